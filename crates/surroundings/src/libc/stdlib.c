// Models of errno and of the integer functions of <stdlib.h>: arithmetic, conversion from text
// and binary search.

enum {
    ENOENT = 2, EIO = 5, E2BIG = 7, EBADF = 9, EAGAIN = 11, ENOMEM = 12, EACCES = 13, EBUSY = 16, EEXIST = 17,
    ENOTDIR = 20, EISDIR = 21, EINVAL = 22, ENOTTY = 25, ENOSPC = 28, ESPIPE = 29, ERANGE = 34, ENAMETOOLONG = 36,
    ENOTEMPTY = 39, EILSEQ = 84, EAFNOSUPPORT = 97
};

static int errno_value;

int *__errno_location(void) { return &errno_value; }

// The least value has no negation, and glibc returns it unchanged.
int abs(int n) { return n < 0 && n >= -__INT_MAX__ ? -n : n; }
long labs(long n) { return n < 0 && n >= -__LONG_MAX__ ? -n : n; }
long long llabs(long long n) { return n < 0 && n >= -__LONG_LONG_MAX__ ? -n : n; }

typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;

div_t div(int a, int b) {
    div_t result = {a / b, a % b};
    return result;
}

ldiv_t ldiv(long a, long b) {
    ldiv_t result = {a / b, a % b};
    return result;
}

lldiv_t lldiv(long long a, long long b) {
    lldiv_t result = {a / b, a % b};
    return result;
}

// The value of a digit of `base`, and at least `base` for any other character.
static int digit_value(char c, int base) {
    if (isdigit(c)) return c - '0';
    if (base <= 10) return base;
    if (islower(c)) return c - 'a' + 10;
    if (isupper(c)) return c - 'A' + 10;
    return base;
}

static size_t count_digits(const char *s, int base) {
    size_t n = 0;
    while (digit_value(s[n], base) < base) n++;
    return n;
}

static const char *skip_space_and_sign(const char *s, int *negative) {
    size_t n = 0;
    while (isspace(s[n])) n++;
    *negative = s[n] == '-';
    return s[n] == '-' || s[n] == '+' ? s + n + 1 : s + n;
}

static int has_hex_prefix(const char *s) { return s[0] == '0' && (s[1] == 'x' || s[1] == 'X'); }

// Comes before a call of C23's `strtol` and its kin, which differ from the models in this alone.
void __farreach_refuse_binary_prefix(const char *text, int base) {
    if (base != 0 && base != 2) return;
    int negative;
    const char *s = skip_space_and_sign(text, &negative);
    if (s[0] == '0' && (s[1] == 'b' || s[1] == 'B')) __farreach_not_modelled("C23's prefix `0b` in a number");
}

struct scanned_integer {
    unsigned long long magnitude;
    int negative;
    int overflowed; // The magnitude needs more than 64 bits.
};

static void scan_integer(const char *text, char **end, int base, struct scanned_integer *number) {
    number->magnitude = 0;
    number->negative = 0;
    number->overflowed = 0;
    if (base < 0 || base == 1 || base > 36) {
        errno_value = EINVAL; // glibc leaves `*end` alone here.
        return;
    }
    const char *s = skip_space_and_sign(text, &number->negative);
    if ((base == 0 || base == 16) && has_hex_prefix(s) && isxdigit(s[2])) {
        s += 2;
        base = 16;
    } else if (base == 0) {
        base = s[0] == '0' ? 8 : 10;
    }
    size_t n = count_digits(s, base);
    if (end) *end = (char *)(n == 0 ? text : s + n);

    unsigned long long magnitude = 0, max = 18446744073709551615ULL;
    for (size_t i = 0; i < n; i++) {
        int digit = digit_value(s[i], base);
        if (magnitude > max / base || magnitude * base > max - digit) {
            number->overflowed = 1;
            return;
        }
        magnitude = magnitude * base + digit;
    }
    number->magnitude = magnitude;
}

static long long parse_signed(const char *text, char **end, int base, long long max) {
    struct scanned_integer number;
    scan_integer(text, end, base, &number);
    if (!number.overflowed && number.magnitude <= (unsigned long long)max) {
        long long value = number.magnitude;
        return number.negative ? -value : value;
    }
    int is_least = number.negative && number.magnitude == (unsigned long long)max + 1;
    if (!is_least) errno_value = ERANGE;
    return number.negative ? -max - 1 : max;
}

static unsigned long long parse_unsigned(const char *text, char **end, int base,
                                         unsigned long long max) {
    struct scanned_integer number;
    scan_integer(text, end, base, &number);
    if (number.overflowed || number.magnitude > max) {
        errno_value = ERANGE;
        return max;
    }
    return number.negative && number.magnitude ? max - number.magnitude + 1 : number.magnitude;
}

long strtol(const char *text, char **end, int base) {
    return parse_signed(text, end, base, __LONG_MAX__);
}

long long strtoll(const char *text, char **end, int base) {
    return parse_signed(text, end, base, __LONG_LONG_MAX__);
}

unsigned long strtoul(const char *text, char **end, int base) {
    return parse_unsigned(text, end, base, __LONG_MAX__ * 2UL + 1);
}

unsigned long long strtoull(const char *text, char **end, int base) {
    return parse_unsigned(text, end, base, __LONG_LONG_MAX__ * 2ULL + 1);
}

int atoi(const char *text) { return (int)strtol(text, 0, 10); }
long atol(const char *text) { return strtol(text, 0, 10); }
long long atoll(const char *text) { return strtoll(text, 0, 10); }

typedef int Comparison(const void *, const void *);

void *bsearch(const void *key, const void *array, size_t count, size_t size, Comparison *compare) {
    size_t low = 0, high = count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const char *element = (const char *)array + middle * size;
        int order = compare(key, element);
        if (order == 0) return (void *)element;
        if (order < 0) high = middle;
        else low = middle + 1;
    }
    return 0;
}
