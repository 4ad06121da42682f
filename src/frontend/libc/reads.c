// What a function reads of its arguments, where its own model reads less or there is none. These
// run before the function, and only where accesses are checked.

static char read_ends(const char *start, size_t size) {
    return size ? start[0] ^ start[size - 1] : 0;
}

// glibc prints a null string as "(null)".
void __farreach_reads_string(const char *s, int precision) {
    if (s && precision < 0) strlen(s);
    else if (s) strnlen(s, precision);
}

void __farreach_reads_perror(const char *s) { __farreach_reads_string(s, -1); }
void __farreach_reads_puts(const char *s) { strlen(s); }
void __farreach_reads_fputs(const char *s) { strlen(s); }

void __farreach_reads_fwrite(const void *from, size_t size, size_t count) {
    read_ends(from, size * count);
}

void __farreach_reads_write(int descriptor, const void *from, size_t size) {
    (void)descriptor;
    read_ends(from, size);
}

// Unlike `strncmp`, it may read past the first difference.
void __farreach_reads_memcmp(const void *a, const void *b, size_t size) {
    read_ends(a, size);
    read_ends(b, size);
}

void __farreach_reads_bcmp(const void *a, const void *b, size_t size) {
    __farreach_reads_memcmp(a, b, size);
}
