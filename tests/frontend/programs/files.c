#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

static unsigned long long hash(const char *bytes, size_t count) {
    unsigned long long sum = count;
    while (count--) sum = sum * 131 + (unsigned char)*bytes++;
    return sum;
}

static void streams(void) {
    char text[64] = "", *line = NULL;
    size_t room = 0;
    int number = 0;
    FILE *file = tmpfile();
    SHOW(fprintf(file, "%d %s\n", 42, "words")); SHOW(fputc('x', file)); SHOW(fwrite("yz\n", 1, 3, file));
    SHOW(ftell(file));
    rewind(file);
    SHOW(fscanf(file, "%d", &number)); SHOW(number); SHOW(getline(&line, &room, file)); SHOW(hash(line, strlen(line)));
    SHOW(ungetc('q', file)); SHOW(ftell(file)); SHOW(fread(text, 1, sizeof text, file)); SHOW(hash(text, 8));
    SHOW(!!feof(file)); SHOW(fseek(file, -2, SEEK_END)); SHOW(!!feof(file)); SHOW(fgetc(file));
    SHOW(fseek(file, -100, SEEK_CUR)); SHOW(errno); SHOW(fclose(file));
    free(line);

    file = fmemopen(strcpy(text, "ab\ncd"), 5, "r");
    char part[8];
    SHOW(strlen(fgets(part, sizeof part, file))); SHOW(getc(file)); SHOW(getc(file)); SHOW(getc(file));
    SHOW(fclose(file));

    file = open_memstream(&line, &room);
    fputs("one", file); fprintf(file, "%5d", 7);
    SHOW(fflush(file)); SHOW(room);
    fputc('!', file);
    SHOW(fclose(file)); SHOW(hash(line, room + 1));
    free(line);
}

static void descriptors(void) {
    char name[] = "/tmp/modelXXXXXX", text[32] = "";
    struct stat status;
    int file = mkstemp(name), ends[2];
    SHOW(write(file, "0123456789", 10)); SHOW(lseek(file, 0, SEEK_CUR)); SHOW(pwrite(file, "ab", 2, 12));
    SHOW(pread(file, text, sizeof text, 8)); SHOW(hash(text, 8));
#ifdef __LP64__
    SHOW(fstat(file, &status)); SHOW(status.st_size); SHOW(status.st_mode);
    SHOW(stat(name, &status)); SHOW(status.st_size);
#endif
    SHOW(writev(file, (struct iovec[]){{"A", 1}, {"BC", 2}}, 2)); SHOW(ftruncate(file, 12));
    char *pages = mmap(NULL, 12, PROT_READ, MAP_PRIVATE, file, 0);
    SHOW(hash(pages, 16)); SHOW(munmap(pages, 12)); SHOW(close(file));

    FILE *stream = fopen(name, "a");
    fputs("end", stream);
    SHOW(fclose(stream)); SHOW(access(name, R_OK));
    file = open(name, O_RDONLY);
    SHOW(read(file, text, sizeof text)); SHOW(hash(text, 15)); SHOW(read(file, text, 1));
    SHOW(close(file));
    SHOW(open(name, O_CREAT | O_EXCL | O_WRONLY, 0600)); SHOW(errno);
    SHOW(unlink(name)); SHOW(open(name, O_RDONLY)); SHOW(errno); SHOW(!fopen(name, "r"));

    SHOW(pipe(ends)); SHOW(write(ends[1], "through", 7)); SHOW(read(ends[0], text, 4)); SHOW(hash(text, 4));
}

int main(void) {
    streams();
    descriptors();
    return END();
}
