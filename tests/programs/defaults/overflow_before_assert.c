// expect: reachable
// replay: no, it gets there through undefined behaviour
// An execution goes on after an overflow, and breaks the assertion. Input: 2147483647
#include <assert.h>
extern int __VERIFIER_nondet_int(void);
int main(void) { int n = __VERIFIER_nondet_int(); if (n < 0) return 0; int size = n + 8; assert(size > 0); }
