// expect: reachable
// The delay between retries doubles up to a cap; the total wait fixes the attempt count.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

enum { OK = 0, BUSY = 11 };

int main(void) {
    unsigned delay_ms = 1;
    unsigned long long waited_ms = 0;
    int status;
    while ((status = __VERIFIER_nondet_int()) == BUSY) {
        waited_ms += delay_ms;
        delay_ms *= 2;
        if (delay_ms > 1000) delay_ms = 1000;
    }
    if (status == OK && waited_ms == 86401023) reach_error();
    return status != OK;
}
