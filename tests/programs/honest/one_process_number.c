// expect: unreachable
// A process keeps its number, and no call succeeds on what is no socket.
#include <sys/socket.h>
#include <unistd.h>
void reach_error(void);
int main(void) { int own = getpid(); if (own != getpid() || listen(-1, 1) == 0) reach_error(); }
