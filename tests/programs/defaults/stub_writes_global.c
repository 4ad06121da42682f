// expect: reachable
// replay: no, it needs the driver under NATIVE
// A function without a body may write a global that is not static.
extern void reach_error(void);
int verbose;
extern void parse_options(void);
int main(void) { parse_options(); if (verbose) reach_error(); }
#ifdef NATIVE
void parse_options(void) { verbose = 1; }
#endif
