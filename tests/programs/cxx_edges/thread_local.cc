// expect: not-unreachable
extern "C" void reach_error();
int g;
struct A {
    ~A() {
        if (g == 1) reach_error();
    }
};
struct T {
    ~T() { g = 1; }
};
int main() {
    thread_local T t;
    static A a;
}
