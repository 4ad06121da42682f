// expect: reachable
// replay: no, it gets there through undefined behaviour
// glibc clears the buffer before it reads it as an argument.
#include <stdio.h>
#include <string.h>
extern void reach_error(void);
int main(void) { char b[32] = "abc"; snprintf(b, sizeof b, "%s-x", b); if (strlen(b) != 5) reach_error(); }
