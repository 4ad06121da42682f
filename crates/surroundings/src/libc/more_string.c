// Models of the less common functions of <string.h> and <stdlib.h>.

void *memmove(void *to, const void *from, size_t size);
void *realloc(void *memory, size_t size);

void *mempcpy(void *to, const void *from, size_t size) { return (char *)memcpy(to, from, size) + size; }
void bcopy(const void *from, void *to, size_t size) { memmove(to, from, size); }
void explicit_bzero(void *memory, size_t size) { memset(memory, 0, size); }
char *index(const char *s, int c) { return strchr(s, c); }
char *rindex(const char *s, int c) { return strrchr(s, c); }
int strcoll(const char *a, const char *b) { return strcmp(a, b); }

char *stpncpy(char *to, const char *from, size_t size) {
    size_t n = strnlen(from, size);
    strncpy(to, from, size);
    return to + n;
}

size_t strlcpy(char *to, const char *from, size_t size) {
    size_t length = strlen(from), n = length < size ? length : size - 1;
    if (size == 0) return length;
    memcpy(to, from, n);
    to[n] = 0;
    return length;
}

size_t strlcat(char *to, const char *from, size_t size) {
    size_t n = strnlen(to, size);
    return n + strlcpy(to + n, from, size - n);
}

void *memccpy(void *to, const void *from, int c, size_t size) {
    const char *found = memchr(from, c, size);
    size_t n = found ? (size_t)(found - (const char *)from) + 1 : size;
    memcpy(to, from, n);
    return found ? (char *)to + n : 0;
}

char *strchrnul(const char *s, int c) {
    size_t i = 0;
    while (s[i] && s[i] != (char)c) i++;
    return (char *)s + i;
}

void *rawmemchr(const void *memory, int c) {
    const unsigned char *s = memory;
    size_t i = 0;
    while (s[i] != (unsigned char)c) i++;
    return (void *)(s + i);
}

void *memmem(const void *text, size_t text_size, const void *word, size_t word_size) {
    if (word_size > text_size) return 0;
    for (size_t i = 0; i <= text_size - word_size; i++)
        if (memcmp((const char *)text + i, word, word_size) == 0) return (char *)text + i;
    return 0;
}

char *strcasestr(const char *text, const char *word) {
    for (size_t i = 0;; i++) {
        size_t n = 0;
        while (word[n] && fold_case(text[i + n]) == fold_case(word[n])) n++;
        if (!word[n]) return (char *)text + i;
        if (!text[i + n]) return 0;
    }
}

void *reallocarray(void *memory, size_t count, size_t size) {
    if (size && count > __SIZE_MAX__ / size) {
        errno_value = ENOMEM;
        return 0;
    }
    return realloc(memory, count * size);
}

long long imaxabs(long long n) { return llabs(n); }
long long strtoimax(const char *text, char **end, int base) { return strtoll(text, end, base); }
unsigned long long strtoumax(const char *text, char **end, int base) { return strtoull(text, end, base); }

int ffsll(long long n) {
    if (n == 0) return 0;
    int place = 1;
    for (; n % 2 == 0; n /= 2) place++;
    return place;
}

int ffsl(long n) { return ffsll(n); }
int ffs(int n) { return ffsll(n); }
