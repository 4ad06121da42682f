// Descriptors, streams and mappings of the file system in memory, for runs. `replayed/paths.c` has its names.

// Built into the analyser: a new object that stands for a stream.
FILE *__farreach_stream(void);
// So are these: pages that the program may not write, the way to fill them, and the end of any pages.
void *__farreach_constant_pages(size_t size);
void __farreach_initialise(unsigned char *place, unsigned char byte);
void __farreach_release(void *start);

// A file's bytes take memory only as far as they are touched.
enum { LARGEST_FILE = 1 << 26, FIRST_DESCRIPTOR = 3, MOST_DESCRIPTORS = 256, MOST_STREAMS = 256 };
enum { SEEK_SET, SEEK_CUR, SEEK_END };
enum { O_RDONLY, O_WRONLY, O_RDWR, O_ACCMODE, O_TRUNC = 01000, O_APPEND = 02000 };

// What `open` makes, and `dup` shares.
struct opened {
    struct file file;
    int flags;
    enum { REGULAR, PIPE, SOCKET, USERS_MEMORY, GROWING_MEMORY } kind;
    int has_stream; // It reads ahead, so the descriptor's own position is not known.
    char **text;    // Where `open_memstream` reports its buffer.
    size_t *length;
    unsigned char *users_bytes; // What `fmemopen` writes to, at a flush.
    int is_locked;
};

struct stream { FILE *handle; struct opened *opened; int number; };

static struct opened *descriptors[MOST_DESCRIPTORS];
static struct stream streams[MOST_STREAMS];
static int streams_used, is_closed_standard[FIRST_DESCRIPTOR];

static struct farreach_content *farreach_new_content(void) {
    struct farreach_content *content = __farreach_own_memory(sizeof *content);
    content->bytes = __farreach_own_memory(content->room = LARGEST_FILE);
    content->mode = 0100600;
    return content;
}

static void farreach_append(struct farreach_content *content, unsigned char byte) {
    if (content->size == content->room) __farreach_not_modelled("so large a file");
    content->bytes[content->size++] = byte;
}

static long long farreach_size(struct farreach_content *content) {
    if (content->unflushed) __farreach_not_modelled("a file with output that is not flushed");
    return content->size;
}

static void resize(struct farreach_content *content, unsigned long long size) {
    if (content->mappings) __farreach_not_modelled("a change of a file that is mapped");
    if (size > content->room) __farreach_not_modelled("so large a file");
    if (size > content->size) memset(content->bytes + content->size, 0, size - content->size);
    content->size = size;
}

static struct opened *new_opened(struct farreach_content *content, int flags) {
    struct opened *opened = __farreach_own_memory(sizeof *opened);
    opened->file.content = content;
    opened->flags = flags;
    return opened;
}

static int new_descriptor(struct opened *opened) {
    int number = FIRST_DESCRIPTOR;
    while (number < MOST_DESCRIPTORS && descriptors[number]) number++;
    if (number == MOST_DESCRIPTORS) __farreach_not_modelled("so many open files");
    descriptors[number] = opened;
    return number;
}

static int farreach_open_content(struct farreach_content *content, int flags) {
    if (flags & O_TRUNC) resize(content, 0);
    return new_descriptor(new_opened(content, flags));
}

// Null, with `errno` set, for a negative number.
static struct opened *opened_as(int number) {
    if (number < 0) return errno_value = EBADF, (struct opened *)0;
    if (number >= MOST_DESCRIPTORS || !descriptors[number]) __farreach_not_modelled("a descriptor that the program has not opened");
    return descriptors[number];
}

static long long farreach_size_at(int number) {
    struct opened *opened = opened_as(number);
    if (opened && opened->kind != REGULAR) __farreach_not_modelled("the status of what is no file");
    return opened ? farreach_size(opened->file.content) : -1;
}

static int farreach_mode_at(int number) { return descriptors[number]->file.content->mode; }
static void farreach_set_mode(struct farreach_content *content, int mode) { content->mode = mode; }

