// expect: reachable
// replay: no, it needs GCC
// GCC keeps __func__ apart from an equal literal.
extern void reach_error(void);
static const char *name(void) { return __func__; }
int main(void) { const char *volatile a = name(), *volatile b = "name"; if (a != b) reach_error(); }
