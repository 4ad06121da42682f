// expect: reachable
// replay: no, it gets there through undefined behaviour
// The index leaves its member, and the write lands in the next. Input: 8
#include <assert.h>
extern int __VERIFIER_nondet_int(void);
struct user { char name[8]; int is_admin; };
int main(void) { struct user u = {{0}, 0}; int n = __VERIFIER_nondet_int(); if (n < 0 || n > 8) return 0; u.name[n] = 1; assert(!u.is_admin); }
