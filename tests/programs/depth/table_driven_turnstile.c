// expect: reachable
// The next state comes from a constant table indexed by state and event.
extern unsigned char __VERIFIER_nondet_uchar(void);
extern void reach_error(void);

enum { LOCKED, UNLOCKED, ALARM, STATES };
enum { COIN, PUSH, RESET, EVENTS };

static const unsigned char next_state[STATES][EVENTS] = {
    [LOCKED] = {UNLOCKED, ALARM, LOCKED},
    [UNLOCKED] = {UNLOCKED, LOCKED, LOCKED},
    [ALARM] = {ALARM, ALARM, LOCKED},
};

int main(void) {
    unsigned char state = LOCKED, event;
    unsigned long coins = 0, passengers = 0;
    while ((event = __VERIFIER_nondet_uchar()) < EVENTS) {
        if (event == COIN) coins++;
        if (event == PUSH && state == UNLOCKED) passengers++;
        state = next_state[state][event];
    }
    if (state == ALARM && passengers == 15000 && coins == 15020) reach_error();
    return 0;
}
