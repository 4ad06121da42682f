// The terminator of a name of exactly 300 letters lands past the buffer.
#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    volatile char name[300];
    size_t length = 0;
    while (length < size && data[length] >= 'a' && data[length] <= 'z') {
        if (length == sizeof name) return 0;
        name[length] = (char)data[length];
        length++;
    }
    name[length] = 0;
    return 0;
}
