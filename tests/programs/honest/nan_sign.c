// expect: reachable
// Clang folds 0.0 / 0.0 to the positive NaN, though x86 gives the negative one.
#include <math.h>
extern void reach_error(void);
int main(void) { double n = 0.0 / 0.0; if (!signbit(n)) reach_error(); }
