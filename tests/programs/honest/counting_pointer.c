// expect: reachable
// replay: no, it gets there through undefined behaviour
// A pointer that is made of a number may count down to null. Input: 1
extern void reach_error(void);
extern long __VERIFIER_nondet_long(void);
int main(void) { char *p = (char *)__VERIFIER_nondet_long(); if (p) { p--; if (!p) reach_error(); } }
