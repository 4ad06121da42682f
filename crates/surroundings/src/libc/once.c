// Work that is done once, in a program of one thread.

int pthread_once(int *state, void (*work)(void)) {
    enum { BEGUN = 1, DONE = 2 };
    if (*state == BEGUN) __farreach_not_modelled("`pthread_once` within its own work");
    if (*state != DONE) {
        *state = BEGUN;
        work();
        *state = DONE;
    }
    return 0;
}

void call_once(int *state, void (*work)(void)) { pthread_once(state, work); }
