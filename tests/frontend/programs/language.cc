#include "shown.h"
#include <cstdarg>
#include <cstdint>
#include <initializer_list>
#include <new>
#include <typeinfo>

static int order;
struct Counted {
    int own;
    Counted() : own(++order) {}
    ~Counted() { order = 10 * order + own; }
};
static Counted first, second;
thread_local int per_thread = order + 5;

static int once() {
    static int calls = ++order;
    return calls++;
}

struct Top { virtual ~Top() = default; virtual int kind() const { return 1; } int top = 1; };
struct Left : virtual Top { int kind() const override { return 2; } int left = 2; };
struct Right : virtual Top { virtual Right *self() { return this; } int right = 3; };
struct Both : Left, Right { int kind() const override { return 4; } Both *self() override { return this; } };
struct Hidden : private Left { Top *as_top() { return this; } };
struct Other { virtual ~Other() = default; int scaled(int n) const { return n * other; } int other = 7; };
struct Across : Left, Other {};

struct Pair { int a; short b; };
struct Wide { long a, b, c; };
struct Floats { float x, y, z; };
struct Bits { unsigned a : 3; int b : 18; unsigned long long c : 37; bool d : 1; };
static Pair swapped(Pair p) { return {p.b, (short)p.a}; }
static Wide doubled(Wide w) { w.a *= 2; return w; }
static Floats turned(Floats f) { return {f.y, f.z, f.x}; }

static double sum(int count, ...) {
    va_list list;
    va_start(list, count);
    double total = va_arg(list, int);
    total += va_arg(list, double);
    total += va_arg(list, Wide).c;
    total += va_arg(list, Pair).b;
    total += va_arg(list, long long);
    va_end(list);
    return total;
}

template <class... Numbers> constexpr auto product(Numbers... numbers) { return (numbers * ...); }
enum class Colour : uint8_t { red, green = 200 };

int main() {
    SHOW(first.own) SHOW(second.own) SHOW(per_thread) SHOW(once()) SHOW(once())
    { Counted inner[2]; } SHOW(order)

    Both both;
    Top *top = &both;
    Right *right = &both;
    SHOW(top->kind()) SHOW(right->self()->right) SHOW(dynamic_cast<Right *>(top) == right) SHOW(dynamic_cast<Left *>(right)->left)
    SHOW(dynamic_cast<Across *>(top) == nullptr) SHOW(dynamic_cast<void *>(right) == &both) SHOW(typeid(*top) == typeid(Both))
    Hidden hidden;
    SHOW(dynamic_cast<Hidden *>(hidden.as_top()) == nullptr) SHOW(dynamic_cast<Left *>(hidden.as_top()) != nullptr)
    Top *across = new Across;
    SHOW(dynamic_cast<Other *>(across)->other) SHOW(typeid(*across).name()[1])
    delete across;

    int (Top::*virtual_member)() const = &Top::kind;
    int (Across::*plain_member)(int) const = &Across::scaled;
    int Right::*field = &Right::right;
    SHOW((top->*virtual_member)()) SHOW((Across().*plain_member)(3)) SHOW(both.*field)

    auto [a, b] = swapped({3, -4});
    Wide wide = {1, 2, 3};
    SHOW(a) SHOW(b) SHOW(doubled(wide).a) SHOW(wide.a) SHOW(turned({1, 2, 3}).y) SHOW(2 * sum(5, 1, 2.5, wide, Pair{1, 9}, 100LL))
    Bits bits = {9, -5, 1ULL << 36, true};
    bits.b *= 3;
    SHOW(bits.a) SHOW(bits.b) SHOW(bits.c) SHOW(bits.d)

    int captured = 1;
    auto add = [&captured, step = 2](auto times) mutable { return captured += step++ * times; };
    SHOW(add(3)) SHOW(add(1L)) SHOW(product(2, 3, captured)) SHOW(static_cast<int>(Colour::green))
    for (int n : {4, 5}) captured *= n;
    SHOW(captured)

    Counted *many = new Counted[order = 0, 3];
    delete[] many;
    SHOW(order)
    alignas(Wide) char room[sizeof(Wide)];
    SHOW((new (room) Wide{7, 8, 9})->b)
    struct alignas(64) Aligned { char letter = 'x'; };
    Aligned *aligned = new Aligned;
    SHOW((uintptr_t)aligned % 64)
    delete aligned;
    at_end();
}
