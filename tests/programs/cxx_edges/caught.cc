// expect: unreachable
extern "C" int __VERIFIER_nondet_int();
int main() {
    try {
        if (__VERIFIER_nondet_int() == 7) throw 1L;
    } catch (long) {
    }
}
