// expect: reachable
// entry: audit
// A scan of ledger entries skips the void ones and never lets the balance go negative.
extern void reach_error(void);

enum { DEPOSIT = 1, WITHDRAWAL = 2 };

struct entry { unsigned char kind, is_void; int cents; };

int audit(const struct entry *entries, int count) {
    long long balance = 0;
    int withdrawals = 0;
    for (int i = 0; i < count; i++) {
        const struct entry *e = &entries[i];
        if (e->is_void) continue;
        if (e->cents <= 0 || e->cents > 50000) return -1;
        if (e->kind == DEPOSIT) {
            balance += e->cents;
        } else if (e->kind == WITHDRAWAL && e->cents <= balance) {
            balance -= e->cents;
            withdrawals++;
        } else {
            return -1;
        }
    }
    if (balance == 1000000000 && withdrawals == 750) reach_error();
    return 0;
}
