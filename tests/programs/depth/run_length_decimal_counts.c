// expect: reachable
// entry: expand_text
// Runs are written as text, such as 12a3b, with counts of at most two digits.
extern void reach_error(void);

void expand_text(const char *s) {
    unsigned column = 0, rows = 0, walls = 0;
    while (*s != '!') {
        unsigned count = 0;
        for (int digits = 0; digits < 2 && *s >= '0' && *s <= '9'; digits++)
            count = count * 10 + (unsigned)(*s++ - '0');
        char cell = *s++;
        if (cell != 'a' && cell != 'b') return;
        if (count == 0) count = 1;
        do {
            walls += cell == 'b';
            if (++column == 80) {
                column = 0;
                rows++;
            }
        } while (--count);
    }
    if (rows == 600 && column == 0 && walls == 1800) reach_error();
}
