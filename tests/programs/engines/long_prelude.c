// engines: unrolling
// The first loop keeps its summary, so the bound is spent on the second alone.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
    int count = __VERIFIER_nondet_int();
    if (count < 1000000 || count > 2000000) return 0;
    unsigned total = 0, state = 1;
    for (int done = 0; done < count; done++) total += 4;
    for (int bit = 0; bit < 3; bit++) state = state << 1 ^ (total >> bit & 1);
    if (state == (MISS ? 9 : 10)) reach_error();
}
