// expect: not-unreachable
// flags: --check all
struct alignas(64) A {
    int x;
};
int main() {
    A *a = new A[2];
    delete a;
}
