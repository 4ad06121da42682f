#include "shown.h"
#include <exception>
#include <functional>
#include <stdexcept>
#include <string>
#include <typeinfo>
#include <vector>

static long trace;
struct Guard {
    int digit;
    ~Guard() { trace = 10 * trace + digit + std::uncaught_exceptions(); }
};
struct Base { int code = 1; virtual ~Base() = default; };
struct Side { int side = 2; };
struct Derived : Side, virtual Base { Derived() { code = 5; } };
struct Private : private Base {};
struct Failing {
    Guard part{3};
    Failing() { throw 1; }
};

static void raise(int which) {
    Guard guard{1};
    static Derived derived;
    switch (which) {
    case 0: throw 42;
    case 1: throw Derived();
    case 2: throw &derived;
    case 3: throw "text";
    case 4: throw Private();
    case 5: throw std::runtime_error(std::string(20, 'r'));
    case 6: std::vector<int>(2).at(7); break;
    case 7: std::function<void()>()(); break;
    case 8: { Base base; dynamic_cast<Derived &>(base); break; }
    case 9: throw nullptr;
    case 10: std::stoi("x"); break;
    case 11: new Failing; break;
    }
}

static long caught(int which) {
    trace = 0;
    try {
        try {
            raise(which);
        } catch (int number) {
            if (number == 1) throw;
            return number;
        }
    } catch (const Base &base) {
        return 100 + base.code;
    } catch (Base *base) {
        return base ? 200 + base->code : 200;
    } catch (const char *text) {
        return text[1];
    } catch (std::out_of_range error) {
        return std::string(error.what()).size();
    } catch (const std::exception &error) {
        return 1000 + error.what()[3];
    } catch (...) {
        return -trace;
    }
    return 0;
}

int main() {
    SHOW(caught(0)) SHOW(caught(1)) SHOW(caught(2)) SHOW(caught(3)) SHOW(caught(4)) SHOW(caught(5)) SHOW(caught(6))
    SHOW(caught(7)) SHOW(caught(8)) SHOW(caught(9)) SHOW(caught(10)) SHOW(caught(11)) SHOW(caught(12)) SHOW(trace)

    std::exception_ptr kept;
    try { raise(1); } catch (...) { kept = std::current_exception(); }
    try { std::rethrow_exception(kept); } catch (Side &side) { SHOW(side.side) }
    try {
        try { raise(0); } catch (...) { std::throw_with_nested(std::logic_error("outer")); }
    } catch (const std::exception &error) {
        try { std::rethrow_if_nested(error); } catch (int inner) { SHOW(inner) }
    }
    struct Quiet { ~Quiet() { try { raise(3); } catch (...) { trace = 7; } } };
    try { Quiet quiet; throw 2.5; } catch (double number) { SHOW(2 * number + trace) }
    at_end();
}
