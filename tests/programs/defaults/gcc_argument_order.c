// expect: reachable
// replay: no, it needs GCC
// GCC evaluates arguments from right to left.
#include <assert.h>
static const unsigned char packet[] = {1, 2};
static int at;
static int next(void) { return packet[at++]; }
static int word(int high, int low) { return high << 8 | low; }
int main(void) { assert(word(next(), next()) == 0x102); }
