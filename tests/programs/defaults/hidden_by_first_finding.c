// expect: reachable
// flags: --check bounds,shift --only function:store
// replay: no, it gets there through undefined behaviour
// A run goes on after the shift of a negative number, and meets the overrun.
static char cells[4];
static void store(int at) { cells[at] = 1; }

int main(void) {
    volatile int carry = -1;
    int scaled = carry << 16;
    store(scaled < 0 ? 4 : 0);
}
