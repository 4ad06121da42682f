// expect: unknown
// No input makes a file exist that was just removed, though `remove` may fail.
#include <assert.h>
#include <stdio.h>
int main(void) { remove("scratch.tmp"); assert(fopen("scratch.tmp", "r") == NULL); }
