// expect: reachable
// entry: is_alone
// A list whose nodes are compared may be circular.
#include <assert.h>
struct node { struct node *next; };
void is_alone(struct node *n) { if (n) assert(n->next != n); }
