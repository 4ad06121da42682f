// expect: reachable
// Another seed may give other numbers.
#include <stdlib.h>
void reach_error(void);
int main(void) { srand(1); int a = rand(); srand(2); if (a != rand()) reach_error(); }
