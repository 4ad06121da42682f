// The limits of a process, for runs: those of an ordinary Linux. Changing one has no effect on the run.

enum { LIMITS = 16, LIMIT_OF_STACK = 3, LIMIT_OF_FILES = 7 };

struct limit { unsigned long soft, hard; };

static struct limit limits[LIMITS];
static int is_limit_set[LIMITS];

int getrlimit(unsigned resource, struct limit *limit) {
    if (resource >= LIMITS) return farreach_failure(EINVAL);
    if (sizeof(long) != 8) __farreach_not_modelled("this machine's `rlim_t`");
    limit->soft = resource == LIMIT_OF_STACK ? 8 << 20 : resource == LIMIT_OF_FILES ? 1024 : -1UL;
    limit->hard = resource == LIMIT_OF_FILES ? 4096 : -1UL;
    if (is_limit_set[resource]) *limit = limits[resource];
    return 0;
}

int setrlimit(unsigned resource, const struct limit *limit) {
    struct limit old;
    if (getrlimit(resource, &old) != 0 || limit->soft > limit->hard) return farreach_failure(EINVAL);
    if (limit->hard > old.hard) __farreach_not_modelled("raising a hard limit");
    limits[resource] = *limit;
    is_limit_set[resource] = 1;
    return 0;
}

int getrlimit64(unsigned resource, struct limit *limit) { return getrlimit(resource, limit); }
int setrlimit64(unsigned resource, const struct limit *limit) { return setrlimit(resource, limit); }
int getpagesize(void) { return 4096; }

long sysconf(int name) {
    enum { TICKS = 2, PAGE_SIZE = 30 };
    if (name != TICKS && name != PAGE_SIZE) __farreach_not_modelled("this value of `sysconf`");
    return name == TICKS ? 100 : 4096;
}


// What libFuzzer gives `LLVMFuzzerInitialize`.
int *__farreach_fuzzer_count(void) {
    static int count = 1;
    return &count;
}

char ***__farreach_fuzzer_words(void) {
    static char name[] = "replay", *words[] = {name, 0}, **all = words;
    return &all;
}
