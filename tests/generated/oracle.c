// Runs one of the programs that follow this file, and writes each state that it observes.
//
//   oracle PROGRAM            on every input; fails if there are too many, or they take too long
//   oracle PROGRAM : VALUE... on that input

#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_INPUTS = 2048 };

static struct { int value, high; } choices[MOST_INPUTS];
static int used, chosen, replaying;
static long fuel = 2000000;
static sigjmp_buf run_ended;
extern int (*const programs[])(void);

static int spend(int amount) {
    if ((fuel -= amount) < 0) exit(replaying ? 0 : 3);
    return 1;
}

static int input(int low, int high) {
    if (used == chosen) {
        if (replaying) exit(0); // The input ends at the target.
        if (used == MOST_INPUTS) exit(3);
        choices[chosen].value = low;
        choices[chosen++].high = high;
    }
    int value = choices[used++].value;
    if (value < low || value > high) siglongjmp(run_ended, 1);
    return value;
}

static void observe(__int128 n, __int128 m, __int128 x, __int128 y, __int128 z) {
    spend(20);
    fwrite((__int128[]){n, m, x, y, z}, sizeof n, 5, stdout);
}

// The sanitizers trap at undefined behaviour, which ends the run.
static void trapped(int signal) { siglongjmp(run_ended, signal); }

int main(int argc, char **argv) {
    struct sigaction action = {.sa_handler = trapped, .sa_flags = SA_NODEFER};
    sigaction(SIGILL, &action, NULL);
    sigaction(SIGTRAP, &action, NULL);
    sigaction(SIGFPE, &action, NULL); // The least number divided by -1 does not wrap.
    replaying = argc > 2;
    for (; chosen + 3 < argc && chosen < MOST_INPUTS; chosen++) choices[chosen].value = atoi(argv[chosen + 3]);
    for (;;) {
        used = 0;
        spend(50);
        if (!sigsetjmp(run_ended, 0)) programs[atoi(argv[1])]();
        while (chosen > 0 && choices[chosen - 1].value == choices[chosen - 1].high) chosen--;
        if (replaying || chosen == 0) return 0;
        choices[chosen - 1].value++;
    }
}

#define OBSERVE observe(n, m, x, y, z)
#define while(test) while (spend(1) && (test))
#define for(...) for (__VA_ARGS__) if (!spend(1)) {} else
