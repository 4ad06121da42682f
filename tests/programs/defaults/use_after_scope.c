// expect: reachable
// replay: no, it gets there through undefined behaviour
// The place of a dead local may be used again.
#include <assert.h>
static void __attribute__((noinline)) fill(volatile int *p, int v) { for (int i = 0; i < 16; i++) p[i] = v; }
int main(void) { volatile int *p; { int a[16]; fill(a, 1); p = a; } { int b[16]; fill(b, 2); } assert(*p == 1); }
