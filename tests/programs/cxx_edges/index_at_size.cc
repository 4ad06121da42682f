// expect: reachable
// flags: --check bounds
// The cell lies within the vector's capacity.
#include <vector>
int main() {
    std::vector<int> cells(4);
    cells.pop_back();
    return cells[cells.size()];
}