// Whether the same content is open in another way too: for reading, or else with a lock.
static int has_other(const struct opened *opened, int is_reader) {
    for (int number = FIRST_DESCRIPTOR; number < MOST_DESCRIPTORS; number++) {
        const struct opened *other = descriptors[number];
        if (!other || other == opened || other->file.content != opened->file.content) continue;
        if (is_reader ? (other->flags & O_ACCMODE) == O_RDONLY : other->is_locked) return 1;
    }
    return 0;
}

static struct stream *stream_of(FILE *handle) {
    for (int place = 0; place < streams_used; place++)
        if (streams[place].handle == handle) return &streams[place];
    return 0;
}

static FILE *new_stream(struct opened *opened, int number) {
    struct stream *stream = stream_of(0);
    if (!stream && streams_used == MOST_STREAMS) __farreach_not_modelled("so many open files");
    if (!stream) stream = &streams[streams_used++];
    stream->opened = opened;
    stream->number = number;
    opened->has_stream = 1;
    opened->file.is_at_end = 0;
    return stream->handle = __farreach_stream();
}

static FILE *farreach_stream(int number, const char *mode) {
    struct opened *opened = opened_as(number);
    if (!opened) return 0;
    if (*mode == 'a') opened->flags |= O_APPEND;
    if (*mode == 'a' && !strchr(mode, '+')) opened->file.position = opened->file.content->size;
    return new_stream(opened, number);
}

// Null where reading from it is not followed. An empty pipe would wait, or has been closed.
static struct file *readable(struct opened *opened) {
    struct file *file = &opened->file;
    int is_stale = file->content->unflushed && file->content->unflushed != file;
    int is_waiting = opened->kind == PIPE && file->position == file->content->size;
    return (opened->flags & O_ACCMODE) == O_WRONLY || is_stale || is_waiting ? 0 : file;
}

static struct file *file_of_stream(FILE *handle) {
    struct stream *stream = handle ? stream_of(handle) : 0;
    return stream ? readable(stream->opened) : 0;
}

static struct file *file_of_descriptor(int number) {
    struct opened *opened = number >= FIRST_DESCRIPTOR && number < MOST_DESCRIPTORS ? descriptors[number] : 0;
    return opened && !opened->has_stream ? readable(opened) : 0;
}

static void write_file(struct opened *opened, const void *from, size_t size) {
    enum { PIPE_BYTES = 4096 };
    struct file *file = &opened->file;
    struct farreach_content *content = file->content;
    if ((opened->flags & O_ACCMODE) == O_RDONLY) __farreach_not_modelled("a write to what is opened for reading");
    if (opened->kind == SOCKET || size == 0) return;
    if (opened->kind == PIPE && !has_other(opened, 1)) __farreach_not_modelled("a write to a pipe that nothing reads");
    if (content->mappings) __farreach_not_modelled("a change of a file that is mapped");
    if (opened->users_bytes && file->position + size > PIPE_BYTES) __farreach_not_modelled("so much output to `fmemopen`");
    if (opened->flags & O_APPEND) file->position = content->size;
    if (size > content->room || (opened->kind == PIPE && content->size + size > PIPE_BYTES)) __farreach_not_modelled("so large a write");
    if (file->position + size > content->size) resize(content, file->position + size);
    memcpy(content->bytes + file->position, from, size);
    file->position += size;
}

static int is_standard_output(int number) { return (number == 1 || number == 2) && !is_closed_standard[number]; }

ssize_t write(int number, const void *from, size_t size) {
    if (is_standard_output(number)) return size;
    struct opened *opened = opened_as(number);
    if (!opened) return -1;
    farreach_size(opened->file.content);
    write_file(opened, from, size);
    return size;
}

// Null for standard output and standard error.
static struct opened *output_of(FILE *handle) {
    if (is_standard_output(handle == stdout ? 1 : handle == stderr ? 2 : 0)) return 0;
    struct stream *stream = stream_of(handle);
    if (!stream || !handle) __farreach_not_modelled("a write to this stream");
    stream->opened->file.content->unflushed = &stream->opened->file;
    return stream->opened;
}

