#include <immintrin.h>
#include <string.h>

static unsigned long long hash(const void *start, size_t count) {
    unsigned long long sum = count;
    for (const unsigned char *bytes = start; count--;) sum = sum * 131 + *bytes++;
    return sum;
}

#define NARROW(value) (narrow = (value), SHOW(hash(&narrow, 16)))
#define WIDE(value) (wide = (value), SHOW(hash(&wide, 32)))
#define BINARY(name) (NARROW(_mm_##name(a, b)), WIDE(_mm256_##name(x, y)))
#define COUNTED(name) (NARROW(_mm_##name(a, 7)), WIDE(_mm256_##name(x, 0x9c)))

__attribute__((target("avx2,bmi,bmi2,lzcnt,pclmul"))) static void vectors(const unsigned char *bytes) {
    __m128i a = _mm_loadu_si128((const void *)bytes), b = _mm_loadu_si128((const void *)(bytes + 33)), narrow;
    __m256i x = _mm256_loadu_si256((const void *)bytes), y = _mm256_loadu_si256((const void *)(bytes + 32)), wide;
    unsigned word;
    memcpy(&word, bytes, sizeof word);
    BINARY(adds_epi8); BINARY(adds_epi16); BINARY(adds_epu8); BINARY(adds_epu16); BINARY(subs_epi8);
    BINARY(subs_epi16); BINARY(subs_epu8); BINARY(subs_epu16); BINARY(avg_epu8); BINARY(avg_epu16);
    BINARY(madd_epi16); BINARY(maddubs_epi16); BINARY(mulhi_epi16); BINARY(mulhi_epu16); BINARY(mulhrs_epi16);
    BINARY(mul_epu32); BINARY(mul_epi32); BINARY(mullo_epi16); BINARY(sad_epu8); BINARY(sign_epi8);
    BINARY(sign_epi16); BINARY(sign_epi32); BINARY(hadd_epi16); BINARY(hadd_epi32); BINARY(hadds_epi16);
    BINARY(hsub_epi16); BINARY(hsub_epi32); BINARY(packs_epi16); BINARY(packs_epi32); BINARY(packus_epi16);
    BINARY(packus_epi32); BINARY(shuffle_epi8); BINARY(min_epu8); BINARY(max_epi16); BINARY(cmpgt_epi8);
    BINARY(cmpeq_epi32); BINARY(unpacklo_epi8); BINARY(unpackhi_epi32); BINARY(add_epi64); COUNTED(slli_epi16);
    COUNTED(srli_epi16); COUNTED(srai_epi16); COUNTED(slli_epi32); COUNTED(srli_epi32); COUNTED(srai_epi32);
    COUNTED(slli_epi64); COUNTED(srli_epi64); COUNTED(shuffle_epi32); COUNTED(shufflelo_epi16);
    COUNTED(shufflehi_epi16);
    NARROW(_mm_slli_si128(a, 3)); WIDE(_mm256_srli_si256(x, 5)); WIDE(_mm256_alignr_epi8(x, y, 21));
    NARROW(_mm_sll_epi32(a, _mm_cvtsi32_si128(9))); WIDE(_mm256_srav_epi32(x, _mm256_srli_epi32(y, 26)));
    WIDE(_mm256_blendv_epi8(x, y, x)); WIDE(_mm256_blend_epi16(x, y, 0x35)); WIDE(_mm256_blend_epi32(x, y, 0x35));
    WIDE(_mm256_permutevar8x32_epi32(x, y)); WIDE(_mm256_permute4x64_epi64(x, 0x4e));
    WIDE(_mm256_permute2x128_si256(x, y, 0x83)); WIDE(_mm256_inserti128_si256(x, b, 1));
    NARROW(_mm256_extracti128_si256(y, 1)); WIDE(_mm256_cvtepi8_epi16(a)); NARROW(_mm_abs_epi16(a));
    NARROW(_mm_clmulepi64_si128(a, b, 0x10)); NARROW(_mm_insert_epi16(a, 7, 2)); SHOW(_mm_extract_epi8(b, 9));
    SHOW(_mm_movemask_epi8(a)); SHOW(_mm256_movemask_epi8(y)); SHOW(_mm_testz_si128(a, b));
    SHOW(_mm_crc32_u8(1, *bytes)); SHOW(_mm_crc32_u32(7, word)); SHOW(_tzcnt_u32(word)); SHOW(_lzcnt_u32(word));
    SHOW(_bzhi_u32(word, 11)); SHOW(_pext_u32(word, 0xf0f0a5)); SHOW(_pdep_u32(word, 0xf0f0a5));
}

int main(void) {
    static const unsigned char edges[] = {0, 0x7f, 0x80, 0xff};
    unsigned char bytes[64];
    unsigned state = 1;
    for (int round = 0; round < 3; round++) {
        for (size_t at = 0; at < sizeof bytes; at++) {
            state = state * 1103515245 + 12345;
            bytes[at] = round == 0 ? edges[state >> 30] : state >> 24;
        }
        vectors(bytes);
    }
    return END();
}
