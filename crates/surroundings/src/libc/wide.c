// Models of the wide strings of <wchar.h>.

typedef __WCHAR_TYPE__ wchar_t;

void *memmove(void *to, const void *from, size_t size);

size_t wcslen(const wchar_t *s) {
    size_t n = 0;
    while (s[n]) n++;
    return n;
}

size_t wcsnlen(const wchar_t *s, size_t limit) {
    size_t n = 0;
    while (n < limit && s[n]) n++;
    return n;
}

wchar_t *wmemcpy(wchar_t *to, const wchar_t *from, size_t count) { return memcpy(to, from, count * sizeof *to); }
wchar_t *wmemmove(wchar_t *to, const wchar_t *from, size_t count) { return memmove(to, from, count * sizeof *to); }

wchar_t *wmemset(wchar_t *to, wchar_t c, size_t count) {
    for (size_t i = 0; i < count; i++) to[i] = c;
    return to;
}

wchar_t *wcscpy(wchar_t *to, const wchar_t *from) {
    size_t n = wcslen(from);
    __farreach_apart(to, (n + 1) * sizeof *to, from, (n + 1) * sizeof *to);
    return wmemcpy(to, from, n + 1);
}

wchar_t *wcsncpy(wchar_t *to, const wchar_t *from, size_t size) {
    size_t n = wcsnlen(from, size);
    __farreach_apart(to, size * sizeof *to, from, (n < size ? n + 1 : n) * sizeof *to);
    wmemcpy(to, from, n);
    wmemset(to + n, 0, size - n);
    return to;
}

wchar_t *wcscat(wchar_t *to, const wchar_t *from) {
    wcscpy(to + wcslen(to), from);
    return to;
}

wchar_t *wcsncat(wchar_t *to, const wchar_t *from, size_t limit) {
    wchar_t *end = to + wcslen(to);
    size_t n = wcsnlen(from, limit);
    __farreach_apart(to, (end + n + 1 - to) * sizeof *to, from, n * sizeof *to);
    wmemcpy(end, from, n);
    end[n] = 0;
    return to;
}

wchar_t *wcsdup(const wchar_t *s) {
    wchar_t *copy = malloc((wcslen(s) + 1) * sizeof *s);
    return copy ? wcscpy(copy, s) : 0;
}

static int wide_order(wchar_t a, wchar_t b) { return a < b ? -1 : a > b; }

int wcscmp(const wchar_t *a, const wchar_t *b) {
    size_t i = 0;
    while (a[i] && a[i] == b[i]) i++;
    return wide_order(a[i], b[i]);
}

int wcsncmp(const wchar_t *a, const wchar_t *b, size_t limit) {
    size_t i = 0;
    while (i < limit && a[i] && a[i] == b[i]) i++;
    return i == limit ? 0 : wide_order(a[i], b[i]);
}

int wmemcmp(const wchar_t *a, const wchar_t *b, size_t count) {
    size_t i = 0;
    while (i < count && a[i] == b[i]) i++;
    return i == count ? 0 : wide_order(a[i], b[i]);
}

wchar_t *wcschr(const wchar_t *s, wchar_t c) {
    size_t i = 0;
    while (s[i] && s[i] != c) i++;
    return s[i] == c ? (wchar_t *)s + i : 0;
}

wchar_t *wcsrchr(const wchar_t *s, wchar_t c) {
    size_t n = wcslen(s) + 1;
    while (n > 0 && s[n - 1] != c) n--;
    return n == 0 ? 0 : (wchar_t *)s + (n - 1);
}

wchar_t *wmemchr(const wchar_t *s, wchar_t c, size_t count) {
    size_t i = 0;
    while (i < count && s[i] != c) i++;
    return i == count ? 0 : (wchar_t *)s + i;
}

void __farreach_reads_wide_string(const wchar_t *s, int precision) {
    if (s && precision < 0) wcslen(s);
    else if (s) wcsnlen(s, precision);
}
