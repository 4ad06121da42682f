// expect: reachable
// entry: unpack_bits
// A signed header byte selects a literal block, a repeated byte or nothing.
extern void reach_error(void);

long unpack_bits(const signed char *in, long size) {
    static signed char row[40960];
    const signed char *end = in + size;
    signed char *out = row;
    long literals = 0;
    while (in < end) {
        int header = *in++;
        if (header == -128) continue;
        int count = header >= 0 ? header + 1 : 1 - header;
        if (count > row + sizeof row - out) return -1;
        if (header >= 0) {
            if (count > end - in) return -1;
            literals += count;
            do *out++ = *in++; while (--count);
        } else {
            if (in == end) return -1;
            do *out++ = *in; while (--count);
            in++;
        }
    }
    if (out - row == 40000 && literals == 12345) reach_error();
    return out - row;
}
