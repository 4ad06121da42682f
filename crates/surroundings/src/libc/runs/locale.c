// The C locale, for runs: its conventions in glibc's layout, its objects, its messages and its characters.

struct locale_conventions {
    const char *decimal_point, *other_texts[9];
    char numbers[14];
};

void *localeconv(void) {
    static struct locale_conventions conventions;
    conventions.decimal_point = ".";
    for (int i = 0; i < 9; i++) conventions.other_texts[i] = "";
    memset(conventions.numbers, (char)-1 < 0 ? 127 : 255, sizeof conventions.numbers);
    return &conventions;
}

static int is_plain_locale(const char *name) { return !strcmp(name, "C") || !strcmp(name, "POSIX"); }

// All objects of the C locale are one.
void *newlocale(int categories, const char *name, void *base) {
    static long plain[29];
    if (!is_plain_locale(name)) __farreach_not_modelled("a locale other than \"C\"");
    return plain;
}

void *duplocale(void *locale) { return newlocale(0, "C", 0); }
void freelocale(void *locale) {}

void *uselocale(void *locale) {
    static void *current = (void *)-1;
    void *before = current;
    if (locale) current = locale;
    return before;
}

char *__farreach_locale_name(void) { return "C"; }
size_t __ctype_get_mb_cur_max(void) { return 1; }

char *nl_langinfo(int item) {
    enum { CODESET = 14, RADIX = 0x10000, THOUSANDS = 0x10001 };
    if (item != CODESET && item != RADIX && item != THOUSANDS) __farreach_not_modelled("this item of `nl_langinfo`");
    return item == CODESET ? "ANSI_X3.4-1968" : item == RADIX ? "." : "";
}

// No message has a translation.
char *gettext(char *message) { return message; }
char *dgettext(const char *domain, char *message) { return message; }
char *dcgettext(const char *domain, char *message, int category) { return message; }
char *ngettext(char *one, char *many, unsigned long count) { return count == 1 ? one : many; }
char *dngettext(const char *domain, char *one, char *many, unsigned long count) { return count == 1 ? one : many; }
char *textdomain(char *domain) { return domain ? domain : "messages"; }
char *bindtextdomain(const char *domain, char *folder) { return folder ? folder : "/usr/share/locale"; }
char *bind_textdomain_codeset(const char *domain, char *codeset) { return codeset; }

static int require_ascii(unsigned c) {
    if (c > 127) __farreach_not_modelled("a character beyond ASCII in the C locale");
    return c;
}

size_t mbrtowc(__WCHAR_TYPE__ *to, const char *from, size_t size, void *state) {
    if (!from) return 0;
    if (size == 0) return -2;
    int c = require_ascii((unsigned char)*from);
    if (to) *to = c;
    return c != 0;
}

int mbtowc(__WCHAR_TYPE__ *to, const char *from, size_t size) { return from && size == 0 ? -!!*from : (int)mbrtowc(to, from, size, 0); }
int mbsinit(const void *state) { return 1; }
size_t wcrtomb(char *to, __WCHAR_TYPE__ c, void *state) { return to ? *to = require_ascii(c), 1 : 1; }
int wctomb(char *to, __WCHAR_TYPE__ c) { return to ? wcrtomb(to, c, 0) : 0; }

size_t mbstowcs(__WCHAR_TYPE__ *to, const char *from, size_t room) {
    size_t n = 0;
    while ((!to || n < room) && mbrtowc(to ? to + n : 0, from + n, 1, 0)) n++;
    return n;
}

size_t wcstombs(char *to, const __WCHAR_TYPE__ *from, size_t room) {
    size_t n = 0;
    for (; !to || n < room; n++) {
        int c = require_ascii(from[n]);
        if (to) to[n] = c;
        if (!c) break;
    }
    return n;
}

int iswalnum(unsigned c) { return c < 128 && isalnum(c); }
int iswalpha(unsigned c) { return c < 128 && isalpha(c); }
int iswblank(unsigned c) { return c < 128 && isblank(c); }
int iswcntrl(unsigned c) { return c < 128 && iscntrl(c); }
int iswdigit(unsigned c) { return c < 128 && isdigit(c); }
int iswgraph(unsigned c) { return c < 128 && isgraph(c); }
int iswlower(unsigned c) { return c < 128 && islower(c); }
int iswprint(unsigned c) { return c < 128 && isprint(c); }
int iswpunct(unsigned c) { return c < 128 && ispunct(c); }
int iswspace(unsigned c) { return c < 128 && isspace(c); }
int iswupper(unsigned c) { return c < 128 && isupper(c); }
int iswxdigit(unsigned c) { return c < 128 && isxdigit(c); }
unsigned towlower(unsigned c) { return c < 128 ? tolower(c) : c; }
unsigned towupper(unsigned c) { return c < 128 ? toupper(c) : c; }
