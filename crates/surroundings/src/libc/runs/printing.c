// The `printf` family, for runs. Positional arguments, `%a`, `%m`, `%n`, wide characters and
// `long double` are not modelled.

typedef __builtin_va_list va_list;

// Takes as many characters as it has room for, and counts all.
struct sink { char *to; size_t room, count; };

struct conversion {
    int is_left, is_zero_padded, is_alternative;
    char plus_sign;
    int width, precision; // No precision is -1.
};

static void put(struct sink *sink, char c) {
    if (sink->count < sink->room) sink->to[sink->count] = c;
    sink->count++;
}

static void put_text(struct sink *sink, const char *text, size_t length) {
    size_t left = sink->count < sink->room ? sink->room - sink->count : 0;
    if (left > 0) memcpy(sink->to + sink->count, text, length < left ? length : left);
    sink->count += length;
}

static void put_repeated(struct sink *sink, char c, long long count) {
    if (count <= 0) return;
    size_t left = sink->count < sink->room ? sink->room - sink->count : 0;
    if (left > 0) memset(sink->to + sink->count, c, (size_t)count < left ? (size_t)count : left);
    sink->count += count;
}

// Writes what comes before a body of `length` characters, and gives the padding that follows it.
static long long open_field(struct sink *sink, const struct conversion *how, const char *prefix, long long length) {
    size_t prefix_length = strlen(prefix);
    long long padding = how->width - length - (long long)prefix_length;
    if (!how->is_left && !how->is_zero_padded) put_repeated(sink, ' ', padding);
    put_text(sink, prefix, prefix_length);
    if (!how->is_left && how->is_zero_padded) put_repeated(sink, '0', padding);
    return how->is_left ? padding : 0;
}

static void put_field(struct sink *sink, struct conversion *how, const char *prefix, const char *text, size_t length) {
    how->is_zero_padded = 0;
    long long padding = open_field(sink, how, prefix, length);
    put_text(sink, text, length);
    put_repeated(sink, ' ', padding);
}

static const char *sign_of(const struct conversion *how, int is_negative) {
    return is_negative ? "-" : how->plus_sign == '+' ? "+" : how->plus_sign ? " " : "";
}

static void put_integer(struct sink *sink, struct conversion *how, char letter, unsigned long long value, const char *prefix) {
    const char *alphabet = letter == 'X' ? "0123456789ABCDEF" : "0123456789abcdef";
    unsigned base = letter == 'o' ? 8 : letter == 'x' || letter == 'X' ? 16 : 10;
    if (how->is_alternative && base == 16 && value) prefix = letter == 'x' ? "0x" : "0X";
    char digits[24];
    int first = sizeof digits;
    for (; value; value /= base) digits[--first] = alphabet[value % base];
    int length = sizeof digits - first;
    long long zeros = (how->precision < 0 ? 1 : how->precision) - length;
    if (zeros <= 0) zeros = how->is_alternative && base == 8;
    how->is_zero_padded &= how->precision < 0;
    long long padding = open_field(sink, how, prefix, zeros + length);
    put_repeated(sink, '0', zeros);
    put_text(sink, digits + first, length);
    put_repeated(sink, ' ', padding);
}

// A number that is 0.DIGITS times ten to the power of `point`. Zero has no digits.
struct decimal { char digits[800]; int count, point; };

// Exactly. A double is an integer times a power of two, and 2^-n is 5^n / 10^n.
static void expand(struct decimal *number, unsigned long long mantissa, int exponent) {
    enum { LIMB = 1000000000 };
    unsigned limbs[90];
    int used = 0;
    for (; mantissa && mantissa % 2 == 0; mantissa /= 2) exponent++;
    for (; mantissa; mantissa /= LIMB) limbs[used++] = mantissa % LIMB;
    for (int left = abs(exponent); left > 0 && used > 0;) {
        unsigned long long factor = 1, carry = 0;
        for (; left > 0 && factor < LIMB / 5; left--) factor *= exponent > 0 ? 2 : 5;
        for (int i = 0; i < used; i++) {
            carry += limbs[i] * factor;
            limbs[i] = carry % LIMB;
            carry /= LIMB;
        }
        if (carry) limbs[used++] = carry;
    }
    number->count = 0;
    while (used-- > 0)
        for (unsigned unit = LIMB / 10; unit > 0; unit /= 10) {
            int digit = limbs[used] / unit % 10;
            if (digit || number->count) number->digits[number->count++] = '0' + digit;
        }
    number->point = number->count == 0 ? 1 : number->count + (exponent < 0 ? exponent : 0);
    while (number->count > 0 && number->digits[number->count - 1] == '0') number->count--;
}

