// `long double`, complex and vector types.
typedef int ints __attribute__((vector_size(16)));
typedef unsigned char bytes __attribute__((vector_size(8)));
typedef float floats __attribute__((vector_size(16)));

static unsigned long long bits(double value) {
    unsigned long long word;
    __builtin_memcpy(&word, &value, 8);
    return word;
}

static long double third(long double whole) { return whole / 3; }
static _Complex double turned(_Complex double z) { return z * 2.0i; }
static ints doubled(ints v) { return v + v; }
static const _Complex int gauss = 3 + 4i;

int main(void) {
    volatile long double tiny = 1e-19L;
    long double sum = 1 + tiny, list[2] = {third(1), -2.5L};
    SHOW(sum > 1); SHOW((double)sum > 1); SHOW(bits(list[0] * 3 - 1)); SHOW((long long)(list[0] * 9e18L));
    SHOW((int)list[1]); SHOW(bits(__builtin_fabsl(list[1]))); SHOW(sizeof list); SHOW(__builtin_isnan(sum));
    SHOW((unsigned long long)(long double)18446744073709551615ULL);

    _Complex double z = turned(1.5 + 2.0i);
    z -= 1;
    __imag__ z *= 4;
    SHOW(bits(__real__ z)); SHOW(bits(__imag__ ~z)); SHOW(z == z); SHOW(z != 0); SHOW(!z); SHOW((int)z);
    _Complex int whole = gauss * gauss / (1 + 2i);
    SHOW(__real__ whole); SHOW(__imag__ whole); SHOW(bits(__imag__ (_Complex float)(z / 8.0)));

    ints a = {1, -2, 2147483647}, b = doubled(a) - 3, less = a < b;
    b[3] = 9;
    b <<= 2;
    for (int lane = 0; lane < 4; lane++) { SHOW(b[lane]); SHOW(less[lane]); SHOW((~a & b)[lane]); }
    bytes small = (bytes)0x0102030405060708ULL;
    SHOW((unsigned long long)(small * small + 250));
    floats halves = (floats){1, 2, 3, 4} / 2;
    SHOW(((ints)halves)[2]); SHOW(_Alignof(ints));
    return END();
}
