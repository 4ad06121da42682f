// expect: reachable
// flags: --check bounds
// glibc's old modifier Z stands for a size_t. Input: -1
#include <stdio.h>
extern long __VERIFIER_nondet_long(void);
int main(void) { char b[12]; sprintf(b, "%Zu", (size_t)__VERIFIER_nondet_long()); return b[0]; }