// To nearest, and ties to even.
static void round_to(struct decimal *number, long long kept) {
    if (kept >= number->count) return;
    int rises = kept >= 0 && number->digits[kept] >= '5';
    if (rises && number->digits[kept] == '5' && kept + 1 == number->count)
        rises = kept > 0 && number->digits[kept - 1] % 2 == 1;
    number->count = kept < 0 ? 0 : kept;
    while (number->count > 0 && number->digits[number->count - 1] == (rises ? '9' : '0')) number->count--;
    if (!rises) return;
    if (number->count > 0) {
        number->digits[number->count - 1]++;
    } else {
        number->digits[number->count++] = '1';
        number->point++;
    }
}

static void put_digits(struct sink *sink, const struct decimal *number, long long first, long long count) {
    for (long long i = first; i < first + count; i++) put(sink, i >= 0 && i < number->count ? number->digits[i] : '0');
}

static void put_float(struct sink *sink, struct conversion *how, char letter, double value) {
    unsigned long long bits;
    memcpy(&bits, &value, sizeof bits);
    unsigned long long mantissa = bits % (1ULL << 52);
    int exponent = bits >> 52 & 2047, style = fold_case(letter);
    const char *sign = sign_of(how, bits >> 63);
    if (exponent == 2047) {
        put_field(sink, how, sign, mantissa ? (style == letter ? "nan" : "NAN") : (style == letter ? "inf" : "INF"), 3);
        return;
    }
    struct decimal number;
    expand(&number, exponent ? mantissa + (1ULL << 52) : mantissa, (exponent ? exponent : 1) - 1075);
    long long precision = how->precision < 0 ? 6 : how->precision;
    if (style == 'g' && precision == 0) precision = 1;
    int unrounded_point = number.point;
    round_to(&number, style == 'f' ? number.point + precision : style == 'e' ? precision + 1 : precision);
    if (style == 'g' && how->is_alternative && number.point != unrounded_point)
        __farreach_not_modelled("`%#g` of a number that rounds up to a power of ten");
    if (style == 'g') {
        style = number.point > precision || number.point < -3 ? 'e' : 'f';
        precision = (how->is_alternative ? precision : number.count) - (style == 'e' ? 1 : number.point);
        if (precision < 0) precision = 0;
    }
    int point = style == 'e' ? 1 : number.point, whole = point > 0 ? point : 1, power = abs(number.point - 1);
    int has_point = precision > 0 || how->is_alternative, power_length = style != 'e' ? 0 : power >= 100 ? 5 : 4;
    long long padding = open_field(sink, how, sign, whole + has_point + precision + power_length);
    put_digits(sink, &number, point - whole, whole);
    if (has_point) put(sink, '.');
    put_digits(sink, &number, point, precision);
    if (style == 'e') {
        put(sink, isupper(letter) ? 'E' : 'e');
        put(sink, number.point < 1 ? '-' : '+');
        if (power >= 100) put(sink, '0' + power / 100);
        put(sink, '0' + power / 10 % 10);
        put(sink, '0' + power % 10);
    }
    put_repeated(sink, ' ', padding);
}

static const char *read_count(const char *format, int *count) {
    for (*count = 0; isdigit(*format); format++) {
        if (*count > 100000000) __farreach_not_modelled("so wide a field in a format");
        *count = *count * 10 + (*format - '0');
    }
    return format;
}

// Gives the bytes of the integer that a length modifier stands for; `L` is 0.
static const char *read_length(const char *format, size_t *bytes) {
    *bytes = sizeof(int);
    switch (format[0]) {
    case 'h': *bytes = format[1] == 'h' ? 1 : 2; return format + (format[1] == 'h' ? 2 : 1);
    case 'l': *bytes = format[1] == 'l' ? 8 : sizeof(long); return format + (format[1] == 'l' ? 2 : 1);
    case 'j': case 'q': *bytes = 8; return format + 1;
    case 'z': case 't': *bytes = sizeof(size_t); return format + 1;
    case 'L': *bytes = 0; return format + 1;
    default: return format;
    }
}

static const char *read_flags(const char *format, struct conversion *how) {
    how->is_left = how->is_zero_padded = how->is_alternative = how->plus_sign = 0;
    for (;; format++) {
        if (*format == '-') how->is_left = 1;
        else if (*format == '0') how->is_zero_padded = 1;
        else if (*format == '#') how->is_alternative = 1;
        else if (*format == '+') how->plus_sign = '+';
        else if (*format == ' ') how->plus_sign = how->plus_sign ? how->plus_sign : ' ';
        else if (*format != '\'') return format;
    }
}

