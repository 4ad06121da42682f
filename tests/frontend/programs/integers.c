#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

// Folds many results into one, so that each type needs only one line.
static unsigned long long hash;
static void mix(unsigned long long value) { hash = hash * 1000003 + value; }
static long long samples[] = {0, 1, -1, 7, -128, 255, 40000, INT_MAX, -INT_MAX, 1LL << 40, LLONG_MAX};
#define PAIRS(A, B)                                                                            \
    for (int i = 0; i < 121; i++) {                                                            \
        A a = samples[i / 11], c = a;                                                          \
        B b = samples[i % 11];                                                                 \
        mix(a), mix(~a), mix(!a), mix(a < b), mix(a >= b), mix(a == b), mix(a & b);            \
        mix(a | b), mix(a ^ b), mix(a / 4 + b / 4), mix(a / 4 - b / 4), mix(a % 999 * (b % 99)); \
        if (b) mix(a / b), mix(a % b), mix(c /= b);                                            \
        mix(a >> (b & 31)), mix(c ^= b), mix(c >>= 3), mix(c += b % 1000), mix(--c);           \
    }                                                                                          \
    SHOW(hash);

enum small { ZERO, FIVE = 5, SIX };
enum negative { MINUS = -3, NEXT };
enum wide { HUGE = 1ULL << 40 };
enum __attribute__((packed)) tiny { TINY = 200 };

int main(void) {
    PAIRS(char, unsigned char) PAIRS(bool, short) PAIRS(unsigned short, int) PAIRS(int, unsigned)
    PAIRS(long, unsigned) PAIRS(unsigned long, signed char) PAIRS(long long, unsigned long)
    PAIRS(uint64_t, int16_t)
    unsigned u = UINT_MAX; unsigned char byte = 255; signed char tiny = 127; bool flag = 0;
    uint64_t big = UINT64_MAX;
    SHOW(u + 1); SHOW(u * u); SHOW(-u); SHOW(u << 31); SHOW(big * big); SHOW(big / 3); SHOW(-big);
    SHOW(byte++); SHOW(byte); SHOW(byte -= 1); SHOW(byte << 8); SHOW(byte <<= 4); SHOW(++tiny);
    SHOW(--flag); SHOW(++flag); SHOW(flag--); SHOW(flag += 256); SHOW(tiny >> 2); SHOW(tiny % 5);
    SHOW('\xff'); SHOW('ab'); SHOW(L'\x1234'); SHOW(0xFFFFFFFF + 1); SHOW(2147483648 > -1);
    SHOW(SIX); SHOW(NEXT); SHOW(HUGE); SHOW((enum small)-1); SHOW((enum negative)-1);
    SHOW(sizeof(enum wide)); SHOW(sizeof(enum tiny)); SHOW((enum tiny)456); SHOW(u ? -1 : u);
    int small; unsigned long long large;
    SHOW(__builtin_add_overflow(u, tiny, &small)); SHOW(small);
    SHOW(__builtin_mul_overflow(big, big, &large)); SHOW(large);
    SHOW(__builtin_ssub_overflow(tiny, 1, &small)); SHOW(small);
    SHOW(__builtin_bswap16(u / 77)); SHOW(__builtin_bswap32(u / 77)); SHOW(__builtin_bswap64(big / 77));
    SHOW(__builtin_popcount(u / 77)); SHOW(__builtin_clzl(u / 77)); SHOW(__builtin_ctzll(big << 35));
#ifdef __SIZEOF_INT128__
    unsigned __int128 square = (unsigned __int128)big * big, cells[2] = {square, -1};
    __int128 minus = -(__int128)big * 1000;
    SHOW(square >> 64); SHOW(square > 1); SHOW(square / 12345 >> 60); SHOW(minus / 7 >> 20);
    SHOW(minus < 0); SHOW(cells[flag] >> 100); SHOW(cells[0] == square); SHOW(~square >> 63);
#endif
    return END();
}
