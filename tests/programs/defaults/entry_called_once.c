// expect: reachable
// entry: push
// flags: --check all
// replay: no, it needs the driver under NATIVE
// An entry other than main may be called again, with what earlier calls left in the globals.
static int stack[4], top;
void push(int value) { stack[top++] = value; }
#ifdef NATIVE
int main(void) { for (int i = 0; i < 5; i++) push(i); }
#endif
