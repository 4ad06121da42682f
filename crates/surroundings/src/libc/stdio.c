// Models of reading standard input, which is an input array. In a proof, any other stream or
// descriptor gives arbitrary results, and so does standard input once a function without a model may have
// used it. A run also reads the files that it has opened.
//
// In a run the array is a regular file. For proofs its end also stands for a read that fails or
// comes short, after which more may follow.

// Built into the analyser.
const unsigned char *__farreach_stdin(void);
size_t __farreach_stdin_size(void);
void __farreach_overwrite(void *object, size_t most); // With anything. No run goes on from here.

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

static int stdin_disturbed;

void __farreach_disturb_stdin(void) { stdin_disturbed = 1; }

// The bytes of a file, and the stream whose buffer may still hold some of them.
struct farreach_content { unsigned char *bytes; size_t size, room; struct file *unflushed; int mode, mappings; };

// One that a run has opened. `pushed` is one more than a character that was pushed back, or zero.
struct file { struct farreach_content *content; size_t position; int is_at_end, pushed; };

#ifdef WITH_FILES
static struct file *file_of_stream(FILE *stream);
static struct file *file_of_descriptor(int number);
#define IF_FILE(found) if (__farreach_is_run()) for (struct file *file = found; file; file = 0)
#else
#define IF_FILE(found) for (struct file *file = 0; 0;)
#endif

static int read_file_byte(struct file *file) {
    int pushed = file->pushed;
    file->pushed = 0;
    if (pushed) return file->position++, pushed - 1;
    if (!file->is_at_end && file->position < file->content->size) return file->content->bytes[file->position++];
    file->is_at_end = 1;
    return EOF;
}

static size_t read_file(struct file *file, void *to, size_t size) {
    if (file->pushed && size > 0) {
        *(char *)to = read_file_byte(file);
        return 1 + read_file(file, (char *)to + 1, size - 1);
    }
    size_t end = file->content->size, left = file->position < end ? end - file->position : 0, n = size < left ? size : left;
    if (n > 0) memcpy(to, file->content->bytes + file->position, n);
    file->position += n;
    file->is_at_end |= n < size;
    return n;
}

static int unread_file_byte(struct file *file, unsigned char c) {
    if (file->position == 0 || file->pushed) __farreach_not_modelled("this `ungetc`");
    file->position--;
    if (file->position >= file->content->size || file->content->bytes[file->position] != c) file->pushed = c + 1;
    file->is_at_end = 0;
    return c;
}

static char *read_file_line(struct file *file, char *line, size_t room) {
    size_t n = 0;
    for (int c = 0; n < room && c != '\n' && (c = read_file_byte(file)) != EOF;) line[n++] = c;
    if (n == 0 && room > 0) return 0;
    line[n] = 0;
    return line;
}

static int is_modelled(FILE *stream) { return stream == &stdin_object && !stdin_disturbed; }

// Writes anything to the object's `bytes`, and gives any number up to `most`.
static size_t unmodelled_read(void *object, size_t bytes, size_t most) {
    __farreach_overwrite(object, bytes);
    errno_value = __farreach_unmodelled_int();
    size_t high = (unsigned)__farreach_unmodelled_int(), low = (unsigned)__farreach_unmodelled_int();
    size_t any = high * 65536 * 65536 + low;
    return any < most ? any : most;
}

// Called where a read gets less than it asked for. Tells whether that may be no end of the file.
static int stdin_breaks_off(void) {
    if (!__farreach_is_unusual()) return 0;
    stdin_disturbed = 1;
    errno_value = __farreach_unmodelled_int();
    return 1;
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
    if (!is_modelled(stream)) {
        IF_FILE(file_of_stream(stream)) return read_file_byte(file);
        return (int)unmodelled_read(0, 0, 256) - 1;
    }
    stdin_buffered = 1;
    if (stdin_position < __farreach_stdin_size()) return __farreach_stdin()[stdin_position++];
    stdin_at_eof = 1;
    stdin_breaks_off();
    return EOF;
}

