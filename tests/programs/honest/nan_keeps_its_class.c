// expect: unreachable
// Whichever NaN an operation gives, it is one, and fabs clears its sign.
#include <math.h>
void reach_error(void);
static double undefined[] = {0.0 / 0.0};
int main(void) {
    double n = undefined[0] + 1;
    if (n == n || signbit(fabs(n))) reach_error();
}
