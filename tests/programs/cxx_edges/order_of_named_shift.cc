// expect: not-unreachable
extern "C" void reach_error();
int g;
int n() { return ++g; }
struct S {
    int v;
};
S m() { return S{++g}; }
int operator<<(S a, S b) { return a.v; }
int main() {
    if (operator<<(m(), m()) == 2) reach_error();
}
