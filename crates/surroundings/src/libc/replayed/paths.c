// The names of a file system in memory. Whether a path that the program has not made exists, and what it
// holds, is an input. What the program writes, it reads back.
//
// A harness has these same definitions, so that a replay touches no real file. It and `runs/files.c` each
// supply the contents, the descriptors and the streams.

enum { FARREACH_CREATE = 0100, FARREACH_EXCLUSIVE = 0200, FARREACH_TRUNCATE = 01000, FARREACH_APPEND = 02000 };

struct farreach_path {
    struct farreach_path *next;
    char *name;
    struct farreach_content *content; // None for a folder.
    int exists, mode;
};

struct farreach_listing { const char *folder; struct farreach_path *next; int dots; long long entry[35]; };

static struct farreach_path *farreach_paths;
static int farreach_temporaries;

// The path from the root, with no `.` and no empty part.
static char *farreach_full_name(const char *name) {
    char *full = __farreach_own_memory(strlen(name) + sizeof FARREACH_FOLDER + 1);
    size_t n = *name == '/' ? 0 : strlen(strcpy(full, FARREACH_FOLDER));
    while (*name) {
        size_t length = strcspn(name, "/");
        if (length > 1 || (length == 1 && *name != '.')) {
            full[n++] = '/';
            memcpy(full + n, name, length);
            n += length;
        }
        name += length + (name[length] == '/');
    }
    if (n == 0) full[0] = '/';
    return full;
}

static unsigned farreach_mask = 022;

unsigned umask(unsigned mask) {
    unsigned before = farreach_mask;
    farreach_mask = mask & 0777;
    return before;
}

static struct farreach_content *farreach_make_file(struct farreach_path *path, int permissions) {
    path->mode = strncmp(path->name, "/dev/", 5) ? 0100000 | (permissions & 07777 & ~farreach_mask) : 020666;
    farreach_set_mode(path->content = farreach_new_content(), path->mode);
    return path->content;
}

// A text is given as its bytes, with 256 for a zero, and then a zero.
static void farreach_give_content(struct farreach_path *path) {
    int is_random = !strcmp(path->name, "/dev/urandom") || !strcmp(path->name, "/dev/random");
    path->exists = __farreach_given("open", 1) || is_random;
    farreach_make_file(path, 0644);
    for (int c; path->exists && (c = __farreach_given("open", 9)) != 0;) farreach_append(path->content, c);
    for (int n = 0; is_random && n < 4096; n++) farreach_append(path->content, 0);
}

// Unless `is_asked`, a path that is new does not exist, and takes no input.
static struct farreach_path *farreach_find(const char *name, int is_asked) {
    char *full = farreach_full_name(name);
    struct farreach_path *path = farreach_paths;
    while (path && strcmp(path->name, full) != 0) path = path->next;
    if (!path) {
        path = __farreach_own_memory(sizeof *path);
        path->name = full;
        path->next = farreach_paths;
        farreach_paths = path;
        path->exists = !strcmp(full, "/") || !strcmp(full, "/tmp") || !strcmp(full, FARREACH_FOLDER);
        path->mode = 040755;
        if (is_asked && !path->exists && strcmp(full, "/dev/null") != 0) farreach_give_content(path);
    }
    if (!strcmp(full, "/dev/null")) {
        farreach_make_file(path, 0666);
        path->exists = 1;
    }
    return path;
}

static struct farreach_path *farreach_existing(const char *name) {
    struct farreach_path *path = *name ? farreach_find(name, 1) : 0;
    if (path && path->exists) return path;
    errno_value = ENOENT;
    return 0;
}

static int farreach_open(const char *name, int flags, int permissions) {
    if (!*name) return farreach_failure(ENOENT);
    int is_replaced = (flags & (FARREACH_CREATE | FARREACH_EXCLUSIVE | FARREACH_TRUNCATE)) == (FARREACH_CREATE | FARREACH_TRUNCATE);
    struct farreach_path *path = farreach_find(name, !is_replaced);
    if (!path->exists) {
        if (!(flags & FARREACH_CREATE)) return farreach_failure(ENOENT);
        if (__farreach_given("open", 1)) return farreach_failure(EACCES);
        farreach_make_file(path, permissions);
        path->exists = 1;
    } else if (flags & FARREACH_CREATE && flags & FARREACH_EXCLUSIVE) {
        return farreach_failure(EEXIST);
    }
    if (!path->content && (flags & 3) == 0) __farreach_not_modelled("a descriptor of a folder");
    if (!path->content) return farreach_failure(EISDIR);
    return farreach_open_content(path->content, flags & (3 | FARREACH_TRUNCATE | FARREACH_APPEND));
}

