// Runs a libFuzzer harness on standard input, and keeps gcov's counts if it crashes or hangs.
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
void __gcov_dump(void);

static void keep_counts(int number) {
    __gcov_dump();
    _exit(128 + number);
}

int main(void) {
    static uint8_t data[1 << 26];
    signal(SIGABRT, keep_counts);
    signal(SIGALRM, keep_counts);
    signal(SIGSEGV, keep_counts);
    size_t size = fread(data, 1, sizeof data, stdin);
    alarm(10);
    LLVMFuzzerTestOneInput(data, size);
}
