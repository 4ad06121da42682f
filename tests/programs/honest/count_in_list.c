// expect: reachable
// No literal has the conversion that writes.
#include <stdarg.h>
#include <stdio.h>
void reach_error(void);
void say(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vprintf(format, list);
    va_end(list);
}
int main(void) {
    char format[] = {'a', '%', 'n', 0};
    int count = 0;
    say(format, &count);
    if (count) reach_error();
}
