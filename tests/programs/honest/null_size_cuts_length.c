// expect: reachable
// Where a null pointer joins an allocation, its length may still be negative. Input: -1, 0x74746574, 0x2172656d
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void reach_error(void);
static int length;
static void use(char *p) {
    if (length < 0) reach_error();
    free(p);
}
static unsigned mix(unsigned a, unsigned b) {
    for (int i = 0; i < 8; i++) { a = (a ^ b ^ a >> 15) * 0x2c1b3c6du; b += a >> 7; }
    return a;
}
int main(void) {
    int n = __VERIFIER_nondet_int();
    unsigned a = __VERIFIER_nondet_uint(), b = __VERIFIER_nondet_uint();
    if (mix(a, b) != mix(0x74746574, 0x2172656d)) return 0;
    char *p = NULL;
    if (n > 0) p = malloc(n);
    length = n;
    use(p);
    return 0;
}
