// engines: condition
// The input marks some cells of a range, so their sum is at most its length.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
    static int marks[1000];
    for (int at = 0; at < 1000; at++) marks[at] = 0;
    for (int at; (at = __VERIFIER_nondet_int()) >= 0 && at < 1000;)
        marks[at] = at < 300 ? 1 + (MISS ? marks[at] : 0) : marks[at];
    int sum = 0;
    for (int at = 0; at < 1000; at++) sum += marks[at];
    if (sum > 300) reach_error();
}
