// expect: reachable
// fputs and fflush write the buffer that fmemopen was given.
#include <stdio.h>
extern void reach_error(void);
static char text[32];
static FILE *open_text(void) { return fmemopen(text, sizeof text, "w"); }
int main(void) { FILE *f = open_text(); text[0] = 0; fputs("hi", f); fflush(f); if (text[0] == 'h') reach_error(); }
