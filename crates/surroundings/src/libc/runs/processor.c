// What an x86 processor says of itself, for runs: it has all up to AVX2, BMI2 and carry-less
// multiplication, and neither AES, SHA nor AVX-512.

// One register of the answer to `cpuid`: eax, ebx, ecx or edx.
unsigned __farreach_cpuid(unsigned leaf, unsigned subleaf, int place) {
    static const unsigned maker[] = {13, 0x756E6547, 0x6C65746E, 0x49656E69};
    static const unsigned features[] = {0x306C3, 0x800, 0x1CD83203, 0x078BFBFF};
    if (leaf == 0) return maker[place];
    if (leaf == 1) return features[place];
    if (leaf == 7) return subleaf == 0 && place == 1 ? 0x128 : 0;
    if (leaf == 0x80000000) return place == 0 ? 0x80000001 : 0;
    if (leaf == 0x80000001) return place == 2 ? 0x21 : place == 3 ? 0x20000000 : 0;
    __farreach_not_modelled("this leaf of `cpuid`");
}

int cpu_supports(const char *feature) {
    static const char *const present[] = {"cmov", "mmx", "sse", "sse2", "sse3", "ssse3", "sse4.1", "sse4.2",
                                          "popcnt", "avx", "avx2", "fma", "bmi", "bmi2", "pclmul"};
    for (size_t i = 0; i < sizeof present / sizeof *present; i++)
        if (!strcmp(feature, present[i])) return 1;
    return 0;
}
