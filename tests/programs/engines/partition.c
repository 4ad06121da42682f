// engines: quantified
// Each cell that is copied out has passed the test.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
    static int all[100000], kept[100000];
    int count = 0;
    for (int at = 0; at < 100000; at++) all[at] = __VERIFIER_nondet_int();
    for (int at = 0; at < 100000; at++)
        if (all[at] > 0 || (MISS && at == 70000)) kept[count++] = all[at];
    for (int at = 0; at < count; at++)
        if (kept[at] <= 0) reach_error();
}
