// expect: not-unreachable
extern "C" void reach_error();
int g;
struct S {
    S() { g = 1; }
    static const int k = 0;
};
int f(int a, int b) { return a; }
int main() {
    if (f(g, S().k) == 1) reach_error();
}
