// Models of the compiler's functions on bits, and of byte order. `__farreach_NAME` stands for
// `__builtin_NAME`.

unsigned short __farreach_bswap16(unsigned short x) { return x % 256 * 256 + x / 256; }

unsigned __farreach_bswap32(unsigned x) {
    return __farreach_bswap16(x % 65536) * 65536u + __farreach_bswap16(x / 65536);
}

unsigned long long __farreach_bswap64(unsigned long long x) {
    return __farreach_bswap32(x) * 4294967296ULL + __farreach_bswap32(x >> 32);
}

unsigned short htons(unsigned short x) { return __farreach_bswap16(x); }
unsigned short ntohs(unsigned short x) { return __farreach_bswap16(x); }
unsigned htonl(unsigned x) { return __farreach_bswap32(x); }
unsigned ntohl(unsigned x) { return __farreach_bswap32(x); }

static int count_ones(unsigned long long x) {
    int n = 0;
    for (; x != 0; x /= 2) n += x % 2;
    return n;
}

static int bit_length(unsigned long long x) {
    if (x == 0) __builtin_unreachable();
    int n = 0;
    for (; x != 0; x /= 2) n++;
    return n;
}

static int trailing_zeros(unsigned long long x) {
    if (x == 0) __builtin_unreachable();
    int n = 0;
    for (; x % 2 == 0; x /= 2) n++;
    return n;
}

int __farreach_popcount(unsigned x) { return count_ones(x); }
int __farreach_popcountl(unsigned long x) { return count_ones(x); }
int __farreach_popcountll(unsigned long long x) { return count_ones(x); }
int __farreach_clz(unsigned x) { return 32 - bit_length(x); }
int __farreach_clzl(unsigned long x) { return 8 * (int)sizeof x - bit_length(x); }
int __farreach_clzll(unsigned long long x) { return 64 - bit_length(x); }
int __farreach_ctz(unsigned x) { return trailing_zeros(x); }
int __farreach_ctzl(unsigned long x) { return trailing_zeros(x); }
int __farreach_ctzll(unsigned long long x) { return trailing_zeros(x); }
