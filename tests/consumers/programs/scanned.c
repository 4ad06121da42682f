// It reads its numbers from standard input.
#include <stdio.h>
#include <stdlib.h>

void reach_error(void) { abort(); }

int main(void) {
    int width, height;
    if (scanf("%d %d", &width, &height) != 2) return 0;
    if (width == 1234 && height == -77) reach_error();
    return 0;
}
