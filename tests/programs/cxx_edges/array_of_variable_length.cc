// expect: not-unreachable
// flags: --check all
int main() {
    int *p;
    int n = 2;
    {
        int x[n];
        x[0] = 1;
        p = x;
    }
    return *p;
}