int getc(FILE *stream) { return fgetc(stream); }
int _IO_getc(FILE *stream) { return fgetc(stream); }
int getchar(void) { return fgetc(stdin); }

// Steps back in the input, so only the character just read can be pushed back.
int ungetc(int c, FILE *stream) {
    if (c == EOF) return EOF;
    if (!is_modelled(stream)) {
        IF_FILE(file_of_stream(stream)) return unread_file_byte(file, c);
        return unmodelled_read(0, 0, 1) ? (unsigned char)c : EOF;
    }
    if (stdin_position == 0 || __farreach_stdin()[stdin_position - 1] != (unsigned char)c) {
        stdin_disturbed = 1;
        return unmodelled_read(0, 0, 1) ? (unsigned char)c : EOF;
    }
    stdin_position--;
    stdin_buffered = 1;
    stdin_at_eof = 0;
    return (unsigned char)c;
}

char *fgets(char *line, int size, FILE *stream) {
    if (size <= 0) return 0;
    if (!is_modelled(stream)) {
        IF_FILE(file_of_stream(stream)) return read_file_line(file, line, size - 1);
        size_t n = unmodelled_read(line, size, size);
        if (n == 0) return 0;
        line[n - 1] = 0;
        return line;
    }
    stdin_buffered = 1;
    const unsigned char *input = __farreach_stdin() + stdin_position;
    size_t room = size - 1, available = stdin_available(room), n = 0;
    while (n < available && input[n] != '\n') n++;
    if (n < available) {
        n++; // The newline is part of the line.
    } else if (n < room) {
        stdin_at_eof = 1;
        if (stdin_breaks_off() && __farreach_unmodelled_int()) {
            stdin_take(line, n);
            return 0;
        }
        if (n == 0) return 0;
    }
    stdin_take(line, n);
    line[n] = 0;
    return line;
}

size_t fread(void *to, size_t size, size_t count, FILE *stream) {
    if (size == 0) return 0;
    if (!is_modelled(stream)) {
        IF_FILE(count <= __SIZE_MAX__ / size ? file_of_stream(stream) : 0) return read_file(file, to, size * count) / size;
        return unmodelled_read(to, size * count, count);
    }
    if (count > __SIZE_MAX__ / size) {
        stdin_disturbed = 1;
        return unmodelled_read(to, __SIZE_MAX__, count);
    }
    stdin_buffered = 1;
    size_t n = stdin_available(size * count);
    stdin_take(to, n);
    if (n == size * count) return count;
    stdin_at_eof = 1;
    stdin_breaks_off();
    return n / size;
}

int feof(FILE *stream) {
    if (is_modelled(stream)) return stdin_at_eof;
    IF_FILE(file_of_stream(stream)) return file->is_at_end;
    return (int)unmodelled_read(0, 0, 1);
}

// In a run, output does not fail either.
int ferror(FILE *stream) {
    if (is_modelled(stream)) return 0;
    if (stream != &stdin_object && __farreach_is_run()) return 0;
    return (int)unmodelled_read(0, 0, 1);
}

typedef __PTRDIFF_TYPE__ ssize_t;

ssize_t read(int descriptor, void *to, size_t size) {
    if (descriptor != 0 || stdin_buffered || stdin_disturbed || size > __PTRDIFF_MAX__) {
        IF_FILE(size <= __PTRDIFF_MAX__ ? file_of_descriptor(descriptor) : 0) return read_file(file, to, size);
        if (descriptor == 0) stdin_disturbed = 1;
        ssize_t n = unmodelled_read(to, size, size);
        return __farreach_unmodelled_int() ? n : -1;
    }
    size_t n = stdin_available(size);
    stdin_take(to, n);
    // Even a read of no bytes may fail.
    if ((n < size || size == 0) && stdin_breaks_off() && n == 0 && __farreach_unmodelled_int())
        return -1;
    return n;
}
