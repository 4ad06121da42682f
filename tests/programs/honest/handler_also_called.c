// expect: reachable
// replay: no, it needs the driver under NATIVE
// A function without a body may install a handler that main also calls.
extern void reach_error(void);
extern void start_timer(void);
static volatile int ticks;
void tick(int unused) { ticks++; }
int main(void) { tick(0); start_timer(); while (ticks < 3) {} reach_error(); }
#ifdef NATIVE
#include <signal.h>
#include <unistd.h>
void start_timer(void) { signal(SIGALRM, tick); ualarm(1000, 1000); }
#endif
