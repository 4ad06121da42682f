// expect: reachable
// flags: --check bounds
// replay: no, it gets there through undefined behaviour
// The overrun needs a wrapped size. Input: 1073741825
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);
int main(void) { int n = __VERIFIER_nondet_int(); if (n < 2) return 0; int bytes = n * 4; int *p = malloc(bytes); if (!p) return 0; p[1] = 0; free(p); }
