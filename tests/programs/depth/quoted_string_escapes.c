// expect: reachable
// entry: scan_string
// A tokeniser walks a quoted string; an escape takes two characters and yields one.
extern void reach_error(void);

int scan_string(const char *p) {
    int length = 0, newlines = 0;
    if (*p++ != '"') return -1;
    while (*p != '"') {
        if (*p == '\0') return -1;
        if (*p == '\\') {
            switch (*++p) {
            case 'n': newlines++; break;
            case 't': case '\\': case '"': break;
            default: return -1;
            }
        }
        p++;
        length++;
    }
    if (length == 32768 && newlines == 1200) reach_error();
    return length;
}
