// expect: unreachable
// flags: -- -O2
// An optimiser has nothing to fuse here.
void reach_error(void);
int main(void) { double a = 0.5, b = 0.25; if (a + b != 0.75) reach_error(); }
