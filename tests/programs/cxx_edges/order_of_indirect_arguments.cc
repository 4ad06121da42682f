// expect: not-unreachable
extern "C" void reach_error();
int g;
int n() { return ++g; }
int f(int a, int b) { return a; }
int main() {
    int (*p)(int, int) = f;
    if (p(n(), n()) == 2) reach_error();
}