static void flush(struct opened *opened) {
    struct farreach_content *content = opened->file.content;
    int has_written = content->unflushed == &opened->file;
    if (has_written) content->unflushed = 0;
    if (opened->kind == USERS_MEMORY && has_written) {
        if (content->size == content->room) __farreach_not_modelled("a full buffer of `fmemopen`");
        memcpy(opened->users_bytes, content->bytes, content->size);
        opened->users_bytes[content->size] = 0;
    } else if (opened->kind == GROWING_MEMORY) {
        *opened->length = opened->file.position;
        *opened->text = (char *)content->bytes;
    }
}

int fflush(FILE *handle) {
    for (int place = 0; place < streams_used; place++)
        if (streams[place].handle && (!handle || streams[place].handle == handle)) flush(streams[place].opened);
    return 0;
}

int fileno(FILE *handle) {
    if (handle == stdin || handle == stdout || handle == stderr) return handle == stdin ? 0 : handle == stdout ? 1 : 2;
    struct stream *stream = stream_of(handle);
    if (!stream) __farreach_not_modelled("a stream that the program has not opened");
    return stream->number < 0 ? farreach_failure(EBADF) : stream->number;
}

int close(int number) {
    if (!opened_as(number)) return -1;
    descriptors[number] = 0;
    return 0;
}

int fclose(FILE *handle) {
    struct stream *stream = stream_of(handle);
    if (!stream) {
        stdin_disturbed |= handle == stdin;
        is_closed_standard[fileno(handle)] = 1;
        return 0;
    }
    struct opened *opened = stream->opened;
    flush(opened);
    if (opened->kind == GROWING_MEMORY) {
        char *text = malloc(opened->file.position + 1);
        if (!text) __farreach_not_modelled("`open_memstream` without memory");
        *opened->text = memcpy(text, *opened->text, opened->file.position);
        text[opened->file.position] = 0;
    }
    stream->handle = 0;
    return stream->number < 0 ? 0 : close(stream->number);
}

FILE *fdopen(int number, const char *mode) {
    struct opened *opened = opened_as(number);
    int wanted = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
    if (opened && (opened->flags & O_ACCMODE) != wanted && (opened->flags & O_ACCMODE) != O_RDWR) return errno_value = EINVAL, (FILE *)0;
    return farreach_stream(number, mode);
}

FILE *tmpfile(void) { return farreach_stream(farreach_open_content(farreach_new_content(), O_RDWR), "w+"); }
FILE *tmpfile64(void) { return tmpfile(); }
int memfd_create(const char *name, unsigned flags) { return farreach_open_content(farreach_new_content(), O_RDWR); }

FILE *fmemopen(void *bytes, size_t size, const char *mode) {
    if (!bytes || (*mode != 'r' && *mode != 'w') || (*mode == 'r' && strchr(mode, '+'))) __farreach_not_modelled("this use of `fmemopen`");
    struct farreach_content *content = __farreach_own_memory(sizeof *content);
    content->bytes = *mode == 'r' ? bytes : __farreach_own_memory(size);
    content->room = size;
    content->size = *mode == 'r' ? size : 0;
    if (*mode == 'w' && mode[1] == '+' && size > 0) *(char *)bytes = 0;
    struct opened *opened = new_opened(content, strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY);
    opened->kind = USERS_MEMORY;
    opened->users_bytes = *mode == 'r' ? 0 : bytes;
    return new_stream(opened, -1);
}

FILE *open_memstream(char **text, size_t *length) {
    struct opened *opened = new_opened(farreach_new_content(), O_WRONLY);
    opened->kind = GROWING_MEMORY;
    opened->text = text;
    opened->length = length;
    return new_stream(opened, -1);
}

int pipe(int ends[2]) {
    struct farreach_content *content = farreach_new_content();
    for (int end = 0; end < 2; end++) {
        ends[end] = farreach_open_content(content, end ? O_WRONLY : O_RDONLY);
        descriptors[ends[end]]->kind = PIPE;
    }
    return 0;
}

