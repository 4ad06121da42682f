// expect: reachable
// entry: size_of
// flags: --check all
// A pointer parameter may be null where the function tests for that.
struct box { int size; };
int size_of(struct box *b) { if (!b) return b->size; return 0; }
