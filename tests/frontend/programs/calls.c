#include <stdarg.h>

struct pair { long a; char b[3]; };
typedef int Operation(int, int);

static int add(int a, int b) { return a + b; }
static int subtract(int a, int b) { return a - b; }
static long length(const char *s, int n) { return *s ? length(s + 1, n + 1) : n; }
static Operation *choose(int which) { static Operation *const all[] = {add, &subtract}; return all[which]; }
static int odd(unsigned n);
static int even(unsigned n) { return n == 0 || odd(n - 1); }
static int odd(unsigned n) { return n != 0 && even(n - 1); }
static int ackermann(int m, int n) { return !m ? n + 1 : ackermann(m - 1, n ? ackermann(m, n - 1) : 1); }
static struct pair bumped(struct pair p, int n) { p.a += n, p.b[1]++; return n ? bumped(p, n - 1) : p; }
static int old(c, s) char c; short s; { return c + s; }

// Each call has its own objects, and they stay the same when a jump passes their declaration again.
static int frames(int depth, int *outer) {
    int *first = 0;
again:;
    int own[2] = {depth, *outer};
    if (!first) { first = own; goto again; }
    if (depth) frames(depth - 1, &own[0]);
    return *outer += first[0] + own[1] + (first == own);
}

static long consume(const char *format, va_list list) {
    long total = 0;
    for (; *format; format++) {
        total *= 3;
        if (*format == 'd') total += va_arg(list, int);
        else if (*format == 'q') total += va_arg(list, long long) >> 32;
        else if (*format == 'f') total += va_arg(list, double);
        else total += *va_arg(list, char *);
    }
    return total;
}

static long twice(const char *format, ...) {
    va_list list, copy;
    va_start(list, format);
    va_copy(copy, list);
    long total = consume(format, list);
    if (*format == 'd') total += va_arg(copy, int);
    va_end(copy), va_end(list);
    return total;
}

static int place;
static struct pair moving(void) { return (struct pair){++place, ""}; }

int main(void) {
    struct { Operation *run; long (*measure)(const char *, int); long (*many)(const char *, ...); } table = {add, length, twice};
    for (int i = 0; i < 2; i++) SHOW(choose(i)(7, 2));
    SHOW((**table.run)(1, 2)); SHOW(table.measure("four", 0)); SHOW(table.run == choose(0));
    SHOW(even(9)); SHOW(ackermann(2, 3)); SHOW(old(300, 70000));
    struct pair p = {1, "xy"}, q = bumped(p, 3);
    SHOW(p.a); SHOW(q.a); SHOW(bumped(bumped(q, 1), 0).b[1]); SHOW((p.a ? q : p).a); SHOW((p = q).a);
    struct pair pairs[2] = {0};
    pairs[place] = moving();
    SHOW(pairs[0].a);
    int total = 1;
    SHOW(frames(3, &total));
    SHOW(twice("")); SHOW(twice("dqsf", (char)5, 3LL << 32, "A", 2.5f)); SHOW(table.many("dd", 1, 2));
    return END();
}
