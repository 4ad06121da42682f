// strtof, and what takes a double apart, for runs.

// Rounding twice differs from rounding once only where the double lies halfway between two floats.
float strtof(const char *text, char **end) {
    double value = strtod(text, end), size = value < 0 ? -value : value;
    unsigned long long bits;
    memcpy(&bits, &value, sizeof bits);
    int is_ordinary = size == 0 || (size >= __FLT_MIN__ && size <= __FLT_MAX__);
    if (!is_ordinary || bits % (1 << 29) == 1 << 28) __farreach_not_modelled("this value of `strtof`");
    return value;
}

static int exponent_bits(double value) {
    unsigned long long bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 52 & 2047;
}

static double with_exponent_bits(double value, int exponent) {
    unsigned long long bits;
    memcpy(&bits, &value, sizeof bits);
    bits = bits & ~(2047ULL << 52) | (unsigned long long)exponent << 52;
    memcpy(&value, &bits, sizeof value);
    return value;
}

double ldexp(double value, int power) {
        long long own = exponent_bits(value), exponent = own + power;
    if (value == 0 || own == 2047) return value;
    if (own == 0) value *= 0x1p64, exponent += exponent_bits(value) - 64;
    if (exponent >= 1 && exponent <= 2046) return with_exponent_bits(value, exponent);
    // One multiplication rounds what is too small, or too large.
    if (exponent > 2046) value = with_exponent_bits(value, 2046) * 2;
    else value = with_exponent_bits(value, exponent < -63 ? 1 : exponent + 64) * 0x1p-64;
    if (value == 0 || exponent > 2046) errno_value = ERANGE;
    return value;
}

double frexp(double value, int *power) {
    int own = exponent_bits(value);
    *power = 0;
    if (value == 0 || own == 2047) return value;
    if (own == 0) value *= 0x1p64, own = exponent_bits(value) - 64;
    *power = own - 1022;
    return with_exponent_bits(value, 1022);
}

double strtod_l(const char *text, char **end, void *locale) { return strtod(text, end); }
double scalbn(double x, int exponent) { return ldexp(x, exponent); }
float ldexpf(float x, int exponent) { return ldexp(x, exponent); }
float frexpf(float x, int *exponent) { return frexp(x, exponent); }
double difftime(long long later, long long earlier) { return later - earlier; }

double modf(double x, double *whole) {
    *whole = __builtin_trunc(x);
    return __builtin_copysign(__builtin_isinf(x) ? 0 : x - *whole, x);
}

float modff(float x, float *whole) {
    double exact;
    float rest = modf(x, &exact);
    *whole = exact;
    return rest;
}

static long long whole_number(double rounded, long long greatest) {
    if (!(rounded >= -(double)greatest - 1 && rounded < (double)greatest + 1)) __farreach_not_modelled("rounding to an integer that does not fit");
    return rounded;
}

long lround(double x) { return whole_number(__builtin_round(x), __LONG_MAX__); }
long lrint(double x) { return whole_number(__builtin_rint(x), __LONG_MAX__); }
long long llround(double x) { return whole_number(__builtin_round(x), __LONG_LONG_MAX__); }
long long llrint(double x) { return whole_number(__builtin_rint(x), __LONG_LONG_MAX__); }
long lroundf(float x) { return lround(x); }
long lrintf(float x) { return lrint(x); }
long long llrintf(float x) { return llrint(x); }
