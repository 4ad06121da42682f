// expect: not-unreachable
// flags: --target call:reach_error
extern "C" void reach_error();
static void jump(int choice) {
    void *places[] = {&&quiet, &&loud};
    goto *places[choice];
loud:
    reach_error();
quiet:;
}
int main() { jump(1); }
