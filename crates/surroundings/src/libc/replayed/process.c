// What a process learns of its machine: the environment, its user, entropy and the clocks. Each answer is
// an input, or a fixed one. A harness has these same definitions.

struct farreach_variable { struct farreach_variable *next; char *name, *value; };

static struct farreach_variable *farreach_variables;
static long long farreach_latest_time;

// Unless `is_asked`, a variable that is new is not set, and takes no input.
static struct farreach_variable *farreach_variable(const char *name, int is_asked) {
    enum { LONGEST = 1 << 17 };
    struct farreach_variable *variable = farreach_variables;
    while (variable && strcmp(variable->name, name) != 0) variable = variable->next;
    if (variable) return variable;
    variable = __farreach_own_memory(sizeof *variable);
    variable->name = strcpy(__farreach_own_memory(strlen(name) + 1), name);
    variable->next = farreach_variables;
    if (is_asked && __farreach_given("getenv", 1)) {
        char *text = __farreach_own_memory(LONGEST + 1);
        size_t length = 0;
        for (int c; length < LONGEST && (c = __farreach_given("getenv", 9)) != 0;) text[length++] = c;
        variable->value = strcpy(__farreach_own_memory(strlen(text) + 1), text);
    }
    return farreach_variables = variable;
}

static size_t farreach_entropy(void *to, size_t size) {
    for (size_t i = 0; i < size; i++) ((unsigned char *)to)[i] = __farreach_given("getentropy", 8);
    return size;
}

// Fills two `long`s: seconds that never go back, and no fraction.
static int farreach_now(void *to) {
    if (sizeof(long) != 8) __farreach_not_modelled("this machine's `time_t`");
    long long given = __farreach_given("clock_gettime", 31);
    if (given > farreach_latest_time) farreach_latest_time = given;
    ((long *)to)[0] = farreach_latest_time;
    ((long *)to)[1] = 0;
    return 0;
}

static unsigned farreach_identity(void) {
    static int is_known;
    static unsigned number;
    if (!is_known++) number = __farreach_given("getuid", 16);
    return number;
}

char *getenv(const char *name) {
    FARREACH_PASS_PROFILE(name, getenv, char *(*)(const char *), name)
    return *name ? farreach_variable(name, 1)->value : 0;
}

char *secure_getenv(const char *name) { return getenv(name); }

int setenv(const char *name, const char *value, int replaces) {
    if (!strcmp(name, "TZ") && strcmp(value, "UTC") != 0) __farreach_not_modelled("a time zone");
    if (!*name || strchr(name, '=')) return farreach_failure(EINVAL);
    struct farreach_variable *variable = farreach_variable(name, !replaces);
    if (replaces || !variable->value) variable->value = strcpy(__farreach_own_memory(strlen(value) + 1), value);
    return 0;
}

int unsetenv(const char *name) {
    if (!*name || strchr(name, '=')) return farreach_failure(EINVAL);
    farreach_variable(name, 0)->value = 0;
    return 0;
}

int putenv(char *setting) {
    size_t length = strcspn(setting, "=");
    char *name = memcpy(__farreach_own_memory(length + 1), setting, length);
    if (!strcmp(name, "TZ") && strcmp(setting, "TZ=UTC") != 0) __farreach_not_modelled("a time zone");
    farreach_variable(name, 0)->value = setting[length] ? setting + length + 1 : 0;
    return 0;
}

char *getcwd(char *to, size_t size) {
    if (size < sizeof FARREACH_FOLDER && (to || size)) return errno_value = size ? ERANGE : EINVAL, (char *)0;
    if (!to) to = malloc(size ? size : sizeof FARREACH_FOLDER);
    return to ? strcpy(to, FARREACH_FOLDER) : 0;
}

int gethostname(char *to, size_t size) {
    if (size < sizeof "localhost") return farreach_failure(ENAMETOOLONG);
    strcpy(to, "localhost");
    return 0;
}

unsigned getuid(void) { return farreach_identity(); }
unsigned geteuid(void) { return farreach_identity(); }
unsigned getgid(void) { return farreach_identity(); }
unsigned getegid(void) { return farreach_identity(); }

// No user or group has an entry.
void *getpwuid(unsigned user) { return 0; }
void *getpwnam(const char *name) { return 0; }
void *getgrgid(unsigned group) { return 0; }
void *getgrnam(const char *name) { return 0; }
int getpwuid_r(unsigned user, void *entry, char *room, size_t size, void **found) { return *found = 0, 0; }
int getpwnam_r(const char *name, void *entry, char *room, size_t size, void **found) { return *found = 0, 0; }

int getentropy(void *to, size_t size) { return size > 256 ? farreach_failure(EIO) : (farreach_entropy(to, size), 0); }
long getrandom(void *to, size_t size, unsigned flags) { return farreach_entropy(to, size); }
void arc4random_buf(void *to, size_t size) { farreach_entropy(to, size); }

int gettimeofday(void *to, void *zone) {
    if (zone) memset(zone, 0, 2 * sizeof(int));
    return to ? farreach_now(to) : 0;
}

int timespec_get(void *to, int base) { return base == 1 ? (farreach_now(to), 1) : 0; }

int clock_gettime(int clock, void *to) {
    
    if (clock < 0 || clock > 7) __farreach_not_modelled("this clock");
    return farreach_now(to);
}

// Waiting takes no time.
static unsigned farreach_alarm;

// A run that does not sleep is over before any alarm.
unsigned alarm(unsigned seconds) {
    unsigned before = farreach_alarm;
    farreach_alarm = seconds;
    return before;
}

unsigned sleep(unsigned seconds) {
    if (farreach_alarm) __farreach_not_modelled("a sleep while an alarm is set");
    return 0;
}

int usleep(unsigned microseconds) { return sleep(0); }

// No library can be loaded.
void *dlopen(const char *name, int flags) {
    if (!name) __farreach_not_modelled("`dlopen` of the program itself");
    return 0;
}
