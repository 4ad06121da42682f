// expect: reachable
// replay: no, it gets there through undefined behaviour
// A last member of four elements may have been allocated longer.
#include <stdlib.h>
extern void reach_error(void);
struct m { int n; char text[4]; };
int main(void) { struct m *p = malloc(sizeof *p + 20); volatile int i = 10; if (!p) return 0; p->text[i] = 1; reach_error(); }
