// strtof, for runs.

// Rounding twice differs from rounding once only where the double lies halfway between two floats.
float strtof(const char *text, char **end) {
    double value = strtod(text, end), size = value < 0 ? -value : value;
    unsigned long long bits;
    memcpy(&bits, &value, sizeof bits);
    int is_ordinary = size == 0 || (size >= __FLT_MIN__ && size <= __FLT_MAX__);
    if (!is_ordinary || bits % (1 << 29) == 1 << 28) __farreach_not_modelled("this value of `strtof`");
    return value;
}
