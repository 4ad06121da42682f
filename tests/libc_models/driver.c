// Compares the models with glibc on edge cases and seeded random strings, and exits with 1 at the
// first difference. Inputs end just before an unreadable page, so reading too far crashes.

#define _GNU_SOURCE
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "symbols.h"

int _IO_getc(FILE *stream);
#define DECLARE(name) extern __typeof__(name) model_##name;
MODEL_SYMBOLS(DECLARE)
void model_reopen_stdin(void);
#define model_errno (*model___errno_location())

enum { ROUNDS = 40000, CAPACITY = 256, UNTOUCHED = 1234 };

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define CHECK(condition) ((condition) ? (void)0 : fail(#condition, __LINE__))
#define SAME(name, ...) CHECK(model_##name(__VA_ARGS__) == name(__VA_ARGS__))
// The size of glibc's result depends on the processor.
#define SAME_SIGN(name, ...) CHECK(sign(model_##name(__VA_ARGS__)) == sign(name(__VA_ARGS__)))

// Inputs

enum slot { FIRST, SECOND, SLOTS };
static char *inputs[SLOTS];
static size_t input_sizes[SLOTS];

static void fail(const char *condition, int line) {
    fprintf(stderr, "driver.c:%d: failed: %s\n", line, condition);
    for (int slot = 0; slot < SLOTS; slot++) {
        fprintf(stderr, "  latest input %d: ", slot);
        for (size_t i = 0; i < input_sizes[slot]; i++) {
            unsigned char c = inputs[slot][i];
            fprintf(stderr, isprint(c) ? "%c" : "\\%03o", c);
        }
        fputc('\n', stderr);
    }
    exit(1);
}

// Copies the bytes to just before an unreadable page.
static char *place(enum slot slot, const char *bytes, size_t size) {
    static char *guards[SLOTS];
    if (!guards[slot]) {
        size_t page = sysconf(_SC_PAGESIZE);
        char *start = mmap(0, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        CHECK(start != MAP_FAILED && mprotect(start + page, page, PROT_NONE) == 0);
        guards[slot] = start + page;
    }
    input_sizes[slot] = size;
    return inputs[slot] = memmove(guards[slot] - size, bytes, size);
}

static char *place_string(enum slot slot, const char *s) { return place(slot, s, strlen(s) + 1); }

static unsigned below(unsigned bound) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % bound;
}

static char *random_string(enum slot slot, const char *alphabet, unsigned longest) {
    char s[CAPACITY] = "";
    for (unsigned n = below(longest + 1); n > 0; n--) s[n - 1] = alphabet[below(strlen(alphabet))];
    return place_string(slot, s);
}

// Fragments of numbers, joined at random.
static char *random_number(void) {
    static const char *const fragments[] = {
        " ", "\t", "+", "-", "-", "0", "0", "000000000000", "1", "7", "9", "42", "308", "324",
        "1074", "123456789", "4294967296", ".", ".", "e", "e", "E-", "e+", "p", "P-", "0x", "0X",
        "a", "F", "z", "inf", "INITY", "NaN", "nan(", ")", "_", "\xff",
    };
    char s[CAPACITY] = "";
    for (unsigned n = below(8); n > 0; n--) strcat(s, fragments[below(COUNT(fragments))]);
    return place_string(FIRST, s);
}

// The analyser's built-ins

static int unsupported, value_is_unmodelled, unmodelled_int;

const unsigned char *__farreach_stdin(void) { return (unsigned char *)inputs[FIRST]; }
size_t __farreach_stdin_size(void) { return input_sizes[FIRST]; }
void __farreach_overwrite(void *object, size_t most) { (void)object, (void)most, unsupported = 1; }
void __farreach_apart(const void *a, size_t m, const void *b, size_t n) { (void)a, (void)m, (void)b, (void)n; }
int __farreach_is_run(void) { return 0; }
void __farreach_not_modelled(const char *what) { fail(what, __LINE__); }
int __farreach_is_unusual(void) { return 0; }
int __farreach_unmodelled_int(void) { return unmodelled_int; }

double __farreach_unmodelled_double(void) {
    value_is_unmodelled = 1;
    return 1.0;
}

double __farreach_decimal(unsigned long long mantissa, int exponent10) {
    char text[CAPACITY];
    snprintf(text, sizeof text, "%llue%d", mantissa, exponent10);
    return strtod(text, NULL);
}

// string.c

static int sign(int n) { return (n > 0) - (n < 0); }
static ptrdiff_t offset(const char *p, const char *base) { return p ? p - base : -1; }

static char ours[CAPACITY], theirs[CAPACITY];

static void fill_buffers(const char *s) {
    strcpy(memset(ours, '#', CAPACITY), s);
    memcpy(theirs, ours, CAPACITY);
}

static int buffers_agree(void) { return memcmp(ours, theirs, CAPACITY) == 0; }

#define SAME_WRITE(name, ...)                                \
    CHECK(offset(model_##name(ours, __VA_ARGS__), ours) ==   \
              offset(name(theirs, __VA_ARGS__), theirs) &&   \
          buffers_agree())

static void check_copy(char *model, char *system) {
    CHECK(strcmp(model, system) == 0);
    free(model);
    free(system);
}

static void check_tokens(const char *s, const char *delimiters) {
    char *our_rest, *their_rest;
    fill_buffers(s);
    for (char *a = ours, *b = theirs, n = 0; n < 8; n++, a = b = NULL)
        CHECK(offset(model_strtok(a, delimiters), ours) == offset(strtok(b, delimiters), theirs));
    CHECK(buffers_agree());

    fill_buffers(s);
    for (char *a = ours, *b = theirs, n = 0; n < 8; n++, a = b = NULL) {
        CHECK(offset(model_strtok_r(a, delimiters, &our_rest), ours) ==
              offset(strtok_r(b, delimiters, &their_rest), theirs));
        CHECK(offset(our_rest, ours) == offset(their_rest, theirs) && buffers_agree());
    }

    fill_buffers(s);
    our_rest = ours;
    their_rest = theirs;
    for (int n = 0; n < 8; n++) {
        CHECK(offset(model_strsep(&our_rest, delimiters), ours) ==
              offset(strsep(&their_rest, delimiters), theirs));
        CHECK(offset(our_rest, ours) == offset(their_rest, theirs) && buffers_agree());
    }
}

static void check_terminated(const char *a, const char *b, int c) {
    SAME(strlen, a);
    SAME_SIGN(strcmp, a, b);
    SAME_SIGN(strcasecmp, a, b);
    SAME(strchr, a, c);
    SAME(strrchr, a, c);
    SAME(strstr, a, b);
    SAME(strspn, a, b);
    SAME(strcspn, a, b);
    SAME(strpbrk, a, b);
    check_copy(model_strdup(a), strdup(a));
    fill_buffers(a);
    SAME_WRITE(strcat, b);
    SAME_WRITE(strcpy, a);
    SAME_WRITE(stpcpy, b);
    check_tokens(a, b);
}

// Each input has a terminator or `n` bytes.
static void check_bounded(const char *a, const char *b, size_t n) {
    SAME(strnlen, a, n);
    SAME_SIGN(strncmp, a, b, n);
    SAME_SIGN(strncasecmp, a, b, n);
    check_copy(model_strndup(a, n), strndup(a, n));
    fill_buffers("start");
    SAME_WRITE(strncat, a, n);
    if (n < CAPACITY) SAME_WRITE(strncpy, b, n);
}

static void check_memory(const char *a, const char *b, int c, size_t n) {
    SAME_SIGN(memcmp, a, b, n);
    CHECK(!model_bcmp(a, b, n) == !bcmp(a, b, n));
    SAME(memchr, a, c, n);
    SAME(memrchr, a, c, n);
    fill_buffers("start");
    model_bzero(ours, n);
    bzero(theirs, n);
    CHECK(buffers_agree());
}

static void test_string(void) {
    CHECK(model_strcmp("a\xff", "ab") == 255 - 'b' && model_strncmp("a", "ac", 2) == -'c');
    CHECK(model_strcasecmp("aZ", "Ab") == 'z' - 'b' && model_strncasecmp("_", "A", 1) == '_' - 'a');
    CHECK(model_memcmp("\0\x01", "\0\x80", 2) == -127);
    static const int needles[] = {0, 'a', 'b', 'Z', 255, -1, 256, 256 + 'a'};
    for (int round = 0; round < ROUNDS; round++) {
        const char *alphabet = round % 2 ? "ab" : "aAzZ@[\xff";
        char *a = random_string(FIRST, alphabet, 10), *b = random_string(SECOND, alphabet, 4);
        int c = needles[below(COUNT(needles))];
        check_terminated(a, b, c);
        check_bounded(a, b, below(8) ? below(12) : SIZE_MAX);

        size_t n = below(strnlen(a, strlen(b)) + 2);
        a = place(FIRST, a, n);
        b = place(SECOND, b, n);
        check_bounded(a, b, n);
        check_memory(a, b, c, n);
    }
}

// ctype.c

#define SAME_CLASS(name) CHECK(model_##name(c) == !!name(c))

static void test_ctype(void) {
    for (int c = -128; c < 256; c++) {
        SAME_CLASS(isalnum);
        SAME_CLASS(isalpha);
        SAME_CLASS(isascii);
        SAME_CLASS(isblank);
        SAME_CLASS(iscntrl);
        SAME_CLASS(isdigit);
        SAME_CLASS(isgraph);
        SAME_CLASS(islower);
        SAME_CLASS(isprint);
        SAME_CLASS(ispunct);
        SAME_CLASS(isspace);
        SAME_CLASS(isupper);
        SAME_CLASS(isxdigit);
        SAME(toascii, c);
        SAME(tolower, c);
        SAME(toupper, c);
    }
}

// stdlib.c

#define SAME_PARSE(name)                                                        \
    do {                                                                        \
        char *our_end = NULL, *their_end = NULL;                                \
        errno = model_errno = UNTOUCHED;                                        \
        CHECK(model_##name(s, &our_end, base) == name(s, &their_end, base));    \
        CHECK(our_end == their_end && model_errno == errno);                    \
    } while (0)

static void check_integer(const char *s) {
    static const int bases[] = {-1, 0, 1, 2, 8, 10, 11, 16, 36, 37};
    for (size_t i = 0; i < COUNT(bases); i++) {
        int base = bases[i];
        // Under _GNU_SOURCE, glibc 2.38 and later take the prefix "0b". No input here has it.
        SAME_PARSE(strtol);
        SAME_PARSE(strtoll);
        SAME_PARSE(strtoul);
        SAME_PARSE(strtoull);
    }
    SAME(atoi, s);
    SAME(atol, s);
    SAME(atoll, s);
}

static int compare_chars(const void *a, const void *b) { return *(char *)a - *(char *)b; }

#define SAME_DIVISION(name) \
    CHECK(model_##name(a, b).quot == name(a, b).quot && model_##name(a, b).rem == name(a, b).rem)

static void test_stdlib(void) {
    static const char *const edges[] = {
        "", "0", "0x", "0xg", "0x0x1", "08", "- 1", "2147483647", "2147483648", "2147483649",
        "4294967295", "4294967296", "9223372036854775807", "9223372036854775808",
        "9223372036854775809", "18446744073709551615", "18446744073709551616",
        "92233720368547758080", "0x8000000000000000", "0xFFFFFFFFFFFFFFFF", "0x10000000000000000",
        "01777777777777777777777", "02000000000000000000000", "3w5e11264sgsf", "3w5e11264sgsg",
    };
    for (size_t i = 0; i < COUNT(edges); i++) {
        char negated[CAPACITY] = "\v\f\r\n -";
        check_integer(place_string(FIRST, edges[i]));
        check_integer(place_string(FIRST, strcat(negated, edges[i])));
    }
    for (int round = 0; round < ROUNDS / 2; round++) check_integer(random_number());

    CHECK(model_abs(INT_MIN) == INT_MIN && model_abs(-INT_MAX) == INT_MAX);
    CHECK(model_labs(LONG_MIN) == LONG_MIN && model_labs(-LONG_MAX) == LONG_MAX);
    CHECK(model_llabs(LLONG_MIN) == LLONG_MIN && model_llabs(-LLONG_MAX) == LLONG_MAX);
    for (int a = -7; a <= 7; a++) {
        SAME(abs, a);
        SAME(labs, a);
        SAME(llabs, a);
        for (int b = -3; b <= 3; b += 2) {
            SAME_DIVISION(div);
            SAME_DIVISION(ldiv);
            SAME_DIVISION(lldiv);
        }
    }

    static const char sorted[][2] = {"b", "d", "d", "d", "f", "h", "h", "j"};
    for (size_t n = 0; n <= COUNT(sorted); n++)
        for (char key = 'a'; key <= 'k'; key++) SAME(bsearch, &key, sorted, n, 2, compare_chars);
}

// strtod.c

static int same_bits(double a, double b) { return memcmp(&a, &b, sizeof a) == 0; }

// What the model leaves open.
enum { EXACT = 0, OPEN_VALUE = 1, OPEN_ERRNO = 2 };

// Checks that glibc's outcome is among the model's.
static int check_double(const char *s) {
    char *our_end, *their_end;
    errno = UNTOUCHED;
    double expected = strtod(s, &their_end);
    int expected_errno = errno, errnos[2];
    value_is_unmodelled = 0;
    for (unmodelled_int = 0; unmodelled_int < 2; unmodelled_int++) {
        model_errno = UNTOUCHED;
        double value = model_strtod(s, &our_end);
        errnos[unmodelled_int] = model_errno;
        CHECK(our_end == their_end);
        CHECK(value_is_unmodelled || same_bits(value, expected));
        CHECK(same_bits(model_atof(s), value));
    }
    CHECK(errnos[0] == expected_errno || errnos[1] == expected_errno);
    return (value_is_unmodelled ? OPEN_VALUE : 0) | (errnos[0] != errnos[1] ? OPEN_ERRNO : 0);
}

static void test_strtod(void) {
    static const char *const exact[] = {
        "", "-", ".", "-.e1", "-0", "1.", ".5", "1.2.3", "1e", "1e+", "0x", "-0x.p1", "0x0.0p9999",
        "-inf", "infinit", "INFINITYx", "in", "9999999999999999999", "1234567890.123456789",
        "0.00000000000000000000001234567890123456789", "1234567890123456789000.000",
        "1.7976931348623158e308", "1.7976931348623159e308", "2.2250738585072011e-308", "3e-324",
        "2e-324", "1e99999999999999999999", "1e-99999999999999999999", "0e99999999999999999999",
        "12345678901234567891", "0x1.8p1", "0x.8", "0x1p", "0x1.00000000000008", "0xabc.defp-40",
        "0x1.000000000000080000001", "0xffffffffffffffffffff", "3.14159265358979323846264338",
    };
    static const char *const open_value[] = {
        "1.00000000000000011102230246251565404", "1.0000000000000000001e400", "0x1p9999",
        "nan", "-NAN()", "nan(a_1)", "nan(a", "nan(-)",
    };
    for (size_t i = 0; i < COUNT(exact); i++)
        CHECK(check_double(place_string(FIRST, exact[i])) == EXACT);
    for (size_t i = 0; i < COUNT(open_value); i++)
        CHECK(check_double(place_string(FIRST, open_value[i])) == OPEN_VALUE);
    check_double(place_string(FIRST, "nan(0x10000000000000000)"));

    // Sweep both ends of the range.
    static const char *const stems[] = {
        "1e", "9.9e", "0.022250738585072012e", "22250738585072013e", "1.00000000000000000001e",
        "9.99999999999999999999e", "0x1p", "0x.08p", "0xf.ffffffffffffffp", "0x1.00000000000001p",
    };
    for (size_t i = 0; i < COUNT(stems); i++) {
        for (int exponent = -1100; exponent <= 1100; exponent++) {
            char s[CAPACITY];
            snprintf(s, sizeof s, "%s%d", stems[i], exponent);
            check_double(place_string(FIRST, s));
        }
    }
    for (int round = 0; round < ROUNDS; round++) {
        check_double(random_number());
        check_double(random_string(FIRST, "0000000019.", 40));
    }
}

// stdio.c

static void check_stream_step(FILE *file) {
    int size = below(6), count = below(4), c;
    fill_buffers("");
    switch (below(6)) {
    case 0: CHECK(model_getchar() == fgetc(file)); break;
    case 1: CHECK(model_getc(model_stdin) == getc(file)); break;
    case 2: CHECK(model__IO_getc(model_stdin) == getc(file)); break;
    case 3:
        CHECK((c = model_fgetc(model_stdin)) == fgetc(file));
        CHECK(model_ungetc(c, model_stdin) == ungetc(c, file));
        break;
    case 4:
        CHECK(offset(model_fgets(ours, size, model_stdin), ours) ==
              offset(fgets(theirs, size, file), theirs));
        break;
    case 5:
        CHECK(model_fread(ours, size, count, model_stdin) == fread(theirs, size, count, file));
        break;
    }
    CHECK(buffers_agree() && !unsupported);
    CHECK(model_feof(model_stdin) == feof(file) && model_ferror(model_stdin) == ferror(file));
}

#define GIVES_UP(call) (model_reopen_stdin(), unsupported = 0, (void)(call), CHECK(unsupported))

static void test_stdio(void) {
    FILE *backing = tmpfile();
    CHECK(backing);
    int descriptor = fileno(backing);
    for (int round = 0; round < ROUNDS / 10; round++) {
        char *s = random_string(FIRST, "ab\n\n\xff", 16);
        size_t size = strlen(s);
        s[below(size + 1)] = 0;
        s = place(FIRST, s, size);
        model_reopen_stdin();
        CHECK(pwrite(descriptor, s, size, 0) == (ssize_t)size && ftruncate(descriptor, size) == 0);
        CHECK(lseek(descriptor, 0, SEEK_SET) == 0);

        fill_buffers("");
        for (int reads = below(3); reads > 0; reads--) {
            size_t n = below(6);
            CHECK(model_read(0, ours, n) == read(descriptor, theirs, n) && buffers_agree());
        }
        FILE *file = fdopen(dup(descriptor), "r");
        CHECK(file);
        for (int step = 0; step < 12; step++) check_stream_step(file);
        fclose(file);
    }

    place(FIRST, "abc", 3);
    GIVES_UP(model_fgetc(model_stdout));
    GIVES_UP(model_fgets(ours, 2, model_stderr));
    GIVES_UP(model_fread(ours, 1, 1, NULL));
    GIVES_UP(model_fread(ours, 2, SIZE_MAX, model_stdin));
    GIVES_UP(model_feof(model_stdout));
    GIVES_UP(model_ferror(model_stdout));
    GIVES_UP(model_ungetc('a', model_stdin));
    GIVES_UP(model_ungetc(model_getchar() + 1, model_stdin));
    GIVES_UP(model_read(3, ours, 1));
    GIVES_UP((model_getchar(), model_read(0, ours, 1)));
}

int main(void) {
    test_string();
    test_ctype();
    test_stdlib();
    test_strtod();
    test_stdio();
}
