// expect: not-unreachable
// flags: --check null
int main() {
    int *p = nullptr;
    int &r = *p;
    return &r == nullptr;
}
