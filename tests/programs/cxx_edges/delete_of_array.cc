// expect: reachable
// flags: --check bounds
int main() { delete new int[2]; }
