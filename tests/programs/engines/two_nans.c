// engines: induction
// A sum of two NaNs has the payload of one of them, so it depends on their order.
extern unsigned __VERIFIER_nondet_uint(void);
extern void reach_error(void);

union number { unsigned bits; float value; };

int main(void) {
    while (__VERIFIER_nondet_uint()) {
        union number a = {__VERIFIER_nondet_uint() | 0x7FC00000}, b = {__VERIFIER_nondet_uint()};
        union number one = {.value = a.value + b.value}, other = {.value = b.value + a.value};
        if (MISS ? one.bits != other.bits : one.value == other.value) reach_error();
    }
}
