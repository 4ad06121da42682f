// What the definitions in `replayed` take from their host. A harness has its own.

#define FARREACH_FOLDER "/work"
#define FARREACH_PASS_SANITIZERS
#define FARREACH_PASS_PROFILE(...)

static int farreach_failure(int cause) {
    errno_value = cause;
    return -1;
}
