#include <float.h>
#include <math.h>
#include <string.h>

static unsigned long long bits(double x) { unsigned long long b; memcpy(&b, &x, 8); return b; }
static long double unused;

int main(void) {
    float third = 1.0f / 3, cells[2] = {0.1f, 16777217};
    double tenth = 0.1, zero = 0, nan = zero / zero;
    unsigned long long big = -1;
    int n = 7;
    SHOW(bits(third)); SHOW(bits(tenth + 0.2)); SHOW(bits(cells[0] * third)); SHOW(cells[1]);
    SHOW(bits(DBL_MAX)); SHOW(bits(DBL_MIN / 8)); SHOW(bits(FLT_EPSILON)); SHOW(bits(0x1.8p-1030));
    SHOW(bits(-zero)); SHOW(!-zero); SHOW(bits(big)); SHOW(bits((float)big)); SHOW(bits(1 / zero));
    SHOW((int)(-27 * tenth)); SHOW((unsigned char)(tenth * 2555)); SHOW((_Bool)tenth);
    SHOW(nan == nan); SHOW(nan != nan); SHOW(nan < 1); SHOW(!(nan >= 1)); SHOW(nan ? 1 : 2);
    SHOW(n *= 1.5); SHOW(bits(third++)); SHOW(bits(third -= tenth)); SHOW(cells[0] == tenth);
    SHOW(!!isnan(nan)); SHOW(isinf(-1 / zero)); SHOW(!!isfinite(third)); SHOW(!!signbit(-zero));
    SHOW(bits(sqrt(tenth))); SHOW(bits(floorf(-third))); SHOW(bits(fmod(n, 3))); SHOW(bits(INFINITY));
    unused = unused * n;
    return END();
}
