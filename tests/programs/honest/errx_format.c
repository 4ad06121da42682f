// expect: reachable
// flags: --check all
// The arguments of err and errx are checked against their format.
#include <err.h>
int main(int argc, char **argv) { int line = 12; errx(1, "bad line %s", line); }
