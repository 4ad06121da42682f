// Plain output, for runs. It succeeds; these are called only where their results are used.

int puts(const char *s) { return strlen(s) < __INT_MAX__ ? (int)strlen(s) + 1 : __INT_MAX__; }
int fputs(const char *s, void *stream) { return 1; }
int putchar(int c) { return (unsigned char)c; }
int putc(int c, void *stream) { return (unsigned char)c; }
int fputc(int c, void *stream) { return (unsigned char)c; }
size_t fwrite(const void *from, size_t size, size_t count, void *stream) { return size ? count : 0; }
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
