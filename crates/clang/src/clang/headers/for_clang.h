/* Here the C library chooses types and attributes by the compiler. Let it see the one that reads it. */
#pragma push_macro("__GNUC__")
#pragma push_macro("__GNUC_MINOR__")
#pragma push_macro("__clang__")
#undef __GNUC__
#undef __GNUC_MINOR__
#undef __clang__
#define __GNUC__ 4
#define __GNUC_MINOR__ 2
#define __clang__ 1
#include_next <HEADER>
#pragma pop_macro("__clang__")
#pragma pop_macro("__GNUC_MINOR__")
#pragma pop_macro("__GNUC__")
