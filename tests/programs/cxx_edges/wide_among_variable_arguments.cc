// expect: not-reachable
#include <cstdarg>
extern "C" void reach_error();
static void check(int count, ...) {
    va_list list;
    va_start(list, count);
    if (va_arg(list, int) != 1 || va_arg(list, __int128) != 5 || va_arg(list, int) != 2) reach_error();
    va_end(list);
}
int main() { check(3, 1, __int128(5), 2); }
