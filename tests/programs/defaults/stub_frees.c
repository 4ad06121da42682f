// expect: reachable
// flags: --check all
// replay: no, it needs the driver under NATIVE
// A function without a body may free what it is given.
#include <stdlib.h>
extern void release(char *p);
int main(void) { char *p = malloc(4); if (!p) return 0; release(p); p[0] = 1; }
#ifdef NATIVE
void release(char *p) { free(p); }
#endif