int dup(int number) {
    struct opened *opened = opened_as(number);
    return opened ? new_descriptor(opened) : -1;
}

static long long seek(struct opened *opened, long long offset, int origin) {
    if (!opened) return -1;
    if (opened->kind == PIPE) return farreach_failure(ESPIPE);
    if (opened->kind == SOCKET || origin < SEEK_SET || origin > SEEK_END || offset > __INT_MAX__ - LARGEST_FILE)
        __farreach_not_modelled("such a seek");
    struct file *file = &opened->file;
    offset += origin == SEEK_CUR ? (long long)file->position : origin == SEEK_END ? farreach_size(file->content) : 0;
    if (offset < 0 || (opened->kind == USERS_MEMORY && offset > (long long)file->content->room)) return farreach_failure(EINVAL);
    if (offset > LARGEST_FILE || (opened->kind == GROWING_MEMORY && offset > (long long)file->content->size))
        __farreach_not_modelled("such a seek");
    return file->position = offset;
}

static struct opened *seekable(FILE *handle) {
    struct stream *stream = stream_of(handle);
    if (!stream) __farreach_not_modelled("a seek in this stream");
    return stream->opened;
}

int fseeko64(FILE *handle, long long offset, int origin) {
    struct opened *opened = seekable(handle);
    flush(opened);
    if (seek(opened, offset, origin) < 0) return -1;
    return opened->file.is_at_end = opened->file.pushed = 0;
}

long long ftello64(FILE *handle) { return seek(seekable(handle), 0, SEEK_CUR); }
int fseeko(FILE *handle, long long offset, int origin) { return fseeko64(handle, offset, origin); }
int fseek(FILE *handle, long offset, int origin) { return fseeko64(handle, offset, origin); }
long long ftello(FILE *handle) { return ftello64(handle); }
long ftell(FILE *handle) { return ftello64(handle); }
void rewind(FILE *handle) { fseeko64(handle, 0, SEEK_SET); }

long long lseek(int number, long long offset, int origin) {
    struct opened *opened = opened_as(number);
    if (opened && opened->has_stream) __farreach_not_modelled("a seek in the descriptor of a stream");
    return seek(opened, offset, origin);
}

long long lseek64(int number, long long offset, int origin) { return lseek(number, offset, origin); }

// A copy of what is opened, at a position of its own.
static struct opened *opened_at(int number, long long offset, struct opened *copy) {
    struct opened *opened = opened_as(number);
    if (!opened) return 0;
    farreach_size(opened->file.content);
    *copy = *opened;
    return seek(copy, offset, SEEK_SET) < 0 ? 0 : copy;
}

ssize_t pread(int number, void *to, size_t size, long long offset) {
    struct opened copy;
    if (!opened_at(number, offset, &copy)) return -1;
    return readable(&copy) ? (ssize_t)read_file(&copy.file, to, size) : farreach_failure(EBADF);
}

ssize_t pwrite(int number, const void *from, size_t size, long long offset) {
    struct opened copy;
    if (!opened_at(number, offset, &copy)) return -1;
    write_file(&copy, from, size);
    return size;
}

ssize_t pread64(int number, void *to, size_t size, long long offset) { return pread(number, to, size, offset); }
ssize_t pwrite64(int number, const void *from, size_t size, long long offset) { return pwrite(number, from, size, offset); }

struct piece { void *bytes; size_t size; };

ssize_t writev(int number, const struct piece *pieces, int count) {
    ssize_t total = 0;
    for (int i = 0; i < count; total += pieces[i++].size)
        if (write(number, pieces[i].bytes, pieces[i].size) < 0) return -1;
    return total;
}

int ftruncate(int number, long long size) {
    if (farreach_size_at(number) < 0) return -1;
    if (size < 0 || (descriptors[number]->flags & O_ACCMODE) == O_RDONLY) return farreach_failure(EINVAL);
    resize(descriptors[number]->file.content, size);
    return 0;
}

