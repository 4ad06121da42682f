// expect: reachable
// replay: no, it needs GCC
// GCC's signbit of a float is negative.
#include <math.h>
extern void reach_error(void);
int main(void) { volatile float f = -1; if (signbit(f) > 0) return 0; reach_error(); }
