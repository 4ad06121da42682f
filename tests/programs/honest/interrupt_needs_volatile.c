// expect: reachable
// flags: --interrupt uart_isr --check bounds
// replay: no, it needs an interrupt
// The handler runs, though main makes no volatile access.
static char rx[8];
static int count;
void uart_isr(void) { rx[count++] = *(volatile char *)0x40001000; }
int main(void) { count = 0; for (;;) {} }
