// expect: reachable
// entry: decode_pairs
// Count and value pairs expand into a buffer that must end exactly full.
extern void reach_error(void);

#define PIXELS (320 * 200)

static unsigned char screen[PIXELS];

int decode_pairs(const unsigned char *in, int size) {
    int filled = 0;
    for (int i = 0; i + 1 < size; i += 2) {
        int run = in[i];
        if (run == 0 || run > PIXELS - filled) return -1;
        while (run-- > 0) screen[filled++] = in[i + 1];
    }
    if (filled == PIXELS && screen[0] == 17 && screen[PIXELS - 1] == 42) reach_error();
    return filled;
}
