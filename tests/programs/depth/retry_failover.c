// expect: reachable
// A backward goto retries one server, then moves to the next; a redirect starts afresh.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

#define SERVERS 6
#define TRIES_PER_SERVER 2500

int main(void) {
    int server = 0, failures = 0;
    unsigned redirects = 0;
again:
    switch (__VERIFIER_nondet_int()) {
    case 200:
        break;
    case 307:
        if (++redirects > 20) return 1;
        failures = 0;
        goto again;
    case 503:
        if (++failures < TRIES_PER_SERVER) goto again;
        failures = 0;
        if (++server < SERVERS) goto again;
        return 1;
    default:
        return 1;
    }
    if (server == SERVERS - 1 && failures == 99 && redirects == 2) reach_error();
    return 0;
}
