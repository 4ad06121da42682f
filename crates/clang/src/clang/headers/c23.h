/* What C23 has built in, for a Clang that knows only a draft of it. */
#if __STDC_VERSION__ == 202000L
#undef __STDC_VERSION__
#define __STDC_VERSION__ 202311L
#if __is_identifier(true)
#define bool _Bool
#define true ((_Bool)+1)
#define false ((_Bool)+0)
#endif
#if __is_identifier(static_assert)
#define static_assert _Static_assert
#define alignas _Alignas
#define alignof _Alignof
#define thread_local _Thread_local
#endif
#endif
