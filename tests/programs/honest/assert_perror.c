// expect: reachable
// replay: no, its message is not an assertion's
// assert_perror is an assertion.
#define _GNU_SOURCE
#include <assert.h>
int main(int argc, char **argv) {
    assert(argc > 0);
    assert_perror(argc - 1);
    return 0;
}
