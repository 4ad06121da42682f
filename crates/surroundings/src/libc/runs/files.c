// Files, descriptors, sockets and the environment, for runs. Whether a file exists, and what it holds, is
// an input; so is each variable of the environment. What is written is not read back.

void *realloc(void *memory, size_t size);
// Built into the analyser: a new object that stands for a stream.
FILE *__farreach_stream(void);

enum { LONGEST_TEXT = 1 << 20, FIRST_DESCRIPTOR = 3, MOST_DESCRIPTORS = 256 };
enum { SEEK_SET, SEEK_CUR, SEEK_END };
enum { O_ACCMODE = 3, O_WRONLY = 1, O_CREAT = 0100, O_TRUNC = 01000, O_APPEND = 02000, O_CLOEXEC = 02000000 };

// A file or a variable that the run has asked for.
struct known { struct known *next; char *name; unsigned char *bytes; size_t size; int exists, is_written; };

static struct known *known_files, *known_variables, *changed_files;

static struct known *find_known(struct known *all, const char *name) {
    while (all && strcmp(all->name, name) != 0) all = all->next;
    return all;
}

static struct known *add_known(struct known **all, const char *name) {
    struct known *known = __farreach_own_memory(sizeof *known);
    known->name = strcpy(__farreach_own_memory(strlen(name) + 1), name);
    known->next = *all;
    return *all = known;
}

// A text is given as its bytes, with 256 for a zero, and then a zero.
#define GIVE_TEXT(known, function)                                                      \
    known->bytes = __farreach_own_memory(LONGEST_TEXT);                                 \
    for (int c; known->exists && (c = __farreach_given(function, 9)) != 0;) {           \
        if (known->size == LONGEST_TEXT) __farreach_not_modelled("so long an input");   \
        known->bytes[known->size++] = c;                                                \
    }

char *getenv(const char *name) {
    if (!*name) return 0;
    struct known *variable = find_known(known_variables, name);
    if (!variable) {
        variable = add_known(&known_variables, name);
        variable->exists = __farreach_given("getenv", 1);
        GIVE_TEXT(variable, "getenv")
        size_t length = strnlen((char *)variable->bytes, variable->size);
        variable->bytes = memcpy(__farreach_own_memory(length + 1), variable->bytes, length);
    }
    return variable->exists ? (char *)variable->bytes : 0;
}

char *secure_getenv(const char *name) { return getenv(name); }

struct descriptor { struct file file; FILE *stream; int is_open, is_written, is_socket; };

static struct descriptor descriptors[MOST_DESCRIPTORS];
static int descriptors_used = FIRST_DESCRIPTOR, is_closed_standard[FIRST_DESCRIPTOR];

static int new_descriptor(void) {
    int number = FIRST_DESCRIPTOR;
    while (number < descriptors_used && descriptors[number].is_open) number++;
    if (number == MOST_DESCRIPTORS) __farreach_not_modelled("so many open files");
    descriptors_used += number == descriptors_used;
    memset(&descriptors[number], 0, sizeof *descriptors);
    descriptors[number].is_open = 1;
    return number;
}

static struct descriptor *open_descriptor(int number) {
    if (number < FIRST_DESCRIPTOR || number >= descriptors_used || !descriptors[number].is_open)
        __farreach_not_modelled("a descriptor that the program has not opened");
    return &descriptors[number];
}

static struct file *file_of_stream(FILE *stream) {
    for (int number = FIRST_DESCRIPTOR; number < descriptors_used; number++)
        if (descriptors[number].stream == stream && descriptors[number].is_open)
            return descriptors[number].is_written ? 0 : &descriptors[number].file;
    return 0;
}

static struct file *file_of_descriptor(int number) {
    if (number < FIRST_DESCRIPTOR || number >= descriptors_used) return 0;
    struct descriptor *descriptor = &descriptors[number];
    int is_plain = descriptor->is_open && !descriptor->is_written && !descriptor->is_socket && !descriptor->stream;
    return is_plain ? &descriptor->file : 0;
}

static int failure(int cause) {
    errno_value = cause;
    return -1;
}

// Paths that end alike may lead to one file.
static const char *last_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

// The file is removed or replaced, so what it holds is no longer an input.
void __farreach_change_file(const char *path) {
    if (!find_known(changed_files, last_name(path))) add_known(&changed_files, last_name(path));
}

static int open_named(const char *name, int is_written) {
    if (!*name) return failure(ENOENT);
    struct known *known = find_known(known_files, name);
    if (!known) {
        known = add_known(&known_files, name);
        known->is_written = is_written;
        known->exists = __farreach_given("open", 1);
        if (!is_written) {
            GIVE_TEXT(known, "open")
        }
    }
    if (known->is_written != is_written) __farreach_not_modelled("a file that is both read and written");
    if (!known->exists) return failure(ENOENT);
    if (!is_written && changed_files && find_known(changed_files, last_name(name)))
        __farreach_not_modelled("a file that the program has removed or replaced");
    int number = new_descriptor();
    descriptors[number].is_written = is_written;
    descriptors[number].file.bytes = known->bytes;
    descriptors[number].file.size = known->size;
    return number;
}

