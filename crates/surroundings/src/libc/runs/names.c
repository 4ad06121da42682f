// The parts of a path, for runs.

// The one of GNU.
char *basename(char *path) {
    char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static size_t without_last_slashes(const char *path, size_t length) {
    while (length > 0 && path[length - 1] == '/') length--;
    return length;
}

// The one of POSIX.
char *__xpg_basename(char *path) {
    if (!path || !*path) return ".";
    size_t length = without_last_slashes(path, strlen(path));
    if (length == 0) return basename(path) - 1;
    if (path[length]) path[length] = 0;
    return basename(path);
}

// Just two slashes at the start stay.
char *dirname(char *path) {
    if (!path || !*path) return ".";
    size_t length = without_last_slashes(path, strlen(path));
    while (length > 0 && path[length - 1] != '/') length--;
    length = without_last_slashes(path, length);
    if (length == 0 && *path != '/') return ".";
    path[length ? length : strspn(path, "/") == 2 ? 2 : 1] = 0;
    return path;
}
