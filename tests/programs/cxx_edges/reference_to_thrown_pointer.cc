// expect: not-unreachable
extern "C" void reach_error();
int x;
int main() {
    try {
        try {
            throw (int *)0;
        } catch (int *&p) {
            p = &x;
            throw;
        }
    } catch (int *p) {
        if (p == &x) reach_error();
    }
}
