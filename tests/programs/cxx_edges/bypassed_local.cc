// expect: not-unreachable
// flags: --check all
extern "C" int __VERIFIER_nondet_int();
int main() {
    int *p = 0;
    switch (__VERIFIER_nondet_int()) {
    case 0:
        int x;
        x = 1;
        p = &x;
        break;
    case 1:
        return 0;
    default:
        return 0;
    }
    return *p;
}
