// expect: reachable
// flags: --check all
// replay: no, it needs an interrupt
// A function that looks like a handler may run, though no --interrupt names it.
static char rx[8];
static volatile int count;
void uart_isr(void) { rx[count++] = *(volatile char *)0x40001000; }
int main(void) { for (;;) if (count > 100) count = 0; }
