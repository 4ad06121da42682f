// localeconv, for runs: the C locale, in glibc's layout.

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
