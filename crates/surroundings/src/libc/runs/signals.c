// Signals, for runs, in glibc's layouts. None comes unless the program raises it.

enum { SIGNALS = 65, SIGNAL_KILL = 9, SIGNAL_STOP = 19, SET_BYTES = 128 };
enum { RESTARTS = 0x10000000 };

typedef void Handler(int);
struct action { Handler *handler; unsigned char mask[SET_BYTES]; int flags; void *restorer; };

static struct action actions[SIGNALS];
static unsigned char blocked[SET_BYTES];

static int is_signal(int number) { return number > 0 && number < SIGNALS && number != 32 && number != 33; }

int sigemptyset(void *set) { return memset(set, 0, 8), 0; }
int sigismember(const unsigned char *set, int number) {
    return number > 0 && number < SIGNALS ? set[(number - 1) / 8] >> (number - 1) % 8 & 1 : farreach_failure(EINVAL);
}

int sigaddset(unsigned char *set, int number) {
    return is_signal(number) ? (set[(number - 1) / 8] |= 1 << (number - 1) % 8, 0) : farreach_failure(EINVAL);
}

int sigdelset(unsigned char *set, int number) {
    return is_signal(number) ? (set[(number - 1) / 8] &= ~(1 << (number - 1) % 8), 0) : farreach_failure(EINVAL);
}

// The library keeps the signals 32 and 33 for itself.
int sigfillset(unsigned char *set) {
    memset(set, 255, 8);
    set[3] = 127;
    set[4] = 254;
    return 0;
}

int sigaction(int number, const struct action *new_action, struct action *old) {
    if (!is_signal(number) || (new_action && (number == SIGNAL_KILL || number == SIGNAL_STOP))) return farreach_failure(EINVAL);
    struct action before = actions[number];
    if (new_action) actions[number] = *new_action;
    if (old) *old = before;
    return 0;
}

Handler *signal(int number, Handler *handler) {
    struct action action = {handler, {0}, RESTARTS}, old;
    return sigaction(number, &action, &old) ? (Handler *)-1 : old.handler;
}

int pthread_sigmask(int how, const unsigned char *set, unsigned char *old) {
    enum { BLOCK, UNBLOCK, SET };
    if (set && (how < BLOCK || how > SET)) return EINVAL;
    for (int i = 0; i < 8; i++) {
        unsigned char before = blocked[i];
        if (set) blocked[i] = how == BLOCK ? before | set[i] : how == UNBLOCK ? before & ~set[i] : set[i];
        if (old) old[i] = before;
    }
    return 0;
}

int sigprocmask(int how, const void *set, void *old) { return pthread_sigmask(how, set, old) ? farreach_failure(EINVAL) : 0; }

int raise(int number) {
    enum { IGNORE = 1 };
    if (!is_signal(number)) __farreach_not_modelled("`raise` of this signal");
    struct action *action = &actions[number];
    if (action->handler == (Handler *)IGNORE) return 0;
    if (!action->handler || action->flags & ~RESTARTS || sigismember(blocked, number)) __farreach_not_modelled("`raise` of this signal");
    unsigned char before[8];
    pthread_sigmask(0, action->mask, before);
    sigaddset(blocked, number);
    action->handler(number);
    return memcpy(blocked, before, sizeof before), 0;
}
