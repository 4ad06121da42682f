// expect: reachable
// Alternating white and black runs must fill each line of a page exactly.
extern unsigned short __VERIFIER_nondet_ushort(void);
extern void reach_error(void);

#define WIDTH 1728

int main(void) {
    unsigned lines = 0, column = 0;
    unsigned long ink = 0;
    _Bool black = 0;
    while (lines < 1100) {
        unsigned short run = __VERIFIER_nondet_ushort();
        if (run > WIDTH - column) return 1;
        for (; run > 0; run--) {
            column++;
            if (black) ink++;
        }
        black = !black;
        if (column == WIDTH) {
            column = 0;
            black = 0;
            lines++;
        }
    }
    if (ink == 123200) reach_error();
    return 0;
}
