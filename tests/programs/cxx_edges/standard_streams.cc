// expect: reachable
// flags: --target call:reach_error
#include <iostream>
extern "C" void reach_error();
int main() {
    bool are_tied = std::cin.tie() == &std::cout && (std::cerr.flags() & std::ios::unitbuf);
    std::ios::sync_with_stdio(false);
    if (are_tied && std::cerr.rdbuf() != std::cout.rdbuf() && !std::ios::sync_with_stdio(false)) reach_error();
}
