// Models of what gives a program numbers from outside: random numbers, the clock, its own number, and
// the network. Each is an input, which a harness hands out in the library's place.

// Whether a call on a socket fails. The cause is the library's to choose.
static int fails(int socket, int given) {
    if (!given && socket >= 0) return 0;
    errno_value = __farreach_is_unusual() ? __farreach_unmodelled_int() : socket < 0 ? EBADF : EIO;
    return 1;
}

// `rand` and `random` share one.
enum generator_name { RANDOM, RAND48, GENERATORS };

#ifdef WITH_SEEDS
static unsigned drawn(enum generator_name name, unsigned value);
#else
#define drawn(name, value) (value)
#endif

// Up to glibc's RAND_MAX.
int rand(void) { return drawn(RANDOM, __farreach_given("rand", 31)); }
long random(void) { return drawn(RANDOM, __farreach_given("random", 31)); }
long lrand48(void) { return drawn(RAND48, __farreach_given("lrand48", 31)); }
unsigned arc4random(void) { return __farreach_given("arc4random", 32); }

static unsigned latest_clock, latest_time;

// In a run no clock goes back. Proofs also cover that, times before 1970 and after 2038, and a clock that fails.
static long long any_time(unsigned *latest, unsigned given) {
    if (!__farreach_is_unusual()) return *latest = given > *latest ? given : *latest;
    return __farreach_unmodelled_int() * 4294967296LL + (unsigned)__farreach_unmodelled_int();
}

long clock(void) { return any_time(&latest_clock, __farreach_given("clock", 31)); }

// The analyser stores the result, since the width of `time_t` is the program's to choose.
long long __farreach_time(void) { return any_time(&latest_time, __farreach_given("time", 31)); }

static int process_number;

int getpid(void) {
    if (!process_number) process_number = 1 + __farreach_given("getpid", 22);
    return process_number;
}

int connect(int socket, const void *address, unsigned size) { return -fails(socket, __farreach_given("connect", 1)); }
int bind(int socket, const void *address, unsigned size) { return -fails(socket, __farreach_given("bind", 1)); }
int listen(int socket, int waiting) { return -fails(socket, __farreach_given("listen", 1)); }
