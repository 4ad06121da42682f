// expect: unknown
// No input makes a clock go back, though one may be set.
#include <time.h>
void reach_error(void);
int main(void) { time_t start = time(0); if (time(0) < start) reach_error(); }
