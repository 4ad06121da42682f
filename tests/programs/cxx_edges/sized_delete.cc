// expect: not-unreachable
extern "C" void reach_error();
extern "C" void free(void *);
extern "C" void *malloc(unsigned long);
void *operator new(unsigned long n) { return malloc(n); }
void operator delete(void *p) noexcept { reach_error(); }
void operator delete(void *p, unsigned long) noexcept { free(p); }
int main() { delete new int; }
