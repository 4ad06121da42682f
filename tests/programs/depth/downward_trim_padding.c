// expect: reachable
// entry: trim_block
// Two downward scans strip zero padding, then find where the last line starts.
#include <stddef.h>
extern void reach_error(void);

size_t trim_block(const char *block, size_t size) {
    const char *end = block + size;
    while (end > block && end[-1] == '\0') end--;
    const char *line = end;
    while (line > block && line[-1] != '\n') line--;
    size_t padding = size - (size_t)(end - block);
    if (padding == 30000 && end - line == 4097 && line > block && *line == '#') reach_error();
    return size - padding;
}
