// expect: unreachable
// flags: --check bounds --interrupt drain_irq -- --target=arm-none-eabi -mcpu=cortex-m4 -ffreestanding
// The test and the use are in one critical section, where the handler cannot run.
static volatile unsigned pending;
static char stack[8];

void drain_irq(void) {
    if (pending) pending--;
}

int main(void) {
    for (;;) {
        __asm__ volatile("cpsid i" ::: "memory");
        if (pending < sizeof stack) pending++;
        stack[pending - 1] = 1;
        __asm__ volatile("cpsie i" ::: "memory");
    }
}
