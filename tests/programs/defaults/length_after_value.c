// expect: unreachable
// entry: find_byte
// flags: --check bounds
// The integer beside the pointer is the byte sought; `size` bounds the accesses, so it is the length.
#include <stddef.h>

const void *find_byte(const void *haystack, int wanted, size_t size) {
    const unsigned char *at = haystack;
    for (; size; size--, at++)
        if (*at == (unsigned char)wanted) return at;
    return NULL;
}