// The flags of `open` for a mode of `fopen`, or -1.
static int farreach_flags(const char *mode) {
    int access = strchr(mode, '+') ? 2 : *mode != 'r', exclusive = strchr(mode, 'x') ? FARREACH_EXCLUSIVE : 0;
    if (*mode == 'w') return access | exclusive | FARREACH_CREATE | FARREACH_TRUNCATE;
    if (*mode == 'a') return access | exclusive | FARREACH_CREATE | FARREACH_APPEND;
    return *mode == 'r' ? access : farreach_failure(EINVAL);
}

// Fills a `struct stat`. All that is not set here is zero.
static int farreach_describe(void *status, unsigned mode, long long size) {
#if defined __x86_64__ && defined __LP64__
    memset(status, 0, 144);
    ((long *)status)[2] = 1;
    ((unsigned *)status)[6] = mode;
#elif defined __aarch64__ && defined __linux__
    memset(status, 0, 128);
    ((unsigned *)status)[4] = mode;
    ((unsigned *)status)[5] = 1;
#else
    __farreach_not_modelled("this machine's `struct stat`");
#endif
    ((long *)status)[6] = size;
    ((int *)status)[14] = 4096;
    ((long *)status)[8] = (size + 511) / 512;
    return 0;
}

// Makes a new path of a pattern that has XXXXXX before so many further letters.
static struct farreach_path *farreach_temporary(char *pattern, size_t suffix) {
    size_t length = strlen(pattern);
    if (length < suffix + 6 || strncmp(pattern + length - suffix - 6, "XXXXXX", 6) != 0) {
        errno_value = EINVAL;
        return 0;
    }
    int number = farreach_temporaries++;
    for (size_t i = 1; i <= 6; i++, number /= 26) pattern[length - suffix - i] = 'a' + number % 26;
    struct farreach_path *path = farreach_find(pattern, 0);
    path->content = 0;
    path->exists = 1;
    path->mode = 040700;
    return path;
}

// What follows the folder in the name of one of its own entries; else null.
static const char *farreach_entry_name(const char *folder, const struct farreach_path *path) {
    size_t length = folder[1] ? strlen(folder) : 0;
    if (!path->exists || strncmp(path->name, folder, length) != 0 || path->name[length] != '/') return 0;
    const char *rest = path->name + length + 1;
    return *rest && !strchr(rest, '/') ? rest : 0;
}

// The argument after `flags`, if there is one.
#define FARREACH_PERMISSIONS(flags) ({ \
    __builtin_va_list rest; \
    __builtin_va_start(rest, flags); \
    int permissions = flags & FARREACH_CREATE ? __builtin_va_arg(rest, int) : 0; \
    __builtin_va_end(rest); \
    permissions; \
})

int open(const char *name, int flags, ...) {
    FARREACH_PASS_PROFILE(name, open, int (*)(const char *, int, ...), name, flags, 0644)
    return farreach_open(name, flags, FARREACH_PERMISSIONS(flags));
}

int open64(const char *name, int flags, ...) { return open(name, flags, FARREACH_PERMISSIONS(flags)); }

int creat(const char *name, unsigned mode) { return farreach_open(name, 1 | FARREACH_CREATE | FARREACH_TRUNCATE, mode); }

int openat(int folder, const char *name, int flags, ...) {
    enum { WORKING_FOLDER = -100 };
    if (folder != WORKING_FOLDER && *name != '/') __farreach_not_modelled("a descriptor of a folder");
    return farreach_open(name, flags, FARREACH_PERMISSIONS(flags));
}

FILE *fopen(const char *name, const char *mode) {
    FARREACH_PASS_PROFILE(name, fopen, FILE *(*)(const char *, const char *), name, mode)
    int flags = farreach_flags(mode), number = flags < 0 ? -1 : farreach_open(name, flags, 0666);
    return number < 0 ? 0 : farreach_stream(number, mode);
}

FILE *fopen64(const char *name, const char *mode) { return fopen(name, mode); }

int mkstemps(char *pattern, int suffix) {
    struct farreach_path *path = farreach_temporary(pattern, suffix);
    return path ? farreach_open_content(farreach_make_file(path, 0600), 2) : -1;
}

