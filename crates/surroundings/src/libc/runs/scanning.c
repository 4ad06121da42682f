// The `scanf` family, for runs. Wide characters, `%p`, `%m`, `long double`, and floats that are not plain
// decimals are not modelled.

// A string, or else a stream.
struct scanner { const char *text; FILE *stream; size_t taken; int limit, has_ended, ended_in_space; };

static int peek(struct scanner *from) {
    if (from->limit == 0) return EOF;
    int c = from->text ? (unsigned char)from->text[from->taken] : ungetc(fgetc(from->stream), from->stream);
    if (from->text && c == 0) c = EOF;
    from->has_ended |= c == EOF;
    return c;
}

static int take(struct scanner *from) {
    int c = from->text ? (unsigned char)from->text[from->taken] : fgetc(from->stream);
    from->taken++;
    if (from->limit > 0) from->limit--;
    return c;
}

static void skip_space(struct scanner *from) {
    if (from->has_ended) return;
    while (isspace(peek(from))) take(from);
    from->ended_in_space = from->has_ended;
}

enum { LONGEST_NUMERAL = 400 };

struct numeral { char text[LONGEST_NUMERAL + 1]; int length; };

static void take_into(struct scanner *from, struct numeral *numeral) {
    if (numeral->length == LONGEST_NUMERAL) __farreach_not_modelled("so long a number for `scanf`");
    numeral->text[numeral->length++] = take(from);
    numeral->text[numeral->length] = 0;
}

static int take_digits(struct scanner *from, struct numeral *numeral, int base) {
    int count = 0;
    for (; peek(from) != EOF && digit_value(peek(from), base) < base; count++) take_into(from, numeral);
    return count;
}

static void take_sign(struct scanner *from, struct numeral *numeral) {
    if (peek(from) == '-' || peek(from) == '+') take_into(from, numeral);
}

// Each `convert_` function tells whether the input matched, and stores through `to` unless that is null.
static int convert_integer(struct scanner *from, char letter, size_t bytes, void *to) {
    struct numeral numeral;
    numeral.length = 0;
    int base = letter == 'i' ? 0 : letter == 'o' ? 8 : fold_case(letter) == 'x' ? 16 : 10, digits = 0;
    take_sign(from, &numeral);
    if (peek(from) == '0') {
        take_into(from, &numeral);
        digits = 1;
        if ((base == 0 || base == 16) && fold_case(peek(from)) == 'x') {
            take(from);
            base = 16;
            if (!isxdigit(peek(from))) __farreach_not_modelled("`0x` without digits for `scanf`");
        }
    }
    if (base == 0) base = digits ? 8 : 10;
    if (digits + take_digits(from, &numeral, base) == 0) return 0;
    unsigned long long value;
    int earlier_error = errno_value;
    errno_value = 0;
    if (letter == 'd' || letter == 'i') value = bytes == 8 ? strtoll(numeral.text, 0, base) : strtol(numeral.text, 0, base);
    else value = bytes == 8 ? strtoull(numeral.text, 0, base) : strtoul(numeral.text, 0, base);
    // Whether the error lasts depends on what glibc reads next.
    if (errno_value) __farreach_not_modelled("a number that is out of range for `scanf`");
    errno_value = earlier_error;
    if (to) memcpy(to, &value, bytes);
    return 1;
}

static int convert_float(struct scanner *from, int is_double, void *to) {
    struct numeral numeral;
    numeral.length = 0;
    take_sign(from, &numeral);
    int digits = take_digits(from, &numeral, 10), next = fold_case(peek(from));
    if (digits ? next == 'x' : next == 'i' || next == 'n') __farreach_not_modelled("this float for `scanf`");
    if (next == '.') {
        take_into(from, &numeral);
        digits += take_digits(from, &numeral, 10);
    }
    if (digits == 0) return 0;
    if (fold_case(peek(from)) == 'e') {
        take_into(from, &numeral);
        take_sign(from, &numeral);
        if (!take_digits(from, &numeral, 10)) __farreach_not_modelled("an exponent without digits for `scanf`");
    }
    if (to && is_double) *(double *)to = strtod(numeral.text, 0);
    else if (to) *(float *)to = strtof(numeral.text, 0);
    return 1;
}

