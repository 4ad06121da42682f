// expect: reachable
// The sign of a NaN depends on the processor, and on what the compiler folds.
void reach_error(void);
int main(void) {
    double zero = 0;
    union { double number; long long bits; } u = {zero / zero};
    if (u.bits > 0) reach_error();
}
