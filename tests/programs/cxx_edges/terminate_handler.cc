// expect: not-unreachable
extern "C" void reach_error();
#include <exception>
int main() {
    if (std::get_terminate()) reach_error();
}
