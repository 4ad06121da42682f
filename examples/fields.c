// Two functions on text. Each reads one byte too many, unless MENDED is defined.
#include <stddef.h>

// The number of fields of a line, in which a backslash escapes the next character.
size_t count_fields(const char *line) {
    size_t fields = 1;
    for (size_t at = 0; line[at] != 0; at++) {
#ifdef MENDED
        if (line[at] == '\\' && line[at + 1] != 0) at++;
#else
        if (line[at] == '\\') at++;
#endif
        else if (line[at] == ',') fields++;
    }
    return fields;
}

// Whether a buffer, which need not end in a NUL, holds a CR and then an LF.
int has_line_end(const char *bytes, size_t count) {
    for (size_t at = 0; at < count; at++) {
#ifdef MENDED
        if (at + 1 == count) break;
#endif
        if (bytes[at] == '\r' && bytes[at + 1] == '\n') return 1;
    }
    return 0;
}
