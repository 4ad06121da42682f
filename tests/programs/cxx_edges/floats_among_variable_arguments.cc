// expect: not-reachable
#include <cstdarg>
extern "C" void reach_error();
struct Point {
    float x, y, z;
};
static void check(int count, ...) {
    va_list list;
    va_start(list, count);
    while (count-- > 0) {
        Point point = va_arg(list, Point);
        if (point.y != 2 || point.z != 3) reach_error();
    }
    va_end(list);
}
int main() { check(2, Point{1, 2, 3}, Point{4, 2, 3}); }
