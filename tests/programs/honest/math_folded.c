// expect: reachable
// replay: no, it needs GCC
// GCC folds the call to another value than glibc's log10 gives.
#include <math.h>
extern void reach_error(void);
int main(void) { volatile double x = 11; if (log10(x) != log10(11.0)) reach_error(); }
