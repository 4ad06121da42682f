// expect: reachable
// entry: split_row
// A CSV row: commas split fields only outside quotes, and a doubled quote is an escape.
#include <stdbool.h>
#include <stddef.h>
extern void reach_error(void);

void split_row(const char *row, size_t size) {
    size_t fields = 1, escaped = 0, quoted_commas = 0;
    bool quoted = false;
    for (size_t i = 0; i < size; i++) {
        if (row[i] == '"') {
            if (quoted && i + 1 < size && row[i + 1] == '"') {
                escaped++;
                i++;
            } else {
                quoted = !quoted;
            }
        } else if (row[i] == ',') {
            if (quoted) quoted_commas++;
            else fields++;
        } else if (row[i] == '\n' && !quoted) {
            break;
        }
    }
    if (!quoted && fields == 16385 && escaped == 300 && quoted_commas == 25) reach_error();
}
