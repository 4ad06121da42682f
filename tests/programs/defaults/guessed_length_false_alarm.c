// expect: unreachable
// entry: set
// flags: --check all
// A value that bounds no access is no length, and the output is one cell.
void set(int *out, int value) { *out = value; }
