// expect: reachable
// entry: handle
// flags: --check all
// The classic signed length: it may be negative.
#include <string.h>
int handle(const char *data, int length) { char copy[16] = {0}; if (length > 16) return -1; memcpy(copy, data, length); return copy[0]; }
