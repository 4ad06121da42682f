// A serial port's receiver. Its handler keeps the bytes of a line, and the main loop ends that line.
#include <stdint.h>

#define UART_DATA (*(volatile uint32_t *)0x40011004)

#ifndef LONGEST
#define LONGEST 16 // 15 leaves room for the NUL
#endif

static char line[16];
static volatile uint8_t length;

void uart_handler(void) {
    uint8_t at = length;
    if (at < LONGEST) {
        line[at] = (char)UART_DATA;
        length = at + 1;
    }
}

const char *take_line(void) {
    line[length] = 0;
    return line;
}
