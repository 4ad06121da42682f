// expect: reachable
// GCC takes abs(x) < 0 for false, even without optimising.
#include <limits.h>
#include <stdlib.h>
void reach_error(void);
int main(void) { volatile int x = INT_MIN; if (abs(x) < 0) return 0; reach_error(); }
