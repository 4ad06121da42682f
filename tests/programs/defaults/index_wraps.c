// expect: reachable
// replay: no, it gets there through undefined behaviour
// Adding a size_t that has wrapped below zero steps back. Input: 0
#include <stddef.h>
extern void reach_error(void);
extern unsigned long __VERIFIER_nondet_ulong(void);
int main(void) { char a[4] = "xabc"; char *p = a + 1; size_t i = __VERIFIER_nondet_ulong() % 3; if (p[i - 1] == 'x') reach_error(); }
