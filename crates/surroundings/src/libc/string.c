// Models of <string.h> and <strings.h>, matching glibc in the C locale.
//
// The files of this folder are analysed like user code, as one translation unit in the order
// that `models.rs` lists. They are written to be summarised, not to be fast: a loop steps one index
// by one, and reads no further than the function must. Those of `runs` serve runs alone, and proofs
// take all that their signatures allow.

typedef __SIZE_TYPE__ size_t;

// Built into the analyser.
void *malloc(size_t size);
void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
void __farreach_apart(const void *a, size_t a_size, const void *b, size_t b_size); // Or undefined.
int __farreach_is_unusual(void);
int __farreach_is_run(void);
int __farreach_unmodelled_int(void);
void __farreach_not_modelled(const char *what) __attribute__((noreturn));
void *__farreach_own_memory(size_t size); // Zeros. It never fails, and is no leak.
void *__farreach_own_pages(size_t size);  // The same, at the start of a page.
unsigned __farreach_given(const char *function, int bits); // The next input of that function.
int __farreach_scanned(void);

size_t strlen(const char *s) {
    size_t n = 0;
    while (s[n]) n++;
    return n;
}

size_t strnlen(const char *s, size_t limit) {
    size_t n = 0;
    while (n < limit && s[n]) n++;
    return n;
}

int strcmp(const char *a, const char *b) {
    size_t i = 0;
    while (a[i] && a[i] == b[i]) i++;
    return (unsigned char)a[i] - (unsigned char)b[i];
}

int strncmp(const char *a, const char *b, size_t limit) {
    size_t i = 0;
    while (i < limit && a[i] && a[i] == b[i]) i++;
    return i == limit ? 0 : (unsigned char)a[i] - (unsigned char)b[i];
}

static int fold_case(unsigned char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

int strcasecmp(const char *a, const char *b) {
    size_t i = 0;
    while (a[i] && fold_case(a[i]) == fold_case(b[i])) i++;
    return fold_case(a[i]) - fold_case(b[i]);
}

int strncasecmp(const char *a, const char *b, size_t limit) {
    size_t i = 0;
    while (i < limit && a[i] && fold_case(a[i]) == fold_case(b[i])) i++;
    return i == limit ? 0 : fold_case(a[i]) - fold_case(b[i]);
}

char *stpcpy(char *to, const char *from) {
    size_t n = strlen(from);
    __farreach_apart(to, n + 1, from, n + 1);
    memcpy(to, from, n + 1);
    return to + n;
}

char *strcpy(char *to, const char *from) {
    stpcpy(to, from);
    return to;
}

char *strncpy(char *to, const char *from, size_t size) {
    size_t n = strnlen(from, size);
    __farreach_apart(to, size, from, n < size ? n + 1 : n);
    memcpy(to, from, n);
    memset(to + n, 0, size - n);
    return to;
}

char *strcat(char *to, const char *from) {
    stpcpy(to + strlen(to), from);
    return to;
}

char *strncat(char *to, const char *from, size_t limit) {
    char *end = to + strlen(to);
    size_t n = strnlen(from, limit);
    __farreach_apart(to, end + n + 1 - to, from, n);
    memcpy(end, from, n);
    end[n] = 0;
    return to;
}

char *strdup(const char *s) {
    size_t size = strlen(s) + 1;
    char *copy = malloc(size);
    if (copy) memcpy(copy, s, size);
    return copy;
}

char *strndup(const char *s, size_t limit) {
    size_t n = strnlen(s, limit);
    char *copy = malloc(n + 1);
    if (!copy) return 0;
    memcpy(copy, s, n);
    copy[n] = 0;
    return copy;
}

int memcmp(const void *left, const void *right, size_t size) {
    const unsigned char *a = left, *b = right;
    size_t i = 0;
    while (i < size && a[i] == b[i]) i++;
    return i == size ? 0 : a[i] - b[i];
}

int bcmp(const void *left, const void *right, size_t size) { return memcmp(left, right, size); }

void *memchr(const void *memory, int c, size_t size) {
    const unsigned char *s = memory;
    size_t i = 0;
    while (i < size && s[i] != (unsigned char)c) i++;
    return i == size ? 0 : (void *)(s + i);
}

void *memrchr(const void *memory, int c, size_t size) {
    const unsigned char *s = memory;
    size_t n = size;
    while (n > 0 && s[n - 1] != (unsigned char)c) n--;
    return n == 0 ? 0 : (void *)(s + (n - 1));
}

void bzero(void *memory, size_t size) { memset(memory, 0, size); }

char *strchr(const char *s, int c) {
    size_t i = 0;
    while (s[i] && s[i] != (char)c) i++;
    return s[i] == (char)c ? (char *)s + i : 0;
}

char *strrchr(const char *s, int c) { return memrchr(s, c, strlen(s) + 1); }

char *strstr(const char *text, const char *word) {
    for (size_t i = 0;; i++) {
        size_t n = 0;
        while (word[n] && text[i + n] == word[n]) n++;
        if (!word[n]) return (char *)text + i;
        if (!text[i + n]) return 0;
    }
}

size_t strspn(const char *s, const char *accept) {
    size_t n = 0;
    while (s[n] && strchr(accept, s[n])) n++;
    return n;
}

size_t strcspn(const char *s, const char *reject) {
    size_t n = 0;
    while (s[n] && !strchr(reject, s[n])) n++;
    return n;
}

char *strpbrk(const char *s, const char *accept) {
    size_t n = strcspn(s, accept);
    return s[n] ? (char *)s + n : 0;
}

char *strtok_r(char *s, const char *delimiters, char **rest) {
    if (!s) s = *rest;
    char *token = s + strspn(s, delimiters);
    size_t n = strcspn(token, delimiters);
    *rest = token + n;
    if (token[n]) {
        token[n] = 0;
        *rest = token + n + 1;
    }
    return n == 0 ? 0 : token;
}

static char *strtok_rest;

char *strtok(char *s, const char *delimiters) { return strtok_r(s, delimiters, &strtok_rest); }

char *strsep(char **rest, const char *delimiters) {
    char *token = *rest;
    if (!token) return 0;
    size_t n = strcspn(token, delimiters);
    *rest = 0;
    if (token[n]) {
        token[n] = 0;
        *rest = token + n + 1;
    }
    return token;
}
