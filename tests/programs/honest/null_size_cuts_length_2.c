// expect: reachable
// flags: --check all
// The same, with the negative length as an index. Input: -1, 0x74746574, 0x2172656d
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
struct message { char *body; int length; };
static unsigned char seen[16];
static void note(const struct message *m) {
    if (m->length < 16) seen[m->length] = 1;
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
    struct message m;
    m.body = p;
    m.length = n;
    note(&m);
    free(p);
    return 0;
}
