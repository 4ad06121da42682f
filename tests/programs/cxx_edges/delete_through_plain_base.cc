// expect: reachable
// flags: --check bounds
struct Base {
    int first;
};
struct Derived : Base {
    int second;
};
int main() {
    Base *made = new Derived;
    delete made;
}
