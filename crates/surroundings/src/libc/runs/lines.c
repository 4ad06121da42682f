// Reading by lines and without locks, for runs.

void *realloc(void *memory, size_t size);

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

size_t fread_unlocked(void *to, size_t size, size_t count, FILE *stream) { return fread(to, size, count, stream); }
char *fgets_unlocked(char *line, int size, FILE *stream) { return fgets(line, size, stream); }
