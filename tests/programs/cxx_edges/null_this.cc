// expect: not-unreachable
// flags: --check null
struct S {
    int f() { return 1; }
};
int main() {
    S *p = nullptr;
    return p->f();
}
