#include <stddef.h>
#include <string.h>

#define LAYOUT(type, member) SHOW(sizeof(type) << 16 | _Alignof(type) << 8 | offsetof(type, member))
// Where a bit-field lies: the bytes of a zero struct after it is filled with ones.
#define BITS(type, member) {                                                           \
        type t; unsigned long long hash = 0;                                           \
        memset(&t, 0, sizeof t); t.member = -1;                                        \
        for (size_t i = 0; i < sizeof t; i++) hash = hash * 257 + ((unsigned char *)&t)[i]; \
        SHOW(hash); SHOW(t.member); SHOW(_Alignof(type)); }

struct plain { char a; long long b; short c; double d; void *e; long f; char last; };
struct nested { char a; struct { short b; union { int c; char d[7]; }; }; struct plain last[2]; };
struct __attribute__((packed)) packed { char a; int b; short last; };
struct partly { char a; int b __attribute__((packed)); char c; _Alignas(16) char last; };
struct __attribute__((aligned(32))) aligned { char a; char last __attribute__((aligned)); };
struct flexible { char a; long last[]; };
struct exotic { char a; long double b; _Bool c; struct {} empty; int none[0]; char last; };
union either { char a[13]; long long last; };
struct bits { unsigned a : 3; int b : 7; char c; unsigned d : 20; int : 0; _Bool e : 1;
              long long f : 40; unsigned long long g : 64; short : 5; short last : 12; };
struct __attribute__((packed)) tight { char a : 3; int b : 31; long long c : 60; int : 0; char d : 2; };
struct gap { char a; long long : 0; char b; int : 3; char last; };
union overlaid { int a : 5; unsigned long long b : 33; int : 0; };
typedef struct { short a; int (*last[3])(char (*)[5]); } unnamed;

int main(void) {
    LAYOUT(struct plain, last); LAYOUT(struct nested, last[1].d); LAYOUT(struct nested, d[2]);
    LAYOUT(struct packed, last); LAYOUT(struct partly, c); LAYOUT(struct partly, last);
    LAYOUT(struct aligned, last); LAYOUT(struct flexible, last); LAYOUT(struct exotic, last);
    LAYOUT(union either, last); LAYOUT(struct gap, last); LAYOUT(unnamed, last);
    SHOW(_Alignof(long long)); SHOW(__alignof__(double)); SHOW(_Alignof(max_align_t));
    SHOW(sizeof(int (*[2])[3])); SHOW(sizeof "abc"); SHOW(sizeof L"abc"); SHOW(sizeof(wchar_t));
    BITS(struct bits, b) BITS(struct bits, d) BITS(struct bits, e) BITS(struct bits, f)
    BITS(struct bits, g) BITS(struct bits, last) BITS(struct tight, b) BITS(struct tight, c)
    BITS(struct tight, d) BITS(union overlaid, a) BITS(union overlaid, b)
    struct bits s = {9, -70, 'c', .f = -2}, copy;
    SHOW(s.a++); SHOW(s.a -= 5); SHOW(s.b); SHOW(s.b = 100); SHOW(s.a - 9 < 0); SHOW(s.e = 2);
    copy = s;
    SHOW(copy.c); SHOW(copy.f); SHOW(copy.b <<= 1); SHOW(copy.last);
    char header[offsetof(struct plain, d)];
    SHOW(sizeof header);
    return END();
}
