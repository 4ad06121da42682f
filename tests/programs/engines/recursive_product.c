// engines: quantified
// A contract that is proved by induction over the call.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

static int product(int a, int b) {
    if (b == 0) return 0;
    return product(a, b - 1) + (MISS && b == 900 ? 0 : a);
}

int main(void) {
    int a = __VERIFIER_nondet_int(), b = __VERIFIER_nondet_int();
    if (a < 0 || a > 1000 || b < 0 || b > 1000) return 0;
    if (product(a, b) != a * b) reach_error();
}
