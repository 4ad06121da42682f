// Copies a quoted string into a buffer. A string that fills the buffer leaves no room for its NUL.
#include <stddef.h>
#include <stdint.h>

#define CAPACITY 65536
#ifndef LONGEST
#define LONGEST CAPACITY // CAPACITY - 1 mends it
#endif

char buffer[CAPACITY];

int LLVMFuzzerTestOneInput(const uint8_t *text, size_t size) {
    size_t length = 0;
    if (size == 0 || text[0] != '"') return 0;
    for (size_t at = 1; at < size; at++) {
        if (text[at] == '"') {
            buffer[length] = 0;
            return 0;
        }
        if (length == LONGEST) return 0;
        buffer[length++] = text[at];
    }
    return 0;
}
