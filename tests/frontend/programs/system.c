#define _GNU_SOURCE
#include <arpa/inet.h>
#include <errno.h>

#include <langinfo.h>
#include <libgen.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <wchar.h>
#include <wctype.h>

// Where GNU libiconv is installed, `iconv.h` renames these.
typedef void *iconv_t;
iconv_t iconv_open(const char *, const char *);
size_t iconv(iconv_t, char **, size_t *, char **, size_t *);
int iconv_close(iconv_t);

static unsigned long long hash(const void *start, size_t count) {
    unsigned long long sum = count;
    for (const unsigned char *bytes = start; count--;) sum = sum * 131 + *bytes++;
    return sum;
}

static unsigned long long of_text(const char *text) { return text ? hash(text, strlen(text)) : 1; }

static int calls;
static void count(void) { calls++; }
static void handle(int number) { calls += number; }

static void locks(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutexattr_t kind;
    pthread_rwlock_t shared = PTHREAD_RWLOCK_INITIALIZER;
    pthread_key_t key;
    sem_t semaphore;
    SHOW(pthread_once(&once, count)); SHOW(pthread_once(&once, count)); SHOW(calls);
    SHOW(pthread_mutex_lock(&mutex)); SHOW(pthread_mutex_trylock(&mutex)); SHOW(pthread_mutex_unlock(&mutex));
    pthread_mutexattr_init(&kind);
    pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_RECURSIVE);
    SHOW(pthread_mutex_init(&mutex, &kind)); SHOW(pthread_mutex_lock(&mutex)); SHOW(pthread_mutex_trylock(&mutex));
    SHOW(pthread_mutex_unlock(&mutex)); SHOW(pthread_mutex_unlock(&mutex));
    SHOW(pthread_rwlock_rdlock(&shared)); SHOW(pthread_rwlock_trywrlock(&shared)); SHOW(pthread_rwlock_unlock(&shared));
    SHOW(pthread_key_create(&key, NULL)); SHOW(!pthread_getspecific(key));
    SHOW(pthread_setspecific(key, &calls)); SHOW(pthread_getspecific(key) == &calls);
    SHOW(sem_init(&semaphore, 0, 1)); SHOW(sem_wait(&semaphore)); SHOW(sem_trywait(&semaphore)); SHOW(errno);
}

static void signals(void) {
    sigset_t set;
    SHOW(sigemptyset(&set)); SHOW(sigaddset(&set, SIGINT)); SHOW(sigismember(&set, SIGINT)); SHOW(sigaddset(&set, 0));
    SHOW(signal(SIGUSR1, handle) == SIG_DFL); SHOW(raise(SIGUSR1)); SHOW(calls);
    SHOW(signal(SIGUSR1, SIG_IGN) == handle); SHOW(raise(SIGUSR1)); SHOW(signal(SIGKILL, handle) == SIG_ERR);
}

