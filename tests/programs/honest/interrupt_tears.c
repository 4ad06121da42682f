// expect: reachable
// flags: --interrupt tick -- --target=thumbv7em-none-eabi -ffreestanding
// replay: no, it needs an interrupt
// A 64-bit read on a 32-bit machine is two accesses.
extern void reach_error(void);
static volatile unsigned long long now = 0xFFFFFFFFull;
void tick(void) { now = 0x100000000ull; }
int main(void) { unsigned long long t = now; if (t != 0xFFFFFFFFull && t != 0x100000000ull) reach_error(); }
