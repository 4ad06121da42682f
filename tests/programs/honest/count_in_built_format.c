// expect: reachable
// No literal has the conversion that writes.
#include <stdio.h>
void reach_error(void);
int main(void) {
    char format[] = {'a', '%', 'n', 0};
    int count = 0;
    printf(format, &count);
    if (count) reach_error();
}
