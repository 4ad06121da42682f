// expect: reachable
// Which of two zeros is the least is left open.
#include <math.h>
void reach_error(void);
int main(void) {
    volatile double a = 0.0, b = -0.0;
    if (1 / fmin(a, b) < 0 && 1 / fmin(b, a) < 0) reach_error();
}
