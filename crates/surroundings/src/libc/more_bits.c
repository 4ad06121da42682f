// The compiler's further functions on bits.

static unsigned long long rotated(unsigned long long x, unsigned count, unsigned bits) {
    return count % bits ? x << count % bits | x >> (bits - count % bits) : x;
}

static unsigned long long reversed(unsigned long long x, int bits) {
    unsigned long long result = 0;
    for (int i = 0; i < bits; i++, x /= 2) result = 2 * result + x % 2;
    return result;
}

static int sign_bits(long long x, int bits) { return bits - 1 - (x == 0 || x == -1 ? 0 : bit_length(x < 0 ? ~x : x)); }

unsigned char __farreach_rotateleft8(unsigned char x, unsigned char count) { return rotated(x, count, 8); }
unsigned char __farreach_rotateright8(unsigned char x, unsigned char count) { return rotated(x, 8 - count % 8, 8); }
unsigned char __farreach_bitreverse8(unsigned char x) { return reversed(x, 8); }
unsigned short __farreach_rotateleft16(unsigned short x, unsigned short count) { return rotated(x, count, 16); }
unsigned short __farreach_rotateright16(unsigned short x, unsigned short count) { return rotated(x, 16 - count % 16, 16); }
unsigned short __farreach_bitreverse16(unsigned short x) { return reversed(x, 16); }
unsigned __farreach_rotateleft32(unsigned x, unsigned count) { return rotated(x, count, 32); }
unsigned __farreach_rotateright32(unsigned x, unsigned count) { return rotated(x, 32 - count % 32, 32); }
unsigned __farreach_bitreverse32(unsigned x) { return reversed(x, 32); }
unsigned long long __farreach_rotateleft64(unsigned long long x, unsigned long long count) { return rotated(x, count, 64); }
unsigned long long __farreach_rotateright64(unsigned long long x, unsigned long long count) { return rotated(x, 64 - count % 64, 64); }
unsigned long long __farreach_bitreverse64(unsigned long long x) { return reversed(x, 64); }
int __farreach_parity(unsigned int x) { return count_ones(x) % 2; }
int __farreach_clrsb(int x) { return sign_bits(x, 8 * sizeof x); }
int __farreach_parityl(unsigned long x) { return count_ones(x) % 2; }
int __farreach_clrsbl(long x) { return sign_bits(x, 8 * sizeof x); }
int __farreach_parityll(unsigned long long x) { return count_ones(x) % 2; }
int __farreach_clrsbll(long long x) { return sign_bits(x, 8 * sizeof x); }
