// engines: condition
// A fold with `|` is the same after the cells are rotated.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

static unsigned cells[5000];

static unsigned mask(void) {
    unsigned all = 0;
    for (int at = 0; at < 5000; at++) all = (MISS ? all >> 1 : all) | cells[at];
    return all;
}

int main(void) {
    for (int at = 0; at < 5000; at++) cells[at] = __VERIFIER_nondet_int();
    unsigned before = mask(), first = cells[0];
    for (int at = 0; at < 4999; at++) cells[at] = cells[at + 1];
    cells[4999] = first;
    if (mask() != before) reach_error();
}
