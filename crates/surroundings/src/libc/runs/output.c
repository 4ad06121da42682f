// Plain output, for runs. It succeeds. What goes to standard output or standard error is dropped.

static size_t write_stream(FILE *stream, const void *from, size_t size) {
    struct opened *opened = output_of(stream);
    if (opened) write_file(opened, from, size);
    return size;
}

int puts(const char *s) { return output_of(stdout), strlen(s) < __INT_MAX__ ? (int)strlen(s) + 1 : __INT_MAX__; }
int fputs(const char *s, FILE *stream) { return write_stream(stream, s, strlen(s)), 1; }

int fputc(int c, FILE *stream) {
    unsigned char byte = c;
    write_stream(stream, &byte, 1);
    return byte;
}

int putc(int c, FILE *stream) { return fputc(c, stream); }
int putchar(int c) { return fputc(c, stdout); }
int fputc_unlocked(int c, FILE *stream) { return fputc(c, stream); }
int putc_unlocked(int c, FILE *stream) { return fputc(c, stream); }
int fputs_unlocked(const char *s, FILE *stream) { return fputs(s, stream); }

size_t fwrite(const void *from, size_t size, size_t count, FILE *stream) {
    return write_stream(stream, from, size * count) ? count : 0;
}

size_t fwrite_unlocked(const void *from, size_t size, size_t count, FILE *stream) { return fwrite(from, size, count, stream); }

// Gives the length, and the text unless `is_dropped`.
static int printed(char **text, int is_dropped, const char *format, va_list list) {
    enum { LONGEST = 1 << 20 };
    static char room[LONGEST];
    int length = print(*text = room, is_dropped ? 0 : LONGEST, format, list);
    if (length >= LONGEST && !is_dropped) __farreach_not_modelled("so long an output");
    return length;
}

int vfprintf(FILE *stream, const char *format, va_list list) {
    char *text;
    int length = printed(&text, !output_of(stream), format, list);
    return write_stream(stream, text, length);
}

int vdprintf(int number, const char *format, va_list list) {
    char *text;
    int length = printed(&text, is_standard_output(number), format, list);
    return write(number, text, length);
}

int fprintf(FILE *stream, const char *format, ...) { WITH_LIST(vfprintf(stream, format, list)) }
int dprintf(int number, const char *format, ...) { WITH_LIST(vdprintf(number, format, list)) }
int setvbuf(FILE *handle, char *buffer, int mode, size_t size) {
    struct stream *stream = stream_of(handle);
    if (stream && stream->opened->users_bytes) __farreach_not_modelled("`setvbuf` after `fmemopen`");
    return mode < 0 || mode > 2 ? -1 : 0;
}
