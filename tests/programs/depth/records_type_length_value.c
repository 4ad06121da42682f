// expect: reachable
// entry: scan_options
// Records of varying size: each length byte says how far to step to the next.
extern void reach_error(void);

enum { PAD = 0, NAME = 1, ADDRESS = 2, END = 255 };

int scan_options(const unsigned char *data, unsigned size) {
    unsigned at = 0, addresses = 0, name_bytes = 0;
    while (at < size && data[at] != END) {
        unsigned char type = data[at++];
        if (type == PAD) continue;
        if (at == size) return -1;
        unsigned length = data[at++];
        if (length > size - at) return -1;
        if (type == NAME) name_bytes += length;
        else if (type == ADDRESS && length == 4) addresses++;
        else return -1;
        at += length;
    }
    if (at == size) return -1;
    if (addresses == 12000 && name_bytes == 1000) reach_error();
    return 0;
}
