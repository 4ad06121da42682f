// expect: reachable
// entry: check_capture
// Each record is compared with the one before it: time ascends and few numbers are missing.
extern void reach_error(void);

struct packet { unsigned sequence; unsigned long long time_us; };

void check_capture(const struct packet *packets, unsigned long count) {
    unsigned gaps = 0;
    if (count == 0) return;
    for (unsigned long i = 1; i < count; i++) {
        if (packets[i].time_us <= packets[i - 1].time_us) return;
        unsigned step = packets[i].sequence - packets[i - 1].sequence;
        if (step == 2) gaps++;
        else if (step != 1) return;
    }
    if (gaps == 9 && packets[count - 1].sequence - packets[0].sequence == 48000) reach_error();
}
