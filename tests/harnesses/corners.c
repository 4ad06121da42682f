// A small machine whose instructions use what compiled runs treat each in a way of its own.
#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct triple { int16_t a; char b[3]; int64_t c; };

static jmp_buf landing;
static const int constant[2] = {1, 2};

static int64_t twice(int64_t n) { return 2 * n; }
static int64_t halve(int64_t n) { return n / 2; }
static int64_t (*const operations[])(int64_t) = {twice, halve, 0};

static int descend(int depth, int *outer) {
    int own = depth;
    if (depth == 3 && *outer == 2) longjmp(landing, depth);
    return depth > 4 ? *outer : descend(depth + 1, depth & 1 ? outer : &own);
}

static struct triple swapped(struct triple t) { return (struct triple){t.c, {t.b[2]}, t.a}; }

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    volatile size_t at = 0;
    volatile int64_t sum = 1;
    char text[12] = "abcdefghijk", *volatile block = 0;
    struct triple t = {1, "xy", 3};
    if (setjmp(landing)) sum += 7;
    while (at + 1 < size) {
        int operation = data[at++] % 16, n = (int8_t)data[at++];
        switch (operation) {
        case 0: sum *= n * 1000003LL; break;
        case 1: sum /= n; break;
        case 2: sum = (uint64_t)sum >> n; break;
        case 3: sum = operations[n & 3](sum); break;
        case 4: sum += descend(n & 3, &n); break;
        case 5: t.c = sum, t = swapped(t), sum = t.a + t.b[0]; break;
        case 6: memmove(text + (n & 7), text + 2, 7), sum += text[5]; break;
        case 7: memset(text + (n >> 4), n, 5); break;
        case 8: block = realloc(block, (n & 15) + 1), block[0] = 1; break;
        case 9: free(block); break;
        case 10: sum += block[n & 7] == 1; break;
        case 11: sum = (float)sum / 3.0f < n * 0.5 ? sum + 1 : n * 1.5L; break;
        case 12: sum += __builtin_mul_overflow(sum, (uint64_t)n, &t.c); break;
        case 13: sum += *(char *)((uintptr_t)text + n); break;
        case 14: *(int *)&constant[n & 1] = 0; break;
        default: sum = (int)sum + (n << 23) % 1000;
        }
        if (sum > 100000 || sum < -5) sum++;
    }
    return 0;
}
