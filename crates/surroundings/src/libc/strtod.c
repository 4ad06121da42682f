// Models of strtod and atof. The end pointer is always exact. So is the value, but for a NaN, a long
// decimal that lies very near to halfway between two doubles, and a long or hexadecimal number near the
// ends of the range. errno is exact except near those ends, where ERANGE may or may not be set.

// Built into the analyser. The first is mantissa * 10^exponent10, correctly rounded.
double __farreach_decimal(unsigned long long mantissa, int exponent10);
double __farreach_unmodelled_double(void);

enum {
    EXACT_DIGITS = 19, // As many as always fit in 64 bits.
    EXTREME_EXPONENT = 400 // From here on every mantissa but 0 overflows, or rounds to zero.
};

static void maybe_range_error(void) {
    if (__farreach_unmodelled_int()) errno_value = ERANGE;
}

// The length of the exponent at `s`, such as "e-12", or 0 if there is none.
static size_t scan_exponent(const char *s, char marker, long long *exponent) {
    *exponent = 0;
    if (fold_case(s[0]) != marker) return 0;
    size_t start = s[1] == '-' || s[1] == '+' ? 2 : 1;
    size_t n = count_digits(s + start, 10);
    // Saturates where no string is long enough for its digits to make up the difference.
    long long value = 0;
    for (size_t i = 0; i < n && value < 100000000000000000LL; i++)
        value = value * 10 + (s[start + i] - '0');
    *exponent = s[1] == '-' ? -value : value;
    return n == 0 ? 0 : start + n;
}

// The `length` digits and point at `s`, which are not all zeros, times 10^exponent.
static double exact_decimal(const char *s, size_t length, long long exponent) {
    unsigned long long mantissa = 0;
    for (size_t i = 0; i < length; i++)
        if (s[i] != '.') mantissa = mantissa * 10 + (s[i] - '0');
    if (exponent > EXTREME_EXPONENT) exponent = EXTREME_EXPONENT;
    if (exponent < -EXTREME_EXPONENT) exponent = -EXTREME_EXPONENT;
    double value = __farreach_decimal(mantissa, (int)exponent);
    // So few digits never give a subnormal exactly, so each one is an underflow. The least normal
    // number is one too, if it was rounded up from far enough below.
    if (value > __DBL_MAX__ || value < __DBL_MIN__) errno_value = ERANGE;
    else if (value == __DBL_MIN__) maybe_range_error();
    return value;
}

// Stands for a number in [10^(order - 1), 10^order).
static double unmodelled_decimal(long long order) {
    if (order > 309 || order < -323) errno_value = ERANGE;
    else if (order == 309 || order < -306) maybe_range_error();
    return __farreach_unmodelled_double();
}

// Stands for a number in [2^(order - 4), 2^order).
static double unmodelled_hex(long long order) {
    if (order > 1027 || order < -1074) errno_value = ERANGE;
    else if (order > 1023 || order < -1018) maybe_range_error();
    return __farreach_unmodelled_double();
}

// The digits at `s` stand for a number in [10^(order - 1), 10^order). It lies between its first digits
// and the same plus one, and those nearly always round alike.
static double long_decimal(const char *s, long long order) {
    if (order > 300 || order < -280) return unmodelled_decimal(order);
    unsigned long long mantissa = 0;
    for (int digits = 0; digits < EXACT_DIGITS; s++)
        if (*s != '.') mantissa = mantissa * 10 + (*s - '0'), digits++;
    double below = __farreach_decimal(mantissa, order - EXACT_DIGITS);
    double above = __farreach_decimal(mantissa + 1, order - EXACT_DIGITS);
    return below == above ? below : __farreach_unmodelled_double();
}

// The `length` digits and point at `s` stand for a number in [2^(order - 4), 2^order).
static double hexadecimal(const char *s, size_t length, long long order) {
    if (order > 1000 || order < -900) return unmodelled_hex(order);
    unsigned long long mantissa = 0;
    for (size_t i = 0; i < length; i++) {
        if (s[i] == '.') continue;
        // Past 60 bits, it matters only whether any other is set.
        if (mantissa >> 60) mantissa |= s[i] != '0';
        else mantissa = mantissa * 16 + digit_value(s[i], 16), order -= 4;
    }
    unsigned long long bits = (unsigned long long)(order + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return mantissa * power;
}

static int starts_numeral(const char *s, int base) {
    return digit_value(s[s[0] == '.' ? 1 : 0], base) < base;
}

static int is_zero_or_point(char c) { return c == '0' || c == '.'; }

// Each `scan_` function below stores the unsigned number at `s` and returns its length.
static size_t scan_numeral(const char *s, int base, double *value) {
    size_t point = count_digits(s, base);
    size_t last = s[point] == '.' ? point + 1 + count_digits(s + point + 1, base) : point;
    long long exponent;
    size_t length = last + scan_exponent(s + last, base == 16 ? 'p' : 'e', &exponent);

    // Narrow [first, last) to the significant digits, with the point if it is among them.
    size_t first = 0;
    while (first < last && is_zero_or_point(s[first])) first++;
    while (last - first > EXACT_DIGITS && is_zero_or_point(s[last - 1])) last--;
    long long digits = last - first - (first < point && point < last);
    // The leading digit is worth base^(order - 1).
    long long order = (long long)point - (long long)first + (first > point);

    if (first == last) *value = 0.0;
    else if (base == 16) *value = hexadecimal(s + first, last - first, 4 * order + exponent);
    else if (digits > EXACT_DIGITS) *value = long_decimal(s + first, order + exponent);
    else *value = exact_decimal(s + first, last - first, order - digits + exponent);
    return length;
}

static size_t scan_infinity(const char *s, double *value) {
    *value = __farreach_decimal(1, EXTREME_EXPONENT);
    return strncasecmp(s + 3, "inity", 5) == 0 ? 8 : 3;
}

static size_t scan_nan(const char *s, double *value) {
    *value = __farreach_unmodelled_double();
    if (s[3] != '(') return 3;
    const char *payload = s + 4;
    size_t n = 0;
    while (isalnum(payload[n]) || payload[n] == '_') n++;
    if (payload[n] != ')') return 3;
    // Some versions of glibc report a payload beyond 64 bits, which "0x" and 16 digits never are.
    if (n > 18) maybe_range_error();
    return n + 5;
}

double strtod(const char *text, char **end) {
    int negative;
    const char *s = skip_space_and_sign(text, &negative);
    double value;
    size_t n;
    if (has_hex_prefix(s) && starts_numeral(s + 2, 16)) n = 2 + scan_numeral(s + 2, 16, &value);
    else if (starts_numeral(s, 10)) n = scan_numeral(s, 10, &value);
    else if (strncasecmp(s, "inf", 3) == 0) n = scan_infinity(s, &value);
    else if (strncasecmp(s, "nan", 3) == 0) n = scan_nan(s, &value);
    else {
        if (end) *end = (char *)text;
        return 0.0;
    }
    if (end) *end = (char *)s + n;
    return negative ? -value : value;
}

double atof(const char *text) { return strtod(text, 0); }
