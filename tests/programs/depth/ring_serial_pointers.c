// expect: reachable
// Read and write pointers chase each other round a serial port's receive buffer.
extern char __VERIFIER_nondet_char(void);
extern _Bool __VERIFIER_nondet_bool(void);
extern void reach_error(void);

static char buffer[64];
static char *in = buffer, *out = buffer;

static char *advance(char *p) {
    return p + 1 == buffer + sizeof buffer ? buffer : p + 1;
}

int main(void) {
    unsigned lines = 0, overruns = 0;
    char c;
    while ((c = __VERIFIER_nondet_char()) != 0) {
        if (advance(in) == out) {
            overruns++;
        } else {
            *in = c;
            in = advance(in);
        }
        if (!__VERIFIER_nondet_bool()) continue;
        for (; out != in; out = advance(out))
            if (*out == '\n') lines++;
    }
    if (lines == 11000 && overruns == 3) reach_error();
    return 0;
}
