// expect: not-unreachable
extern "C" void reach_error();
int g;
int w() {
    g = 1;
    return 0;
}
int f(int a, int b) { return a; }
int main() {
    if (f(g, (w(), 0)) == 1) reach_error();
}
