// expect: unreachable
// flags: --check bounds,leak --assume allocation
int main() {
    delete new int;
    delete[] new int[2];
}
