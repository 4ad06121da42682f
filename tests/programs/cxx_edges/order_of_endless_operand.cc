// expect: not-unreachable
extern "C" void reach_error();
void f(int, int) {}
int spin() {
    for (volatile int i = 0;;)
        ;
}
int e() {
    reach_error();
    return 0;
}
int main() { f(spin(), e()); }
