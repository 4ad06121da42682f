// expect: not-unreachable
extern "C" void reach_error();
void f(int &r) {
    int *p = &r;
    if (p) reach_error();
}
int main() {
    int *p = 0;
    f(*p);
}
