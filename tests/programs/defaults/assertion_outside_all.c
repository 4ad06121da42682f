// expect: reachable
// flags: --check all
// replay: no, no sanitizer reports an assertion
// `--check all` includes the assertions.
#include <assert.h>
int main(void) { int n = 3; assert(n == 4); }