static void calendar(void) {
    static const time_t times[] = {0, -1, 951782400, 1709251199, 2147483647, -2000000000};
    char text[128];
    struct tm parts;
    for (size_t at = 0; at < sizeof times / sizeof *times; at++) {
        gmtime_r(&times[at], &parts);
        SHOW(parts.tm_yday * 7 + parts.tm_wday);
        SHOW(hash(text, strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S %a %b %j %y %e %T %F %%", &parts)));
        SHOW(of_text(asctime_r(&parts, text)));
        parts.tm_mon -= 14, parts.tm_mday += 40;
        SHOW(timegm(&parts)); SHOW(parts.tm_mday);
    }
    SHOW(strftime(text, 4, "%Y", &parts));
}

static void addresses(void) {
    static const char *const texts[] = {
        "1.2.3.4", "256.1.1.1", "01.2.3.4", "1.2.3", "0x7f.1", "::", "::1", "1::", "fe80::1:0:0:2", "::ffff:1.2.3.4",
        "1:2:3:4:5:6:7:8", "1:2:3:4:5:6:7", "1::2::3", "12345::", "1:0:2:3:4:5:6:7", "",
    };
    for (size_t at = 0; at < sizeof texts / sizeof *texts; at++) {
        unsigned char bytes[16];
        char text[64];
        SHOW(inet_addr(texts[at]));
        SHOW(inet_pton(AF_INET, texts[at], bytes) ? of_text(inet_ntop(AF_INET, bytes, text, sizeof text)) : 0);
        SHOW(inet_pton(AF_INET6, texts[at], bytes) ? of_text(inet_ntop(AF_INET6, bytes, text, sizeof text)) : 0);
    }
}

static void convert(const char *to, const char *from, char *text, size_t left, size_t room) {
    char result[32], *end = result;
    iconv_t converter = iconv_open(to, from);
    errno = 0;
    SHOW(iconv(converter, &text, &left, &end, &room)); SHOW(errno); SHOW(left); SHOW(hash(result, end - result));
    SHOW(iconv_close(converter));
}

static void texts(void) {
    char text[32];
    wchar_t wide[8];
    convert("UTF-16LE", "UTF-8", "a\xc3\xa9\xf0\x9f\x98\x80", 7, 32);
    convert("UTF-8", "ISO-8859-1", "a\xe9\xff", 3, 4);
    convert("ISO-8859-1", "UTF-8", "a\xe2\x82\xac", 4, 32);
    convert("UTF-32BE", "UTF-8", "a\xe2\x82", 3, 32);
    convert("UTF-8", "UTF-16BE", "\0a\xdc\0", 4, 32);
    SHOW(of_text(localeconv()->decimal_point)); SHOW(of_text(nl_langinfo(CODESET))); SHOW(of_text(setlocale(LC_ALL, NULL)));
    SHOW(mbstowcs(wide, "wide", 8)); SHOW(wcstombs(text, wide, 8)); SHOW(towupper(wide[0])); SHOW(!!iswpunct(L'!'));
    for (int cause = 0; cause <= ERANGE; cause++) SHOW(of_text(strerror(cause)));
    static const char *const paths[] = {"/usr/lib/", "usr", "/", "", "a//b", "/a"};
    for (size_t at = 0; at < sizeof paths / sizeof *paths; at++) {
        SHOW(of_text(basename(strcpy(text, paths[at])))); SHOW(of_text(dirname(strcpy(text, paths[at]))));
    }
    SHOW(setenv("A_MODEL", "one", 1)); SHOW(setenv("A_MODEL", "two", 0)); SHOW(of_text(getenv("A_MODEL")));
    SHOW(unsetenv("A_MODEL")); SHOW(!getenv("A_MODEL"));
}

static void numbers(void) {
    static const double values[] = {0, 2.5, -3.5, 1e-310, 1e9, -0.49};
    void *block;
    for (size_t at = 0; at < sizeof values / sizeof *values; at++) {
        int exponent;
        double parts[4] = {frexp(values[at], &exponent), ldexp(values[at], -1050)};
        SHOW(ldexp(values[at], 1020) > 1e308);
        parts[2] = modf(values[at], &parts[3]);
        SHOW(hash(parts, sizeof parts)); SHOW(exponent); SHOW(lround(values[at])); SHOW(llrint(values[at]));
    }
    SHOW(posix_memalign(&block, 24, 8)); SHOW(posix_memalign(&block, 64, 8)); SHOW((uintptr_t)block % 64);
    free(block);
    SHOW(__builtin_rotateleft32(0x80000001u + calls, 35)); SHOW(__builtin_bitreverse16(calls));
    SHOW(__builtin_parity(calls)); SHOW(__builtin_clrsbll(-calls));
}

int main(void) {
    locks();
    signals();
#ifdef __LP64__
    calendar();
#endif
    addresses();
    texts();
    numbers();
    return END();
}
