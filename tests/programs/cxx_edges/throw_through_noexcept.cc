// expect: reachable
static void fail() { throw 1; }
static void quiet() noexcept { fail(); }
int main() {
    try {
        quiet();
    } catch (...) {
    }
}
