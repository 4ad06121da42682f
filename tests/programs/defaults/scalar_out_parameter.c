// expect: unreachable
// entry: next_word
// flags: --check bounds
// Pointers that are never indexed lead to one number each.
#include <stddef.h>

int next_word(const char *text, size_t size, size_t *position, size_t *length) {
    size_t at = *position;
    while (at < size && text[at] != ' ') at++;
    *length = at - *position;
    *position = at;
    return at < size;
}
