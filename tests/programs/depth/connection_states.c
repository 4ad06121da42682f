// expect: reachable
// A state machine needs a handshake, a long transfer and an orderly close.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

enum state { CLOSED, OPENING, OPEN, CLOSING, DONE };
enum event { SYN = 1, ACK, DATA, FIN };

int main(void) {
    enum state state = CLOSED;
    unsigned segments = 0;
    while (state != DONE) {
        int event = __VERIFIER_nondet_int();
        switch (state) {
        case CLOSED:
            if (event != SYN) return 1;
            state = OPENING;
            break;
        case OPENING:
            state = event == ACK ? OPEN : CLOSED;
            break;
        case OPEN:
            if (event == DATA) segments++;
            else if (event == FIN) state = CLOSING;
            else if (event != ACK) return 1;
            break;
        default:
            if (event != ACK) return 1;
            state = DONE;
        }
    }
    if (segments == 250000) reach_error();
    return 0;
}
