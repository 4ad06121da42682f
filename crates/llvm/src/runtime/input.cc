
// The standard input, which shares its place with C's.

#include <cstdio>

namespace std {
struct Source : streambuf {
    int last = EOF;
    int underflow() override { return ungetc(getchar(), stdin); }
    int uflow() override { return last = getchar(); }
    int pbackfail(int letter) override {
        int again = letter == EOF ? last : letter;
        last = EOF;
        return ungetc(again, stdin);
    }
};
[[clang::no_destroy]] static Source source;
[[clang::no_destroy]] istream cin(&source);
static const bool is_input_tied = cin.tie(&cout);
}
