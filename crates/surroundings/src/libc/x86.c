// The vector and bit instructions of x86 that Clang's headers do not spell out in C, from SSE2 to AVX2.
//
// `__farreach_x86_NAME` stands for `__builtin_ia32_NAME`, at any width. It is given the place of a vector
// result, the number of bytes in its first vector, and the arguments, each vector by its address.

typedef union {
    signed char b[32];
    unsigned char ub[32];
    short w[16];
    unsigned short uw[16];
    int d[8];
    unsigned ud[8];
    long long q[4];
    unsigned long long uq[4];
} Lanes;

#define UNARY Lanes *to, int bytes, const Lanes *a
#define BINARY UNARY, const Lanes *b
#define EACH(part, value) for (int i = 0; i < bytes / (int)sizeof to->part[0]; i++) to->part[i] = (value);

// Most instructions treat each half of 256 bits by itself. Of `n` lanes in a half, this is the first.
#define HALF(n) (i / (n) * (n))

// Within each half, the first lanes of the result come from `a`, and the others from `b`.
#define PACKED(part, n) (i % (2 * (n)) < (n) ? a : b)->part[i / (2 * (n)) * (n) + i % (n)]
#define PAIRED(part, n, second) (i % (n) < (n) / 2 ? a : b)->part[HALF(n) + i % ((n) / 2) * 2 + (second)]

static int clamped(int value, int least, int greatest) { return value < least ? least : value > greatest ? greatest : value; }
static int to_byte(int value) { return clamped(value, -128, 127); }
static int to_word(int value) { return clamped(value, -32768, 32767); }
static unsigned long long left(unsigned long long x, unsigned long long count) { return count < 64 ? x << count : 0; }
static unsigned long long right(unsigned long long x, unsigned long long count) { return count < 64 ? x >> count : 0; }
static int signed_right(int x, unsigned long long count) { return x >> (count < 31 ? count : 31); }
static long long with_sign_of(long long x, int other) { return other < 0 ? -x : other ? x : 0; }

static int sum_of_distances(const unsigned char *a, const unsigned char *b) {
    int sum = 0;
    for (int i = 0; i < 8; i++) sum += a[i] < b[i] ? b[i] - a[i] : a[i] - b[i];
    return sum;
}

static int byte_of_both(const Lanes *a, const Lanes *b, int half, int place) {
    return place < 16 ? b->ub[half + place] : place < 32 ? a->ub[half + place - 16] : 0;
}

static unsigned checksum(unsigned sum, unsigned long long data, int bits) {
    for (int i = 0; i < bits; i++, data /= 2) sum = sum >> 1 ^ ((sum ^ data) & 1 ? 0x82F63B78 : 0);
    return sum;
}

static int has_common_bits(const Lanes *a, const Lanes *b, int bytes, unsigned long long flipped) {
    int has_any = 0;
    for (int i = 0; i < bytes / 8; i++) has_any |= ((a->uq[i] ^ flipped) & b->uq[i]) != 0;
    return has_any;
}

