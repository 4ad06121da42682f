// Options, sorting, wide strings and the rarer string functions, on generated arguments.
#define _GNU_SOURCE
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <wchar.h>
#include "generator.h"

#define PLACE(found, start) SHOW((found) ? (const char *)(found) - (const char *)(start) : -1)
static int sign(int number) { return (number > 0) - (number < 0); }

static void options(void) {
    static int flag;
    static const struct option named[] = {{"all", 0, 0, 'a'}, {"also", 2, 0, 'o'}, {"bind", 1, 0, 'b'}, {"flag", 0, &flag, 5}, {0}};
    char *words[8] = {"program"};
    int count = 1 + below(6), is_long = below(2), option;
    for (int at = 1; at < count; at++)
        words[at] = (char *)ANY("-a", "-ab", "-b", "-bx", "-o", "-oy", "-z", "-", "--", "file", "--all", "--al", "--also=1", "--b", "--flag", "--no");
    const char *letters = ANY("ab:o::", "+ab:", "-ab:", ":ab:");
    optind = opterr = 0;
    do {
        option = is_long ? getopt_long(count, words, letters, named, 0) : getopt(count, words, letters);
        SHOW(option); SHOW(optind); SHOW(optarg ? digest(optarg, strlen(optarg)) : 1); SHOW(flag);
        if (option == '?') SHOW(optopt);
    } while (option != -1);
    for (int at = 1; at < count; at++) SHOW(digest(words[at], strlen(words[at])));
}

static int by_tens(const void *a, const void *b) { return *(const short *)a / 10 - *(const short *)b / 10; }

static void sorting(void) {
    short keys[9];
    size_t count = below(10);
    for (size_t at = 0; at < count; at++) keys[at] = below(60);
    qsort(keys, count, sizeof *keys, by_tens);
    SHOW(digest(keys, count * sizeof *keys));
}

static void strings(void) {
    char a[8] = "", b[4] = "", room[24] = "0123456789abcdefghijklm";
    wchar_t wide_a[8] = L"", wide_b[4] = L"", wide_room[24] = L"xy";
    for (int at = below(8); at-- > 0;) wide_a[at] = a[at] = "abAB1"[below(5)];
    for (int at = below(4); at-- > 0;) wide_b[at] = b[at] = "abAB1"[below(5)];
    size_t n = below(8);
    PLACE(strcasestr(a, b), a); PLACE(memmem(a, n, b, strlen(b)), a); PLACE(strchrnul(a, *b), a);
    PLACE(index(a, *b), a); PLACE(rindex(a, *b), a); PLACE(rawmemchr(a, 0), a); SHOW(sign(strcoll(a, b)));
    char *end = stpncpy(room, a, n);
    end = mempcpy(end, b, 3);
    end = memccpy(end, a, 'B', n);
    bcopy(room, room + 2, n);
    explicit_bzero(room + 20, 2);
    PLACE(end, room); SHOW(digest(room, sizeof room)); SHOW(strtoimax(a, 0, 16)); SHOW(ffsll(next() << n));
    SHOW(wcslen(wide_a)); SHOW(wcsnlen(wide_a, n)); SHOW(sign(wcscmp(wide_a, wide_b))); SHOW(sign(wcsncmp(wide_a, wide_b, n)));
    SHOW(sign(wmemcmp(wide_a, wide_b, n / 2))); PLACE(wcschr(wide_a, *b), wide_a); PLACE(wcsrchr(wide_a, *b), wide_a);
    PLACE(wmemchr(wide_a, *b, n), wide_a);
    wcsncat(wcscat(wide_room, wide_b), wide_a, n);
    wmemmove(wide_room + 1, wide_room, n);
    wmemset(wcsncpy(wide_room + 14, wide_b, n) + 8, L'z', 1);
    wmemcpy(wcscpy(wide_room + 18, wide_b), wide_a, 1);
    SHOW(digest(wide_room, sizeof wide_room));
}

int main(void) {
    for (int round = 0; round < 200; round++) { options(); sorting(); strings(); }
    return END();
}
