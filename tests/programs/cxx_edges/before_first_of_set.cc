// expect: not-reachable
extern "C" void reach_error();
#include <set>
int main() {
    std::set<int> v{1};
    auto i = v.begin();
    --i;
    if (i == v.end()) reach_error();
}
