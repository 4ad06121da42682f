// expect: reachable
// flags: --interrupt tick
// replay: no, it needs an interrupt
// The handler may run between two plain stores.
#include <assert.h>
static volatile int started;
static int low, high = 10;
void tick(void) { assert(low <= high); }
int main(void) { started = 1; low = 20; high = 30; started = 2; for (;;) {} }