int open(const char *name, int flags, ...) {
    int is_written = (flags & O_ACCMODE) == O_WRONLY;
    if (flags & ~(is_written ? O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC : O_CLOEXEC))
        __farreach_not_modelled("these flags of `open`");
    return open_named(name, is_written);
}

FILE *fopen(const char *name, const char *mode) {
    if (!*mode || !strchr("rwa", *mode) || mode[1 + strspn(mode + 1, "bte")]) __farreach_not_modelled("this mode of `fopen`");
    int number = open_named(name, *mode != 'r');
    return number < 0 ? 0 : (descriptors[number].stream = __farreach_stream());
}

int open64(const char *name, int flags, ...) { return open(name, flags); }
FILE *fopen64(const char *name, const char *mode) { return fopen(name, mode); }

int fileno(FILE *stream) {
    if (stream == stdin || stream == stdout || stream == stderr) return stream == stdin ? 0 : stream == stdout ? 1 : 2;
    int number = FIRST_DESCRIPTOR;
    while (number < descriptors_used && !(descriptors[number].stream == stream && descriptors[number].is_open)) number++;
    open_descriptor(number);
    return number;
}

int close(int number) {
    if (number < 0) return failure(EBADF);
    open_descriptor(number)->is_open = 0;
    return 0;
}

int fclose(FILE *stream) {
    int number = fileno(stream);
    stdin_disturbed |= number == 0;
    if (number >= FIRST_DESCRIPTOR) return close(number);
    is_closed_standard[number] = 1;
    return 0;
}

static long long seek(struct file *file, long long offset, int origin) {
    if (!file) __farreach_not_modelled("a seek in this stream");
    if (origin < SEEK_SET || origin > SEEK_END || offset > __INT_MAX__ - LONGEST_TEXT || file->position > LONGEST_TEXT)
        __farreach_not_modelled("such a seek");
    offset += origin == SEEK_CUR ? (long long)file->position : origin == SEEK_END ? (long long)file->size : 0;
    if (offset < 0) return failure(EINVAL);
    return file->position = offset;
}

int fseek(FILE *stream, long offset, int origin) {
    struct file *file = file_of_stream(stream);
    if (seek(file, offset, origin) < 0) return -1;
    return file->is_at_end = 0;
}

long ftell(FILE *stream) { return seek(file_of_stream(stream), 0, SEEK_CUR); }
void rewind(FILE *stream) { fseek(stream, 0, SEEK_SET); }
long long lseek(int number, long long offset, int origin) { return seek(file_of_descriptor(number), offset, origin); }

void clearerr(FILE *stream) {
    struct file *file = file_of_stream(stream);
    if (file) file->is_at_end = 0;
    else if (stream == stdin) stdin_at_eof = 0;
}

// A replay runs with no terminal.
int isatty(int number) {
    if (number < 0) return failure(EBADF) + 1;
    if (number >= FIRST_DESCRIPTOR || is_closed_standard[number]) open_descriptor(number);
    errno_value = ENOTTY;
    return 0;
}

int getc_unlocked(FILE *stream) { return fgetc(stream); }
int fgetc_unlocked(FILE *stream) { return fgetc(stream); }
int getchar_unlocked(void) { return fgetc(stdin); }

char *gets(char *line) {
    size_t n = 0;
    int c;
    while ((c = fgetc(stdin)) != EOF && c != '\n') line[n++] = c;
    if (c == EOF && n == 0) return 0;
    line[n] = 0;
    return line;
}

ssize_t getdelim(char **line, size_t *room, int delimiter, FILE *stream) {
    enum { FIRST_ROOM = 120 };
    size_t n = 0;
    if (!*line || !*room) *line = malloc(*room = FIRST_ROOM);
    size_t first_room = *room;
    for (int c = EOF; (n == 0 || c != (unsigned char)delimiter) && (c = fgetc(stream)) != EOF; n++) {
        if (*line && n + 2 > *room) *line = realloc(*line, *room *= 2);
        if (!*line) __farreach_not_modelled("`getline` without memory");
        (*line)[n] = c;
    }
    if (n == 0) return -1;
    // glibc makes room for the whole line at once.
    if (*room > 2 * first_room) *line = realloc(*line, *room = n + 1);
    if (!*line) __farreach_not_modelled("`getline` without memory");
    (*line)[n] = 0;
    return n;
}

ssize_t getline(char **line, size_t *room, FILE *stream) { return getdelim(line, room, '\n', stream); }

static int new_socket(int fails) {
    if (fails) return failure(EIO);
    int number = new_descriptor();
    descriptors[number].is_socket = descriptors[number].is_written = 1;
    return number;
}

int socket(int family, int kind, int protocol) { return new_socket(__farreach_given("socket", 1)); }

int accept(int number, void *address, void *size) {
    if (number < 0) __farreach_not_modelled("`accept` without a socket");
    if (address) __farreach_not_modelled("the address that `accept` gives");
    return new_socket(__farreach_given("accept", 1));
}

ssize_t recv(int number, void *to, size_t size, int flags) {
    if (number < 0) __farreach_not_modelled("`recv` without a socket");
    if (flags) __farreach_not_modelled("these flags of `recv`");
    size_t n = 0;
    for (int c; n < size && (c = __farreach_given("recv", 9)) != 0; n++) ((unsigned char *)to)[n] = c;
    return n;
}