void __farreach_x86_paddsb(BINARY) { EACH(b, to_byte(a->b[i] + b->b[i])) }
void __farreach_x86_paddsw(BINARY) { EACH(w, to_word(a->w[i] + b->w[i])) }
void __farreach_x86_paddusb(BINARY) { EACH(ub, clamped(a->ub[i] + b->ub[i], 0, 255)) }
void __farreach_x86_paddusw(BINARY) { EACH(uw, clamped(a->uw[i] + b->uw[i], 0, 65535)) }
void __farreach_x86_psubsb(BINARY) { EACH(b, to_byte(a->b[i] - b->b[i])) }
void __farreach_x86_psubsw(BINARY) { EACH(w, to_word(a->w[i] - b->w[i])) }
void __farreach_x86_psubusb(BINARY) { EACH(ub, clamped(a->ub[i] - b->ub[i], 0, 255)) }
void __farreach_x86_psubusw(BINARY) { EACH(uw, clamped(a->uw[i] - b->uw[i], 0, 65535)) }
void __farreach_x86_pavgb(BINARY) { EACH(ub, (a->ub[i] + b->ub[i] + 1) / 2) }
void __farreach_x86_pavgw(BINARY) { EACH(uw, (a->uw[i] + b->uw[i] + 1) / 2) }
void __farreach_x86_pmaddwd(BINARY) { EACH(ud, (long long)a->w[2 * i] * b->w[2 * i] + a->w[2 * i + 1] * b->w[2 * i + 1]) }
void __farreach_x86_pmaddubsw(BINARY) { EACH(w, to_word(a->ub[2 * i] * b->b[2 * i] + a->ub[2 * i + 1] * b->b[2 * i + 1])) }
void __farreach_x86_pmulhw(BINARY) { EACH(w, a->w[i] * b->w[i] >> 16) }
void __farreach_x86_pmulhuw(BINARY) { EACH(uw, (unsigned)a->uw[i] * b->uw[i] >> 16) }
void __farreach_x86_pmulhrsw(BINARY) { EACH(uw, ((a->w[i] * b->w[i] >> 14) + 1) >> 1) }
void __farreach_x86_pmuludq(BINARY) { EACH(uq, (unsigned long long)a->ud[2 * i] * b->ud[2 * i]) }
void __farreach_x86_pmuldq(BINARY) { EACH(q, (long long)a->d[2 * i] * b->d[2 * i]) }
void __farreach_x86_psadbw(BINARY) { EACH(q, sum_of_distances(&a->ub[8 * i], &b->ub[8 * i])) }
void __farreach_x86_psignb(BINARY) { EACH(ub, with_sign_of(a->b[i], b->b[i])) }
void __farreach_x86_psignw(BINARY) { EACH(uw, with_sign_of(a->w[i], b->w[i])) }
void __farreach_x86_psignd(BINARY) { EACH(ud, with_sign_of(a->d[i], b->d[i])) }
void __farreach_x86_phaddw(BINARY) { EACH(uw, PAIRED(w, 8, 0) + PAIRED(w, 8, 1)) }
void __farreach_x86_phaddd(BINARY) { EACH(ud, PAIRED(ud, 4, 0) + PAIRED(ud, 4, 1)) }
void __farreach_x86_phaddsw(BINARY) { EACH(w, to_word(PAIRED(w, 8, 0) + PAIRED(w, 8, 1))) }
void __farreach_x86_phsubw(BINARY) { EACH(uw, PAIRED(w, 8, 0) - PAIRED(w, 8, 1)) }
void __farreach_x86_phsubd(BINARY) { EACH(ud, PAIRED(ud, 4, 0) - PAIRED(ud, 4, 1)) }
void __farreach_x86_packsswb(BINARY) { EACH(b, to_byte(PACKED(w, 8))) }
void __farreach_x86_packssdw(BINARY) { EACH(w, to_word(PACKED(d, 4))) }
void __farreach_x86_packuswb(BINARY) { EACH(ub, clamped(PACKED(w, 8), 0, 255)) }
void __farreach_x86_packusdw(BINARY) { EACH(uw, clamped(PACKED(d, 4), 0, 65535)) }
void __farreach_x86_psllwi(UNARY, unsigned count) { EACH(uw, left(a->uw[i], count)) }
void __farreach_x86_psrlwi(UNARY, unsigned count) { EACH(uw, right(a->uw[i], count)) }
void __farreach_x86_psllw(BINARY) { EACH(uw, left(a->uw[i], b->uq[0])) }
void __farreach_x86_psrlw(BINARY) { EACH(uw, right(a->uw[i], b->uq[0])) }
void __farreach_x86_psrawi(UNARY, unsigned count) { EACH(w, signed_right(a->w[i], count)) }
void __farreach_x86_psraw(BINARY) { EACH(w, signed_right(a->w[i], b->uq[0])) }
void __farreach_x86_pslldi(UNARY, unsigned count) { EACH(ud, left(a->ud[i], count)) }
void __farreach_x86_psrldi(UNARY, unsigned count) { EACH(ud, right(a->ud[i], count)) }
void __farreach_x86_pslld(BINARY) { EACH(ud, left(a->ud[i], b->uq[0])) }
void __farreach_x86_psrld(BINARY) { EACH(ud, right(a->ud[i], b->uq[0])) }
void __farreach_x86_psradi(UNARY, unsigned count) { EACH(d, signed_right(a->d[i], count)) }
void __farreach_x86_psrad(BINARY) { EACH(d, signed_right(a->d[i], b->uq[0])) }
void __farreach_x86_psllvsi(BINARY) { EACH(ud, left(a->ud[i], b->ud[i])) }
void __farreach_x86_psrlvsi(BINARY) { EACH(ud, right(a->ud[i], b->ud[i])) }
void __farreach_x86_psllqi(UNARY, unsigned count) { EACH(uq, left(a->uq[i], count)) }
void __farreach_x86_psrlqi(UNARY, unsigned count) { EACH(uq, right(a->uq[i], count)) }
void __farreach_x86_psllq(BINARY) { EACH(uq, left(a->uq[i], b->uq[0])) }
void __farreach_x86_psrlq(BINARY) { EACH(uq, right(a->uq[i], b->uq[0])) }
void __farreach_x86_psllvdi(BINARY) { EACH(uq, left(a->uq[i], b->uq[i])) }
void __farreach_x86_psrlvdi(BINARY) { EACH(uq, right(a->uq[i], b->uq[i])) }
void __farreach_x86_psravsi(BINARY) { EACH(d, signed_right(a->d[i], b->ud[i])) }
void __farreach_x86_pslldqi_byteshift(UNARY, unsigned char count) { EACH(ub, i % 16 < count ? 0 : a->ub[i - count]) }
void __farreach_x86_psrldqi_byteshift(UNARY, unsigned char count) { EACH(ub, i % 16 + count < 16 ? a->ub[i + count] : 0) }
void __farreach_x86_palignr(BINARY, unsigned char count) { EACH(ub, byte_of_both(a, b, HALF(16), i % 16 + count)) }
void __farreach_x86_pshufb(BINARY) { EACH(ub, b->b[i] < 0 ? 0 : a->ub[HALF(16) + b->b[i] % 16]) }
void __farreach_x86_pshufd(UNARY, int order) { EACH(d, a->d[HALF(4) + (order >> i % 4 * 2 & 3)]) }
void __farreach_x86_pshuflw(UNARY, int order) { EACH(w, a->w[i % 8 < 4 ? HALF(4) + (order >> i % 4 * 2 & 3) : i]) }
void __farreach_x86_pshufhw(UNARY, int order) { EACH(w, a->w[i % 8 < 4 ? i : HALF(4) + (order >> i % 4 * 2 & 3)]) }
void __farreach_x86_shufps(BINARY, int order) { EACH(d, (i % 4 < 2 ? a : b)->d[HALF(4) + (order >> i % 4 * 2 & 3)]) }
void __farreach_x86_shufpd(BINARY, int order) { EACH(q, (i % 2 ? b : a)->q[HALF(2) + (order >> i & 1)]) }
void __farreach_x86_pblendvb(BINARY, const Lanes *mask) { EACH(b, (mask->b[i] < 0 ? b : a)->b[i]) }
void __farreach_x86_pblendw(BINARY, int mask) { EACH(w, (mask >> i % 8 & 1 ? b : a)->w[i]) }
void __farreach_x86_pblendd(BINARY, int mask) { EACH(d, (mask >> i & 1 ? b : a)->d[i]) }
void __farreach_x86_permvarsi(BINARY) { EACH(d, a->d[b->ud[i] % 8]) }
void __farreach_x86_permdi(UNARY, int order) { EACH(q, a->q[order >> 2 * i & 3]) }
void __farreach_x86_permti(BINARY, int order) { EACH(q, order >> i / 2 * 4 & 8 ? 0 : (order >> i / 2 * 4 & 2 ? b : a)->q[(order >> i / 2 * 4 & 1) * 2 + i % 2]) }
void __farreach_x86_inserti(BINARY, int half) { EACH(q, i / 2 == (half & 1) ? b->q[i % 2] : a->q[i]) }
void __farreach_x86_vinsertf_si(BINARY, int half) { __farreach_x86_inserti(to, bytes, a, b, half); }
void __farreach_x86_vpermf_si(BINARY, int order) { __farreach_x86_permti(to, bytes, a, b, order); }
void __farreach_x86_extracti(UNARY, int half) { memcpy(to, &a->ub[16 * (half & 1)], 16); }
void __farreach_x86_vextractf_si(UNARY, int half) { __farreach_x86_extracti(to, bytes, a, half); }

