// Models of reading standard input, which is an input array that behaves like a regular file: no
// read fails, and none is short before the end. The analysis gives up a path that uses any other
// stream or descriptor.

// Built into the analyser.
const unsigned char *__farreach_stdin(void);
size_t __farreach_stdin_size(void);
void __farreach_unsupported(void);

enum { EOF = -1 };

// A stream is known by its address alone.
typedef struct _IO_FILE { int unused; } FILE;

static FILE stdin_object, stdout_object, stderr_object;
FILE *stdin = &stdin_object;
FILE *stdout = &stdout_object;
FILE *stderr = &stderr_object;

static size_t stdin_position;
static int stdin_at_eof;
static int stdin_buffered; // The stream has been read, and has read ahead by an unknown amount.

static void require_stdin(FILE *stream) {
    if (stream != &stdin_object) __farreach_unsupported();
}

static size_t stdin_available(size_t wanted) {
    size_t left = __farreach_stdin_size() - stdin_position;
    return wanted < left ? wanted : left;
}

static void stdin_take(void *to, size_t size) {
    memcpy(to, __farreach_stdin() + stdin_position, size);
    stdin_position += size;
}

int fgetc(FILE *stream) {
    require_stdin(stream);
    stdin_buffered = 1;
    if (stdin_position < __farreach_stdin_size()) return __farreach_stdin()[stdin_position++];
    stdin_at_eof = 1;
    return EOF;
}

int getc(FILE *stream) { return fgetc(stream); }
int _IO_getc(FILE *stream) { return fgetc(stream); }
int getchar(void) { return fgetc(stdin); }

// Steps back in the input, so only the character just read can be pushed back.
int ungetc(int c, FILE *stream) {
    require_stdin(stream);
    if (c == EOF) return EOF;
    if (stdin_position == 0 || __farreach_stdin()[stdin_position - 1] != (unsigned char)c) {
        __farreach_unsupported();
        return EOF;
    }
    stdin_position--;
    stdin_buffered = 1;
    stdin_at_eof = 0;
    return (unsigned char)c;
}

char *fgets(char *line, int size, FILE *stream) {
    require_stdin(stream);
    if (size <= 0) return 0;
    stdin_buffered = 1;
    const unsigned char *input = __farreach_stdin() + stdin_position;
    size_t room = size - 1, available = stdin_available(room), n = 0;
    while (n < available && input[n] != '\n') n++;
    if (n < available) {
        n++; // The newline is part of the line.
    } else if (n < room) {
        stdin_at_eof = 1;
        if (n == 0) return 0;
    }
    stdin_take(line, n);
    line[n] = 0;
    return line;
}

size_t fread(void *to, size_t size, size_t count, FILE *stream) {
    require_stdin(stream);
    if (size == 0) return 0;
    if (count > __SIZE_MAX__ / size) {
        __farreach_unsupported();
        return 0;
    }
    stdin_buffered = 1;
    size_t n = stdin_available(size * count);
    stdin_take(to, n);
    if (n == size * count) return count;
    stdin_at_eof = 1;
    return n / size;
}

int feof(FILE *stream) {
    require_stdin(stream);
    return stdin_at_eof;
}

int ferror(FILE *stream) {
    require_stdin(stream);
    return 0;
}

typedef __PTRDIFF_TYPE__ ssize_t;

ssize_t read(int descriptor, void *to, size_t size) {
    if (descriptor != 0 || stdin_buffered || size > __PTRDIFF_MAX__) {
        __farreach_unsupported();
        return -1;
    }
    size_t n = stdin_available(size);
    stdin_take(to, n);
    return n;
}
