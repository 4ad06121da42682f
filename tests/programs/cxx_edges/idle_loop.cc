// expect: not-unreachable
extern "C" void reach_error();
extern "C" int __VERIFIER_nondet_int();
void spin(int k) {
    while (k == 0) {
    }
}
int main() {
    int k = __VERIFIER_nondet_int();
    spin(k);
    if (k == 0) reach_error();
}
