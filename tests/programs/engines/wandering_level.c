// engines: states
// A level that takes very many values matters only by the bands that it is tested against.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
    int level = 5, mode = 0;
    for (;;) {
        int command = __VERIFIER_nondet_int();
        if (command == 1 && level < 100) level = (level * 7 + 3) % 90000 + 90100, mode = 1;
        else if (command == 2 && level >= 100) level = (level * 13 + 1) % 999983 + (MISS ? -900000 : 100);
        else if (command == 3 && level >= 100) level = level % 50, mode = 0;
        if (level < 0 || level > 2000000) mode = mode + 2;
        if (mode == 3) reach_error();
    }
}
