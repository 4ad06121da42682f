// expect: not-unreachable
extern "C" void reach_error();
int f(int a, int b) { return a; }
int main() {
    int i = 0;
    if (f(i, i = 1) == 1) reach_error();
}
