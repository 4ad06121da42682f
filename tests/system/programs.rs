//! The C programs that the tests share. Each has one external function, which is its entry.

pub const REACHABLE: &str = "\
extern void reach_error(void);

void easy(int x) {
    if (x == 0) reach_error();
}
";

pub const UNREACHABLE: &str = "\
extern void reach_error(void);

void never(void) {
    int x = 1;
    if (x == 0) reach_error();
}
";

/// No run guesses its input.
pub const REACHABLE_BY_SOLVING: &str = "\
extern void reach_error(void);

void equations(int x, int y, int z) {
    if (3L * x + 5L * y - z == 1234567891 && 7L * x - 2L * y + z == 987654321 && z > 1000003)
        reach_error();
}
";

pub const UNREACHABLE_BY_SOLVING: &str = "\
extern void reach_error(void);

void cycle(int x, int y, int z) {
    if ((x < y) == (y < z) && (y < z) == (z < x) && x != z) reach_error();
}
";

/// The first target is easy. The second asks to invert a long hash, which no engine can.
pub const EASY_AND_HOPELESS: &str = "\
extern void reach_error(void);

void both(unsigned long long x) {
    if (x == 0) reach_error();
    for (unsigned long long i = 0; i < 1000000000000000; i++) x = (x ^ x >> 29) * x + i;
    if (x == 0x123456789abcdef)
        reach_error();
}
";

/// A libFuzzer entry with one finding.
pub const FUZZED: &str = "\
extern void reach_error(void);

int LLVMFuzzerTestOneInput(const unsigned char *data, unsigned long size) {
    if (size > 0 && data[0] == 'x') reach_error();
    return 0;
}
";