// `set` lies between the brackets of `%[...]`.
static int is_in_set(int c, const char *set, const char *end) {
    int is_negated = *set == '^';
    const char *first = set + is_negated;
    for (const char *at = first; at < end; at++) {
        int is_range = *at == '-' && at > first && at + 1 < end && (unsigned char)at[-1] <= (unsigned char)at[1];
        if (is_range ? (unsigned char)at[-1] <= c && c <= (unsigned char)at[1] : (unsigned char)*at == c) return !is_negated;
    }
    return is_negated;
}

static int convert_text(struct scanner *from, char letter, const char *set, const char *end, char *to) {
    size_t n = 0;
    for (int c; (c = peek(from)) != EOF; n++) {
        if (letter == 's' ? isspace(c) : letter == '[' && !is_in_set(c, set, end)) break;
        take(from);
        if (to) to[n] = c;
    }
    if (to && n > 0 && letter != 'c') to[n] = 0;
    return n > 0;
}

static int scan(const char *text, FILE *stream, const char *format, va_list list) {
    struct scanner from = {text, stream, 0, -1, 0, 0};
    int assigned = 0;
    for (; *format; format++) {
        from.limit = -1;
        if (isspace((unsigned char)*format)) {
            skip_space(&from);
            continue;
        }
        if (*format != '%' || format[1] == '%') {
            if (*format == '%') {
                skip_space(&from);
                format++;
            }
            if (peek(&from) == EOF) return assigned ? assigned : EOF;
            if (peek(&from) != (unsigned char)*format) return assigned;
            take(&from);
            continue;
        }
        int is_dropped = format[1] == '*', width, matches;
        size_t bytes;
        const char *modifier = read_count(format + 1 + is_dropped, &width);
        format = read_length(modifier, &bytes);
        char letter = *format;
        int is_plain = format == modifier, is_long = *modifier == 'l' && format == modifier + 1;
        void *to = is_dropped ? 0 : __builtin_va_arg(list, void *);
        if (!is_dropped && !to) __farreach_not_modelled("a null pointer for `scanf`");
        if (letter == 'n' && bytes) {
            unsigned long long count = from.taken;
            if (to) memcpy(to, &count, bytes);
            continue;
        }
        if (letter != 'c' && letter != '[') skip_space(&from);
        // glibc clears errno while it skips space for a conversion, and keeps that if the input ends there.
        if (from.ended_in_space) errno_value = 0;
        if (peek(&from) == EOF) return assigned ? assigned : EOF;
        from.limit = width ? width : letter == 'c' ? 1 : -1;
        if (letter && strchr("diouxX", letter) && bytes) {
            matches = convert_integer(&from, letter, bytes, to);
        } else if (letter && strchr("fFeEgG", letter) && (is_plain || is_long)) {
            matches = convert_float(&from, is_long, to);
        } else if ((letter == 's' || letter == 'c') && is_plain) {
            matches = convert_text(&from, letter, 0, 0, to);
        } else if (letter == '[' && is_plain && format[1] && strchr(format + (format[1] == '^' && format[2] ? 3 : 2), ']')) {
            const char *set = format + 1;
            format = strchr(set + (*set == '^' ? 2 : 1), ']');
            matches = convert_text(&from, letter, set, format, to);
        } else {
            __farreach_not_modelled("this conversion of a format");
        }
        if (!matches) return assigned;
        assigned += !is_dropped;
    }
    return assigned;
}

// glibc measures the string first.
int vsscanf(const char *text, const char *format, va_list list) { return strlen(text), scan(text, 0, format, list); }
int vfscanf(FILE *stream, const char *format, va_list list) { return scan(0, stream, format, list); }
int vscanf(const char *format, va_list list) { return scan(0, stdin, format, list); }
int sscanf(const char *text, const char *format, ...) { WITH_LIST(vsscanf(text, format, list)) }
int fscanf(FILE *stream, const char *format, ...) { WITH_LIST(scan(0, stream, format, list)) }
int scanf(const char *format, ...) { WITH_LIST(scan(0, stdin, format, list)) }
