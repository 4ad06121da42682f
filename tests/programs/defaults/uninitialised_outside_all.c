// expect: reachable
// flags: --check all
// replay: no, it needs MemorySanitizer
// `all` includes reads of what nothing has written.
extern int __VERIFIER_nondet_int(void);
int main(void) { int status; if (__VERIFIER_nondet_int() > 0) status = 0; if (status) return 1; return 0; }
