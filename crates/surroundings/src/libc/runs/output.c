// Plain output, for runs. It succeeds; these are called only where their results are used.

static int writable(int descriptor) {
    int is_standard = (descriptor == 1 || descriptor == 2) && !is_closed_standard[descriptor];
    if (!is_standard && !open_descriptor(descriptor)->is_written) __farreach_not_modelled("a write to this descriptor");
    return descriptor;
}

// The value, once it is clear that the stream takes output.
#define WRITING(stream, value) (writable(fileno(stream)), value)

int puts(const char *s) { return WRITING(stdout, strlen(s) < __INT_MAX__ ? (int)strlen(s) + 1 : __INT_MAX__); }
int fputs(const char *s, FILE *stream) { return WRITING(stream, 1); }
int putchar(int c) { return WRITING(stdout, (unsigned char)c); }
int putc(int c, FILE *stream) { return WRITING(stream, (unsigned char)c); }
int fputc(int c, FILE *stream) { return WRITING(stream, (unsigned char)c); }
size_t fwrite(const void *from, size_t size, size_t count, FILE *stream) { return WRITING(stream, size ? count : 0); }
int vfprintf(FILE *stream, const char *format, va_list list) { return WRITING(stream, print(0, 0, format, list)); }
int fprintf(FILE *stream, const char *format, ...) { WITH_LIST(vfprintf(stream, format, list)) }
int dprintf(int descriptor, const char *format, ...) { WITH_LIST((writable(descriptor), print(0, 0, format, list))) }
ssize_t write(int descriptor, const void *from, size_t size) { return writable(descriptor), size; }
int fflush(void *stream) { return 0; }
int setvbuf(void *stream, char *buffer, int mode, size_t size) { return mode < 0 || mode > 2 ? -1 : 0; }

char *strerror(int cause) {
    switch (cause) {
    case 0: return "Success";
    case ENOENT: return "No such file or directory";
    case EIO: return "Input/output error";
    case EBADF: return "Bad file descriptor";
    case ENOMEM: return "Cannot allocate memory";
    case EINVAL: return "Invalid argument";
    case ENOTTY: return "Inappropriate ioctl for device";
    case ERANGE: return "Numerical result out of range";
    default: __farreach_not_modelled("this message of `strerror`");
    }
}