int ftruncate64(int number, long long size) { return ftruncate(number, size); }
int fsync(int number) { return farreach_size_at(number) < 0 ? -1 : 0; }
int fdatasync(int number) { return fsync(number); }

int flock(int number, int operation) {
    enum { UNLOCK = 8 };
    struct opened *opened = opened_as(number);
    if (!opened) return -1;
    opened->is_locked = !(operation & UNLOCK);
    if (opened->is_locked && has_other(opened, 0)) __farreach_not_modelled("a second lock on a file");
    return 0;
}

int posix_fadvise(int number, long long offset, long long size, int advice) { return opened_as(number) ? 0 : EBADF; }

// Only the flags of a descriptor are set, which matter to no program that stays itself.
int fcntl(int number, int command, ...) {
    enum { SET_DESCRIPTOR_FLAGS = 2 };
    if (command != SET_DESCRIPTOR_FLAGS) __farreach_not_modelled("this command of `fcntl`");
    return opened_as(number) ? 0 : -1;
}

void clearerr(FILE *handle) {
    struct stream *stream = stream_of(handle);
    if (stream) stream->opened->file.is_at_end = 0;
    else if (handle == stdin) stdin_at_eof = 0;
}

// A replay runs with no terminal.
int isatty(int number) {
    if (number < 0) return farreach_failure(EBADF) + 1;
    if (number >= FIRST_DESCRIPTOR || is_closed_standard[number]) opened_as(number);
    errno_value = ENOTTY;
    return 0;
}

static struct mapping { struct mapping *next; void *start; size_t pages; struct farreach_content *content; } *mappings;
enum { PAGE = 4096 };

// A mapping of a file is a copy of it.
void *mmap(void *wanted, size_t size, int protection, int flags, int number, long long offset) {
    enum { READ = 1, WRITE = 2, SHARED = 1, FIXED = 0x10, ANONYMOUS = 0x20 };
    if (size == 0 || offset % PAGE != 0) return (void *)(long)farreach_failure(EINVAL);
    int writes_file = !(flags & ANONYMOUS) && flags & SHARED && protection & WRITE;
    if (flags & FIXED || !(protection & READ) || writes_file || size > 1u << 30) __farreach_not_modelled("such a mapping");
        size_t pages = (size + PAGE - 1) / PAGE;
    unsigned char *start = __farreach_own_pages(pages * PAGE);
    ssize_t count = flags & ANONYMOUS ? 0 : pread(number, start, pages * PAGE, offset);
    if (count < 0) return (void *)-1;
    if (!(protection & WRITE)) {
        unsigned char *constant = __farreach_constant_pages(pages * PAGE);
        for (ssize_t at = 0; at < count; at++) __farreach_initialise(constant + at, start[at]);
        __farreach_release(start);
        start = constant;
    }
    struct mapping *mapping = __farreach_own_memory(sizeof *mapping);
    *mapping = (struct mapping){mappings, start, pages, flags & ANONYMOUS ? 0 : descriptors[number]->file.content};
    if (mapping->content) mapping->content->mappings++;
    mappings = mapping;
    return start;
}

void *mmap64(void *wanted, size_t size, int protection, int flags, int number, long long offset) {
    return mmap(wanted, size, protection, flags, number, offset);
}

int munmap(void *start, size_t size) {
    if (size == 0) return farreach_failure(EINVAL);
    struct mapping **link = &mappings;
    while (*link && (*link)->start != start) link = &(*link)->next;
    if (!*link || (*link)->pages != (size + PAGE - 1) / PAGE) __farreach_not_modelled("`munmap` of anything but a whole mapping");
    if ((*link)->content) (*link)->content->mappings--;
    *link = (*link)->next;
    __farreach_release(start);
    return 0;
}

int madvise(void *start, size_t size, int advice) {
    enum { WILL_NEED = 3 };
    if (advice > WILL_NEED) __farreach_not_modelled("this advice of `madvise`");
    return 0;
}
