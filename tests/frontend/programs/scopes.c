typedef long long T;
struct s { char a; };
enum { N = 2 };
int x = 1;
T outer;
struct s cells[3] = {{1}, {2}, {3}};

static int steps;

static int global(void) { return x; }
static int advance(void) { return ++steps; }

int main(void) {
    int x = 2, wide = 300;
    { extern int x; SHOW(x++); }
    { int x = 3; SHOW(x); for (int x = 4; x < 5; x++) SHOW(x); }
    SHOW(x); SHOW(global());
    {
        typedef char T;
        struct s { long long b[2]; struct s *next; } inner = {{5, 6}, &inner};
        enum { N = 7 };
        T narrow = wide;
        int sized[N * x], measured[sizeof(x) + x];
        outer = wide;
        SHOW(narrow); SHOW(outer); SHOW(x ? outer : outer); SHOW(sizeof(T)); SHOW(sizeof outer);
        SHOW(sizeof(struct s)); SHOW(sizeof cells); SHOW((cells + x)->a); SHOW(inner.next->b[1]);
        SHOW(sizeof sized); SHOW(sizeof measured); SHOW(N);
        __typeof__(outer) same = wide;
        __auto_type deduced = &inner;
        __auto_type hidden = cells[1];
        SHOW(same); SHOW(deduced->b[0]); SHOW(sizeof hidden);
    }
    {
        int n = 3, none = 0, row[n];
        n = 9;
        __auto_type whole = &row;
        auto char old[4] = "a";
        SHOW(sizeof *whole + sizeof old); SHOW(_Alignof(int[none]) + sizeof(int (*)[none]));
        SHOW((char *)0 + n != 0);
        (void)sizeof(int[advance()]);
        SHOW(steps); SHOW(sizeof(char[steps + advance()])); SHOW(steps + sizeof(char[advance()]));
    }
    struct { int a; } first = {8};
    struct { char a[9]; } second = {"z"}, *at = &second;
    SHOW(sizeof first + sizeof *at); SHOW(first.a + at->a[0]); SHOW(sizeof(T) + N);
    SHOW(__builtin_choose_expr(__builtin_offsetof(struct s, a) == 0, 3, (void)0));
#line 7 "elsewhere.c"
    enum { OFF, ON } state = ON;
    SHOW(state + sizeof state);
    return END();
}
