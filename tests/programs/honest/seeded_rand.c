// expect: unreachable
// One seed gives one sequence.
#include <assert.h>
#include <stdlib.h>
int main(void) { srand(1); int a = rand(); srand(1); assert(a == rand()); }
