// expect: reachable
// flags: --check bounds --assume allocation
// The program has no `new` at all.
extern "C" void *realloc(void *, __SIZE_TYPE__);
int main() { delete[] static_cast<int *>(realloc(nullptr, 8)); }