static void put_word(struct sink *sink, struct conversion *how, char letter, unsigned long long word, size_t bytes) {
    unsigned long long mask = bytes < 8 ? (1ULL << 8 * bytes) - 1 : ~0ULL;
    int is_signed = letter == 'd' || letter == 'i', is_negative = is_signed && (word & mask) > mask / 2;
    put_integer(sink, how, letter, (is_negative ? -word : word) & mask, is_signed ? sign_of(how, is_negative) : "");
}

static void put_string(struct sink *sink, struct conversion *how, const char *text) {
    if (!text) text = how->precision < 0 || how->precision >= 6 ? "(null)" : "";
    put_field(sink, how, "", text, how->precision < 0 ? strlen(text) : strnlen(text, how->precision));
}

static int print(char *to, size_t room, const char *format, va_list list) {
    struct sink sink = {to, room ? room - 1 : 0, 0};
    for (;;) {
        size_t plain = 0, bytes;
        while (format[plain] && format[plain] != '%') plain++;
        put_text(&sink, format, plain);
        if (!format[plain]) break;
        struct conversion how;
        format = read_flags(format + plain + 1, &how);
        if (*format == '*') {
            how.width = __builtin_va_arg(list, int);
            how.is_left |= how.width < 0;
            how.width = abs(how.width);
            format++;
        } else {
            format = read_count(format, &how.width);
        }
        how.precision = -1;
        if (format[0] == '.' && format[1] == '*') {
            how.precision = __builtin_va_arg(list, int);
            format += 2;
        } else if (format[0] == '.') {
            format = read_count(format + 1, &how.precision);
        }
        const char *modifier = format;
        format = read_length(format, &bytes);
        char letter = *format, is_plain = format == modifier;
        if (letter && strchr("diouxX", letter) && bytes) {
            put_word(&sink, &how, letter, bytes == 8 ? __builtin_va_arg(list, unsigned long long) : __builtin_va_arg(list, unsigned), bytes);
        } else if (letter && strchr("fFeEgG", letter) && (is_plain || (*modifier == 'l' && format == modifier + 1))) {
            put_float(&sink, &how, letter, __builtin_va_arg(list, double));
        } else if (letter == 's' && is_plain) {
            put_string(&sink, &how, __builtin_va_arg(list, const char *));
        } else if (letter == 'c' && is_plain) {
            char character = __builtin_va_arg(list, int);
            put_field(&sink, &how, "", &character, 1);
        } else if (letter == 'p' && is_plain && !how.plus_sign) {
            void *pointer = __builtin_va_arg(list, void *);
            if (pointer) put_integer(&sink, &how, 'x', (size_t)pointer, "0x");
            else put_field(&sink, &how, "", "(nil)", 5);
        } else if (letter == '%') {
            put(&sink, '%');
        } else {
            __farreach_not_modelled("this conversion of a format");
        }
        format++;
    }
    if (room) to[sink.count < room ? sink.count : room - 1] = 0;
    if (sink.count > __INT_MAX__) __farreach_not_modelled("so long an output");
    return sink.count;
}

// The body of a function that takes a format and its arguments.
#define WITH_LIST(call) va_list list; __builtin_va_start(list, format); int result = call; __builtin_va_end(list); return result;

int vsnprintf(char *to, size_t room, const char *format, va_list list) { return print(to, room, format, list); }
int vsprintf(char *to, const char *format, va_list list) { return print(to, __SIZE_MAX__, format, list); }
int snprintf(char *to, size_t room, const char *format, ...) { WITH_LIST(print(to, room, format, list)) }
int sprintf(char *to, const char *format, ...) { WITH_LIST(print(to, __SIZE_MAX__, format, list)) }

int vasprintf(char **to, const char *format, va_list list) {
    va_list again;
    __builtin_va_copy(again, list);
    size_t size = (size_t)print(0, 0, format, again) + 1;
    __builtin_va_end(again);
    *to = malloc(size);
    return *to ? print(*to, size, format, list) : -1;
}

int asprintf(char **to, const char *format, ...) { WITH_LIST(vasprintf(to, format, list)) }

// Output succeeds in a run. These are called only where their results are used.
int vprintf(const char *format, va_list list) { return print(0, 0, format, list); }
int printf(const char *format, ...) { WITH_LIST(print(0, 0, format, list)) }
