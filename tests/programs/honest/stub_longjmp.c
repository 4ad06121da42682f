// expect: reachable
// replay: no, it needs the driver under NATIVE
// A function without a body may jump back to setjmp.
#include <setjmp.h>
extern void reach_error(void);
extern void decode(jmp_buf on_error);
int main(void) { jmp_buf b; if (setjmp(b)) reach_error(); else decode(b); }
#ifdef NATIVE
void decode(jmp_buf b) { longjmp(b, 1); }
#endif
