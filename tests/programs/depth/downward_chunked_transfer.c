// expect: reachable
// A byte count falls by whole blocks, then sectors, then bytes, while an address falls with it.
#include <stdint.h>
extern unsigned long __VERIFIER_nondet_ulong(void);
extern void reach_error(void);

int main(void) {
    uint64_t remaining = __VERIFIER_nondet_ulong();
    uint64_t address = UINT64_C(1) << 34;
    unsigned blocks = 0, sectors = 0;
    if (remaining == 0 || remaining > address) return 1;
    do {
        unsigned chunk = 1;
        if (remaining >= 4096) {
            chunk = 4096;
            blocks++;
        } else if (remaining >= 512) {
            chunk = 512;
            sectors++;
        }
        address -= chunk;
        remaining -= chunk;
    } while (remaining > 0);
    if (blocks == 2000000 && sectors == 5 && address % 512 == 100) reach_error();
    return 0;
}
