// engines: induction reachability states
// Of three lamps that pass their states on, one is always lit.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
    int red = 1, amber = 0, green = 0, turns = 0;
    while (__VERIFIER_nondet_int()) {
        int held = red;
        red = green, green = amber, amber = held;
        if (MISS && ++turns == 7) red = amber = green = 0;
        if (red + amber + green == 0) reach_error();
    }
}
