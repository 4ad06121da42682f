// expect: unreachable
// Libraries differ only in the last digits.
#include <math.h>
void reach_error(void);
int main(void) { if (log10(11.0) < 1.04 || sin(0.0) != 0) reach_error(); }
