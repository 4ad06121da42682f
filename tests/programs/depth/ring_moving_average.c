// expect: reachable
// A ring of recent samples keeps a running sum, which must stay high for a long time.
extern unsigned short __VERIFIER_nondet_ushort(void);
extern void reach_error(void);

#define WINDOW 16

int main(void) {
    unsigned short window[WINDOW] = {0};
    unsigned sum = 0, at = 0, high_for = 0;
    for (;;) {
        unsigned short sample = __VERIFIER_nondet_ushort();
        if (sample > 4095) return 1;
        sum = sum - window[at] + sample;
        window[at] = sample;
        if (++at == WINDOW) at = 0;
        if (sum / WINDOW < 4000) high_for = 0;
        else if (++high_for == 18000) break;
    }
    if (sum == 64800) reach_error();
    return 0;
}