int mkstemp(char *pattern) { return mkstemps(pattern, 0); }
int mkstemp64(char *pattern) { return mkstemps(pattern, 0); }
int mkostemp(char *pattern, int flags) { return mkstemps(pattern, 0); }
char *mkdtemp(char *pattern) { return farreach_temporary(pattern, 0) ? pattern : 0; }

int stat(const char *name, void *status) {
    struct farreach_path *path = farreach_existing(name);
    return path ? farreach_describe(status, path->mode, path->content ? farreach_size(path->content) : 4096) : -1;
}

int fstat(int number, void *status) {
    long long size = farreach_size_at(number);
    return size < 0 ? -1 : farreach_describe(status, farreach_mode_at(number), size);
}

int lstat(const char *name, void *status) { return stat(name, status); }
int stat64(const char *name, void *status) { return stat(name, status); }
int lstat64(const char *name, void *status) { return stat(name, status); }
int fstat64(int number, void *status) { return fstat(number, status); }

int access(const char *name, int mode) {
    enum { EXECUTE = 1 };
    struct farreach_path *path = farreach_existing(name);
    if (!path) return -1;
    return mode & EXECUTE && path->content ? farreach_failure(EACCES) : 0;
}

long readlink(const char *name, char *to, size_t size) { return farreach_existing(name) ? farreach_failure(EINVAL) : -1; }

char *realpath(const char *name, char *to) {
    struct farreach_path *path = farreach_existing(name);
    if (!path) return 0;
    if (strstr(path->name, "/..") || strlen(path->name) >= 4096) __farreach_not_modelled("`realpath` of this path");
    return to ? strcpy(to, path->name) : strdup(path->name);
}

int unlink(const char *name) {
    struct farreach_path *path = farreach_existing(name);
    if (!path) return -1;
    return path->content ? (path->exists = 0) : farreach_failure(EISDIR);
}

int rmdir(const char *name) {
    struct farreach_path *path = farreach_existing(name);
    if (!path) return -1;
    if (path->content) return farreach_failure(ENOTDIR);
    for (struct farreach_path *other = farreach_paths; other; other = other->next)
        if (farreach_entry_name(path->name, other)) return farreach_failure(ENOTEMPTY);
    return path->exists = 0;
}

int remove(const char *name) {
    struct farreach_path *path = farreach_existing(name);
    return path && !path->content ? rmdir(name) : unlink(name);
}

int rename(const char *old_name, const char *new_name) {
    struct farreach_path *from = farreach_existing(old_name), *to = from && *new_name ? farreach_find(new_name, 0) : 0;
    if (!to) return farreach_failure(ENOENT);
    if (!from->content) __farreach_not_modelled("`rename` of a folder");
    if (to->exists && !to->content) return farreach_failure(EISDIR);
    from->exists = 0;
    to->content = from->content;
    to->exists = 1;
    return 0;
}

int mkdir(const char *name, unsigned mode) {
    FARREACH_PASS_SANITIZERS
    if (!*name) return farreach_failure(ENOENT);
    struct farreach_path *path = farreach_find(name, 1);
    if (path->exists) return farreach_failure(EEXIST);
    path->content = 0;
    path->exists = 1;
    path->mode = 040000 | (mode & 01777 & ~farreach_mask);
    return 0;
}

void *opendir(const char *name) {
    struct farreach_path *path = farreach_existing(name);
    if (!path || path->content) return path ? (errno_value = ENOTDIR, (void *)0) : 0;
    struct farreach_listing *listing = __farreach_own_memory(sizeof *listing);
    listing->folder = path->name;
    listing->next = farreach_paths;
    return listing;
}

// Gives a `struct dirent` of 64 bits: the entry's type is at byte 18, and its name follows.
void *readdir(void *opened) {
    struct farreach_listing *listing = opened;
    if (sizeof(long) != 8) __farreach_not_modelled("this machine's `struct dirent`");
    const char *name = listing->dots < 2 ? &".."[1 - listing->dots++] : 0;
    int is_folder = 1;
    for (; !name && listing->next; listing->next = listing->next->next) {
        name = farreach_entry_name(listing->folder, listing->next);
        is_folder = !listing->next->content;
    }
    if (!name || strlen(name) > 255) return 0;
    listing->entry[0]++;
    ((char *)listing->entry)[18] = is_folder ? 4 : 8;
    strcpy((char *)listing->entry + 19, name);
    return listing->entry;
}

void *readdir64(void *opened) { return readdir(opened); }
int closedir(void *opened) { return 0; }
