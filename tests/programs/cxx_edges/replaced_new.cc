// expect: not-unreachable
extern "C" void reach_error();
#include <stdexcept>
#include <cstdlib>
int c;
void *operator new(size_t n) {
    c++;
    return malloc(n);
}
void operator delete(void *p) noexcept { free(p); }
int main() {
    std::runtime_error e("x");
    if (c) reach_error();
}
