// Clean-ups, constructors, aliases, atomics, assembly, `longjmp` and addresses as numbers.
#include <setjmp.h>
#include <stdatomic.h>
#include <stdint.h>

static unsigned long long trail;
static void step(int *number) { trail = trail * 10 + *number; }
#define STEP(name, number) int name __attribute__((cleanup(step))) = number

__attribute__((constructor(200))) static void second(void) { trail = trail * 10 + 2; }
__attribute__((constructor(101))) static void first(void) { trail = trail * 10 + 1; }

int count = 4;
extern int same_count __attribute__((alias("count")));
int twice(int n) { return 2 * n; }
int doubled(int) __attribute__((alias("twice")));

static int leaves(int way) {
    int rounds = 0;
again:;
    STEP(outer, 3);
    for (STEP(index, 4); index < 6; index++) {
        STEP(inner, 7);
        if (way == 0) continue;
        if (way == 1) break;
        if (way == 2) return inner;
        if (rounds++ == 0) goto again;
    }
    return 0;
}

static jmp_buf back;
static void fail(int code) { longjmp(back, code); }

int main(void) {
    SHOW(trail);
    for (int way = 0; way < 4; way++) { trail = 0; SHOW(leaves(way)); SHOW(trail); }
    same_count++;
    SHOW(doubled(count));

    atomic_int shared = 2147483647;
    int expected = 1, plain = 6, *cursor = &plain;
    shared++;
    SHOW(atomic_fetch_sub(&shared, 2)); SHOW(atomic_compare_exchange_strong(&shared, &expected, 9)); SHOW(expected);
    SHOW(atomic_compare_exchange_strong(&shared, &expected, 9)); SHOW(atomic_exchange(&shared, 3)); SHOW(shared);
    SHOW(__atomic_nand_fetch(&plain, 3, __ATOMIC_SEQ_CST)); SHOW(__sync_fetch_and_add(&plain, 10));
    SHOW(__sync_val_compare_and_swap(&plain, 7, 8)); SHOW(__sync_or_and_fetch(&plain, 1));
    SHOW((char *)__atomic_add_fetch(&cursor, 2, __ATOMIC_RELAXED) - (char *)&plain);
    atomic_thread_fence(memory_order_seq_cst);

    int copy;
    __asm__ volatile("" : "=r"(copy) : "0"(plain + 1));
    __asm__ volatile("nop\n\tpause" : "+r"(copy) : : "memory");
    SHOW(copy);

    volatile int tries = 0;
    if (setjmp(back) < 3) fail(++tries);
    SHOW(tries);

    long cells[4] = {1, 2, 3, 4};
    uintptr_t tagged = (uintptr_t)&cells[1] | 1, moved = tagged + sizeof *cells;
    SHOW(*(long *)(moved & ~(uintptr_t)1)); SHOW(moved - tagged); SHOW(tagged & 3);
    char *high = (char *)(UINTPTR_MAX / 2 - 3), *kept[1] = {high + 40};
    SHOW(kept[0] == high + 40);
    return END();
}
