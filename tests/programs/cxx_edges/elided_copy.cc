// expect: not-unreachable
extern "C" void reach_error();
int c;
struct A {
    A() {}
    A(const A &) { c++; }
};
A f(int k) {
    if (k) {
        A a;
        return a;
    }
    A b;
    return b;
}
int main() {
    f(1);
    if (c) reach_error();
}
