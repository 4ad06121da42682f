// expect: unreachable
// Each operand constructs only its own temporary.
extern "C" void reach_error();
struct Place {
    int at;
    Place(int start) : at(start) {}
};
static int distance(const Place &from, const Place &to) { return to.at - from.at; }
int main() {
    if (distance(Place(1), Place(4)) != 3) reach_error();
}
