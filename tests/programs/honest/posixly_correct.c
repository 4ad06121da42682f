// expect: reachable
// With POSIXLY_CORRECT in the environment, getopt stops at the first operand.
#include <unistd.h>
void reach_error(void);
int main(void) {
    char *words[] = {"name", "operand", "-a", 0};
    if (getopt(3, words, "a") != 'a') reach_error();
}
