// engines: unrolling
// A loop and a cascade of shifts find the same parity.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
    unsigned short word = __VERIFIER_nondet_int();
    unsigned slow = 0, fast = word;
    for (unsigned rest = word; rest; rest >>= 1) slow ^= rest & 1;
    for (int shift = MISS ? 4 : 8; shift; shift /= 2) fast ^= fast >> shift;
    if (slow != (fast & 1)) reach_error();
}
