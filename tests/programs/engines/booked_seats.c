// engines: quantified
// What holds of each node when it is made still holds when the list is walked.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

extern void *malloc(__SIZE_TYPE__);
struct booking { int first, last; struct booking *next; };

int main(void) {
    struct booking *list = 0;
    while (__VERIFIER_nondet_int()) {
        int first = __VERIFIER_nondet_int(), last = __VERIFIER_nondet_int();
        if (last < first && !(MISS && last == 123456)) continue;
        struct booking *booking = malloc(sizeof *booking);
        booking->first = first, booking->last = last, booking->next = list;
        list = booking;
    }
    for (; list; list = list->next)
        if (list->last < list->first) reach_error();
}
