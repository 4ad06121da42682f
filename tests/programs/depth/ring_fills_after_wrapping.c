// expect: reachable
// A ring buffer's indices wrap many times before a push finds it full.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

#define SLOTS 1000

struct ring { int slot[SLOTS]; int head, tail; unsigned laps; };

static int push(struct ring *r, int value) {
    int next = (r->head + 1) % SLOTS;
    if (next == r->tail) return 0;
    r->slot[r->head] = value;
    r->head = next;
    if (next == 0) r->laps++;
    return 1;
}

static void pop(struct ring *r) {
    if (r->tail != r->head) r->tail = (r->tail + 1) % SLOTS;
}

int main(void) {
    static struct ring ring;
    for (;;) {
        int request = __VERIFIER_nondet_int();
        if (request < 0) return 0;
        if (request == 0) pop(&ring);
        else if (!push(&ring, request)) break;
    }
    if (ring.laps == 30 && ring.head == 417) reach_error();
    return 1;
}
