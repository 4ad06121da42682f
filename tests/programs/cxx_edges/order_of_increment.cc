// expect: not-unreachable
extern "C" void reach_error();
int g;
int f(const int &a, int b) { return b; }
int &r() {
    g = 1;
    return g;
}
int main() {
    if (f(++g, g) == 0) reach_error();
}
