// expect: reachable
// entry: decoded_length
// A URL decoder checks the two hex digits of each escape in a helper.
extern void reach_error(void);

static int hex_value(char c) {
    if (c >= '0' && c <= '9') return c - '0';
    if (c >= 'A' && c <= 'F') return c - 'A' + 10;
    return -1;
}

long decoded_length(const char *url) {
    long length = 0, hidden_slashes = 0;
    for (; *url && *url != '#'; length++) {
        if (*url++ != '%') continue;
        int high = hex_value(*url++);
        if (high < 0) return -1;
        int low = hex_value(*url++);
        if (low < 0) return -1;
        if (high * 16 + low == '/') hidden_slashes++;
    }
    if (*url == '#' && length == 20000 && hidden_slashes == 512) reach_error();
    return length;
}
