// `iconv` between ASCII, Latin-1, UTF-8, UTF-16 and UTF-32, for runs.

struct encoding { const char *name; unsigned greatest; int unit, is_big_endian; };

// The unit of UTF-8 is zero.
static const struct encoding encodings[] = {
    {"ASCII", 127, 1}, {"US-ASCII", 127, 1}, {"ANSI_X3.4-1968", 127, 1}, {"ISO-8859-1", 255, 1}, {"LATIN1", 255, 1},
    {"UTF-8", 0x7FFFFFFF, 0}, {"UTF8", 0x7FFFFFFF, 0}, {"UTF-16LE", 0x10FFFF, 2}, {"UTF-16BE", 0x10FFFF, 2, 1},
    {"UTF-32LE", 0x10FFFF, 4}, {"UTF-32BE", 0x10FFFF, 4, 1},
};

static const struct encoding *encoding_named(const char *name) {
    for (size_t i = 0; i < sizeof encodings / sizeof *encodings; i++)
        if (!strcasecmp(encodings[i].name, name)) return &encodings[i];
    __farreach_not_modelled("this encoding of `iconv`");
}

static int is_surrogate(unsigned c) { return c >= 0xD800 && c < 0xE000; }

static unsigned unit_at(const struct encoding *encoding, const unsigned char *from) {
    unsigned unit = 0;
    for (int i = 0; i < encoding->unit; i++) unit = unit << 8 | from[encoding->is_big_endian ? i : encoding->unit - 1 - i];
    return unit;
}

// These give the number of bytes, or the negation of an error.
static int decode_utf8(const unsigned char *from, size_t size, unsigned *c) {
    int length = *from < 0x80 ? 1 : *from < 0xC2 ? 0 : *from < 0xE0 ? 2 : *from < 0xF0 ? 3 : *from < 0xF8 ? 4 : 0;
    if (*from >= 0xF8 && *from < 0xFE) __farreach_not_modelled("UTF-8 of five or six bytes");
    if (length == 0) return -EILSEQ;
    *c = length == 1 ? *from : *from & 0xFF >> (length + 1);
    for (int i = 1; i < length; i++) {
        if ((size_t)i == size) return -EINVAL;
        if (from[i] >> 6 != 2) return -EILSEQ;
        *c = *c << 6 | (from[i] & 63);
    }
    return (length > 2 && *c >> (5 * length - 4) == 0) || is_surrogate(*c) ? -EILSEQ : length;
}

static int decode(const struct encoding *encoding, const unsigned char *from, size_t size, unsigned *c) {
    if (encoding->unit == 0) return decode_utf8(from, size, c);
    if (size < (size_t)encoding->unit) return -EINVAL;
    *c = unit_at(encoding, from);
    if (encoding->unit == 2 && *c >> 10 == 0xD800 >> 10) {
        if (size < 4) return -EINVAL;
        unsigned low = unit_at(encoding, from + 2);
        *c = 0x10000 + ((*c & 1023) << 10 | (low & 1023));
        return low >> 10 == 0xDC00 >> 10 ? 4 : -EILSEQ;
    }
    return *c > encoding->greatest || is_surrogate(*c) ? -EILSEQ : encoding->unit;
}

static int encode(const struct encoding *encoding, unsigned c, unsigned char *to) {
    if (c > encoding->greatest && c >> 7 == 0xE0000 >> 7) __farreach_not_modelled("a tag character for `iconv`");
    if (c > encoding->greatest) return -EILSEQ;
    if (encoding->unit == 0) {
        int length = c < 0x80 ? 1 : c < 0x800 ? 2 : c < 0x10000 ? 3 : 4;
        for (int i = length - 1; i > 0; i--, c >>= 6) to[i] = 0x80 | (c & 63);
        *to = length == 1 ? c : 0xFF00 >> length | c;
        return length;
    } else if (encoding->unit == 2 && c > 0xFFFF) {
        return encode(encoding, 0xD800 | (c - 0x10000) >> 10, to) + encode(encoding, 0xDC00 | (c & 1023), to + 2);
    }
    for (int i = 0; i < encoding->unit; i++) to[encoding->is_big_endian ? encoding->unit - 1 - i : i] = c >> 8 * i;
    return encoding->unit;
}

struct converter { const struct encoding *to, *from; };

void *iconv_open(const char *to, const char *from) {
    struct converter *converter = __farreach_own_memory(sizeof *converter);
    converter->to = encoding_named(to);
    converter->from = encoding_named(from);
    return converter;
}

size_t iconv(struct converter *converter, unsigned char **from, size_t *left, char **to, size_t *room) {
    while (from && *from && *left > 0) {
        unsigned c;
        unsigned char bytes[4];
        int taken = decode(converter->from, *from, *left, &c), made = taken < 0 ? taken : encode(converter->to, c, bytes);
        if (made < 0 && *room < 4) __farreach_not_modelled("an error of `iconv` as its output fills");
        if (made < 0 || (size_t)made > *room) return farreach_failure(made < 0 ? -made : E2BIG);
        memcpy(*to, bytes, made);
        *to += made;
        *room -= made;
        *from += taken;
        *left -= taken;
    }
    return 0;
}

int iconv_close(void *converter) { return 0; }