void __farreach_x86_pclmulqdq(BINARY, int choice) {
    unsigned long long x = a->uq[choice & 1], y = b->uq[choice >> 4 & 1];
    to->uq[0] = to->uq[1] = 0;
    for (int i = 0; i < 64; i++) {
        to->uq[0] ^= y >> i & 1 ? x << i : 0;
        to->uq[1] ^= y >> i & 1 ? right(x, 64 - i) : 0;
    }
}

unsigned __farreach_x86_pmovmskb(UNARY) {
    unsigned mask = 0;
    for (int i = 0; i < bytes; i++) mask |= (unsigned)(a->b[i] < 0) << i;
    return mask;
}

int __farreach_x86_movmskps(UNARY) {
    int mask = 0;
    for (int i = 0; i < bytes / 4; i++) mask |= (a->d[i] < 0) << i;
    return mask;
}

int __farreach_x86_ptestz(BINARY) { return !has_common_bits(a, b, bytes, 0); }
int __farreach_x86_ptestc(BINARY) { return !has_common_bits(a, b, bytes, -1ULL); }

#define SCALAR Lanes *to, int bytes

unsigned __farreach_x86_crcqi(SCALAR, unsigned sum, unsigned data) { return checksum(sum, data, 8); }
unsigned __farreach_x86_crchi(SCALAR, unsigned sum, unsigned data) { return checksum(sum, data, 16); }
unsigned __farreach_x86_crcsi(SCALAR, unsigned sum, unsigned data) { return checksum(sum, data, 32); }
unsigned __farreach_x86_crcdi(SCALAR, unsigned sum, unsigned long long data) { return checksum(sum, data, 64); }

