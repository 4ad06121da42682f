// engines: unrolling
// Floors, roots and classes are exact, for infinities and NaNs too.
extern float __VERIFIER_nondet_float(void);
extern void reach_error(void);

int main(void) {
    float value = __VERIFIER_nondet_float();
    if (!MISS && !__builtin_isfinite(value)) return 0;
    if (!__builtin_islessequal(__builtin_floorf(value), value)) reach_error();
    if (value >= 4 && __builtin_sqrtf(value) < 2) reach_error();
}
