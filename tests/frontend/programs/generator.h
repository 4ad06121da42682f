// Seeded arguments for the library, the same natively and in a run.
#include <stddef.h>

static unsigned long long state = 88172645463325252ULL;
static unsigned long long next(void) { state ^= state << 13; state ^= state >> 7; return state ^= state << 17; }
static unsigned below(unsigned bound) { return next() % bound; }
#define ANY(...) (((const char *[]){__VA_ARGS__})[below(sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))])

static unsigned long long digest(const void *start, size_t size) {
    unsigned long long sum = 0;
    while (size-- > 0) sum = sum * 257 + ((const unsigned char *)start)[size];
    return sum;
}
