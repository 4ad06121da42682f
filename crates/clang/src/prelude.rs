//! What each file is given before its own text.

pub const MACROS: &[&str] = &[
    // Functions for `ctype.h` and `string.h`, not tables and checked variants.
    "-D__NO_CTYPE",
    "-U_FORTIFY_SOURCE",
    // Types that CBMC has built in.
    "-D__CPROVER_bool=_Bool",
    "-D__CPROVER_size_t=__SIZE_TYPE__",
];

/// For what the AST would not show.
pub const FOR_THE_AST: &[&str] = &[
    // It has no operands for `offsetof`.
    "-D__builtin_offsetof(type,member)=((__SIZE_TYPE__)&((type*)0)->member)",
    // That is a constant only if Clang folds it, which `__builtin_constant_p` makes it do.
    "-D__builtin_choose_expr(test,...)=__builtin_choose_expr(__builtin_constant_p(1)?(test):0,__VA_ARGS__)",
    // Nor does it tell a deduced type from a written one, so a harmless attribute marks it.
    "-D__auto_type=__attribute__((__nodebug__)) __auto_type",
    "-Dauto=__attribute__((__nodebug__)) auto",
];

pub const KLEE_HEADER: &str = include_str!("clang/headers/klee.h");
