// expect: unreachable
// IKOS's built-ins have their meaning.
int __ikos_nondet_int(void);
void __ikos_assume(int), __ikos_assert(int);
int main(void) { int x = __ikos_nondet_int(); __ikos_assume(x > 3); __ikos_assert(x != 0); }
