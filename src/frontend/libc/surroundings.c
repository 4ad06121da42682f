// Models of what gives a program numbers from outside: random numbers, the clock, its own number, and
// the network. Each is an input, which a harness hands out in the library's place.

// Whether a call fails. The cause is the library's to choose.
static int fails(int given) {
    if (given) errno_value = __farreach_is_unusual() ? __farreach_unmodelled_int() : EIO;
    return given;
}

// glibc's RAND_MAX. A seed that would fix the sequence is not followed.
int rand(void) { return __farreach_given("rand", 31); }
long random(void) { return __farreach_given("random", 31); }
long lrand48(void) { return __farreach_given("lrand48", 31); }
unsigned arc4random(void) { return __farreach_given("arc4random", 32); }

// Proofs also cover times before 1970 and after 2038, and a clock that fails.
static long long any_time(long long usual) {
    if (!__farreach_is_unusual()) return usual;
    return __farreach_unmodelled_int() * 4294967296LL + (unsigned)__farreach_unmodelled_int();
}

long clock(void) { return any_time(__farreach_given("clock", 31)); }

// The analyser stores the result, since the width of `time_t` is the program's to choose.
long long __farreach_time(void) { return any_time(__farreach_given("time", 31)); }

int getpid(void) { return 1 + __farreach_given("getpid", 22); }

int connect(int socket, const void *address, unsigned size) { return -fails(__farreach_given("connect", 1)); }
int bind(int socket, const void *address, unsigned size) { return -fails(__farreach_given("bind", 1)); }
int listen(int socket, int waiting) { return -fails(__farreach_given("listen", 1)); }
