// engines: reachability states
// Two processes take turns by a token; no number of steps makes that inductive by itself.
extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
    int place[2] = {0, 0}, token = 0;
    for (;;) {
        int who = __VERIFIER_nondet_int() != 0;
        if (place[who] == 0) place[who] = 1;
        else if (place[who] == 1 && token == who) place[who] = 2;
        else if (place[who] == 2 && __VERIFIER_nondet_int()) place[who] = MISS ? 3 : 0, token = !who;
        if (place[0] >= 2 && place[1] >= 2) reach_error();
    }
}
