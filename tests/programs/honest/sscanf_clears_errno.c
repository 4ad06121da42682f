// expect: reachable
// glibc's sscanf clears errno at the end of its input.
#include <errno.h>
#include <stdio.h>
extern void reach_error(void);
int main(void) { int x; errno = EIO; if (sscanf("", "%d", &x) == EOF && errno != EIO) reach_error(); }
