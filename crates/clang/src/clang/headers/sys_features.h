/* When optimising, newlib replaces functions by checked variants. Keep the plain ones. */
#if __has_include_next(<sys/features.h>)
#include_next <sys/features.h>
#endif
#undef __SSP_FORTIFY_LEVEL
#define __SSP_FORTIFY_LEVEL 0
