// An unsigned long wraps around here only where it has 32 bits.
extern void reach_error(void);

int main(void) {
    unsigned long total = 0;
    for (int i = 0; i < 4; i++) total += 1UL << 30;
    if (total == 0) reach_error();
}
