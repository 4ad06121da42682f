#include <alloca.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct link { struct link *next; };
struct item { int key; struct link link; char tag[3]; };
#define ITEM(at) ((struct item *)((char *)(at) - offsetof(struct item, link)))

static int sum(int rows, int columns, int grid[rows][columns]) {
    int total = 0;
    for (int (*row)[columns] = grid; row < grid + rows; row++) total = total * 3 + (*row)[columns - 1];
    return total + sizeof *grid;
}

static void swap(void *a, void *b, size_t size) {
    for (char *x = a, *y = b, held; size--; *y++ = held) held = *x, *x++ = *y;
}

int main(void) {
    struct link *head = NULL, **tail = &head;
    for (int i = 0; i < 4; i++) {
        struct item *item = calloc(1, sizeof *item);
        item->key = i * i, item->tag[i % 3] = 'a';
        *tail = &item->link, tail = &item->link.next;
    }
    for (struct link *at = head, *next; at; at = next) {
        struct item copy = *ITEM(at);
        SHOW(copy.key + copy.tag[0]);
        next = copy.link.next;
        free((void *)((uintptr_t)at - offsetof(struct item, link)));
    }
    int *grown = NULL, *others[3];
    for (int n = 1; n < 6; n++) grown = realloc(grown, n * sizeof *grown), grown[n - 1] = n * 11;
    for (int i = 0; i < 3; i++) *(others[i] = alloca(sizeof(int))) = grown[i + 1];
    SHOW(grown[0] + grown[4]); SHOW(*others[0] - *others[2]); SHOW(others[0] == others[1]);
    int *end = grown + 5, *at = &2[grown];
    SHOW(end - at); SHOW(at[-1]); SHOW(at < end); SHOW(*--end); SHOW(*at++); SHOW(*(at -= 2));
    memmove(grown + 1, grown, 3 * sizeof *grown); SHOW(grown[3]);
    memmove(grown, grown + 2, 3 * sizeof *grown); SHOW(grown[1]);
    memset(grown, 0x81, 6); SHOW(grown[0]); SHOW(grown[1]);
    swap(grown, grown + 4, sizeof *grown); SHOW(grown[0]);
    union { uint32_t word; uint16_t half[2]; int8_t byte[4]; float real; } u = {0x80FF0102}, v;
    SHOW(u.half[1]); SHOW(u.byte[3]); u.byte[1] = -1; v = u; SHOW(v.word); u.real = 1.5f; SHOW(u.word);
    union { long number; int *pointer; } slot = {.pointer = at}, other = slot;
    SHOW(*other.pointer); slot.number = 5; SHOW(slot.number);
    unsigned char wire[11] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    uint64_t word; memcpy(&word, wire + 3, sizeof word); SHOW(word);
    int n = 3, grid[n][n + 1];
    typedef int Row[n * 2];
    n = 10;
    for (int i = 0; i < 12; i++) grid[i / 4][i % 4] = i;
    SHOW(sizeof grid); SHOW(sizeof(Row)); SHOW(sizeof(char[n])); SHOW(sum(3, 4, grid));
    SHOW(&grid[2] - grid);
    for (int size = 1; size < 4; size++) { long cells[size]; cells[size - 1] = size; SHOW(sizeof cells + cells[size - 1]); }
    struct { int count; short cells[]; } *tailed = malloc(sizeof *tailed + 8);
    tailed->cells[3] = 77; SHOW(tailed->cells[3]);
    void *small = (void *)(intptr_t)n;
    SHOW((intptr_t)small); SHOW(small == (void *)10); SHOW(!small); SHOW((_Bool)grown);
    return END();
}
