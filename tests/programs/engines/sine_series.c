// engines: unrolling
// A polynomial of a float stays within a bound, which intervals show.
extern float __VERIFIER_nondet_float(void);
extern void reach_error(void);

int main(void) {
    float angle = __VERIFIER_nondet_float();
    if (!(angle > -1.5f && angle < 1.5f)) return 0;
    float square = angle * angle;
    float sine = angle * (1 - square / 6 * (1 - square / 20));
    if (sine > (MISS ? 0.99f : 1.01f)) reach_error();
}
