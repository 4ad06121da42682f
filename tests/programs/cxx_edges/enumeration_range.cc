// expect: not-unreachable
// flags: --check all
enum E { A, B };
int main() {
    E e;
    int k = 7;
    __builtin_memcpy(&e, &k, 4);
    return e == A;
}
