// expect: reachable
// replay: no, it needs the real library
// A handler that the program has installed may run within a call of the library.
#include <signal.h>
#include <unistd.h>
extern void reach_error(void);
static int fired;
static void on_alarm(int s) { fired = 1; }
static void arm(void) { signal(SIGALRM, on_alarm); ualarm(20000, 0); }
int main(void) {
    arm();
    fired = 0;
    sleep(1);
    if (fired) reach_error();
    return 0;
}
