// `#pragma pack`, and alignments that typedefs give.
#include <stddef.h>
#define MEMBERS char first; double wide; short narrow; unsigned low : 3, high : 30; char last;
#define LAYOUT(type) SHOW(sizeof(type)); SHOW(_Alignof(type)); SHOW(offsetof(type, wide)); SHOW(offsetof(type, last))

#pragma pack(push, 1)
struct by_one { MEMBERS };
#pragma pack(2)
struct by_two { MEMBERS };
struct capped { char first; int wide __attribute__((aligned(16))); int : 0; char last; };
#pragma pack(pop)
struct natural { MEMBERS };
#pragma pack(4)
struct by_four { char first; struct natural wide; long long bits : 40; char last; };
#pragma pack()

typedef int loose __attribute__((aligned(1)));
typedef short strict __attribute__((aligned(32)));
typedef strict renamed;
struct mixed { char first; loose wide[2]; renamed last; };

int main(void) {
    LAYOUT(struct by_one); LAYOUT(struct by_two); LAYOUT(struct capped); LAYOUT(struct natural);
    LAYOUT(struct by_four); LAYOUT(struct mixed); SHOW(_Alignof(renamed));
    static struct by_two held = {1, 2, 3, 5, 123456789, 7};
    for (size_t at = 0; at < sizeof held; at++) SHOW(((unsigned char *)&held)[at]);
    static strict placed;
    SHOW((size_t)&placed % 32);
    return END();
}
