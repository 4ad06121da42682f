// expect: not-unreachable
extern "C" void reach_error();
#include <stdexcept>
int main() {
    std::runtime_error e("x");
    std::runtime_error f(static_cast<std::runtime_error &&>(e));
    if (!e.what()[0]) reach_error();
}
