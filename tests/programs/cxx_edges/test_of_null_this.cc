// expect: not-unreachable
extern "C" void reach_error();
struct S {
    int f() {
        S *q = this;
        if (q) reach_error();
        return 0;
    }
};
int main() {
    S *p = nullptr;
    return p->f();
}
