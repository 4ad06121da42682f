/* When optimising, glibc replaces functions by inline and checked variants. Keep the plain ones. */
#if __has_include_next(<features.h>)
#include_next <features.h>
#endif
#undef __USE_EXTERN_INLINES
#undef __USE_FORTIFY_LEVEL
#define __USE_FORTIFY_LEVEL 0