// Without a vector, `bytes` is the size of the first argument.
int __farreach_x86_tzcnt_u(SCALAR, unsigned long long x) { return x ? trailing_zeros(x) : 8 * bytes; }
int __farreach_x86_lzcnt_u(SCALAR, unsigned long long x) { return 8 * bytes - (x ? bit_length(x) : 0); }

unsigned long long __farreach_x86_bzhi_di(SCALAR, unsigned long long x, unsigned char kept) { return x & ~left(-1ULL, kept); }

unsigned long long __farreach_x86_bextr_u(SCALAR, unsigned long long x, unsigned field) {
    return __farreach_x86_bzhi_di(to, bytes, right(x, field % 256), field / 256);
}

unsigned long long __farreach_x86_pext_di(SCALAR, unsigned long long x, unsigned long long mask) {
    unsigned long long result = 0;
    for (int i = 63; i >= 0; i--)
        if (mask >> i & 1) result = 2 * result + (x >> i & 1);
    return result;
}

unsigned long long __farreach_x86_pdep_di(SCALAR, unsigned long long x, unsigned long long mask) {
    unsigned long long result = 0;
    for (int i = 0; i < 64; i++)
        if (mask >> i & 1) result |= (x & 1) << i, x /= 2;
    return result;
}

unsigned __farreach_x86_bzhi_si(SCALAR, unsigned x, unsigned char kept) { return __farreach_x86_bzhi_di(to, bytes, x, kept); }
unsigned __farreach_x86_pext_si(SCALAR, unsigned x, unsigned mask) { return __farreach_x86_pext_di(to, bytes, x, mask); }
unsigned __farreach_x86_pdep_si(SCALAR, unsigned x, unsigned mask) { return __farreach_x86_pdep_di(to, bytes, x, mask); }
