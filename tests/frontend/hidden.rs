//! What an ordinary build does by ways that the syntax or the flow of control does not show.

use crate::support::{assert_unproved, assert_verdict};

const ENTRY: &[&str] = &["--entry", "f"];

#[test]
fn a_hazard_stands_against_code_that_is_called_from_outside() {
    let globals =
        "static int a[2] = {1, 1}, g = 1; static void test(void) { if (!g) reach_error(); }";
    for rest in [
        "void each(void (*)(int)); static void h(int i) { test(); a[i] = 0; }
        int main(void) { each(h); }",
        "void at_end(void (*)(void)); int main(void) { at_end(test); int i = 2; a[i] = 0; }",
    ] {
        assert_unproved(&[], &format!("{globals} {rest}"));
    }
    assert_unproved(
        &["--interrupt", "h"],
        &format!(
            "{globals} void h(void) {{ test(); }} int main(void) {{ int i = 2; a[i] = 0; for (;;); }}"
        ),
    );
}

#[test]
fn control_may_run_off_into_any_code() {
    for stop in ["__builtin_unreachable()", "die()"] {
        let program = |value| {
            format!(
                "static int k = {value}; _Noreturn static void die(void) {{}}
                int main(void) {{ if (k == 1) {stop}; else if (k) reach_error(); }}"
            )
        };
        assert_unproved(&[], &program(1));
        assert_verdict("unreachable", &[], &program(0));
    }
}

#[test]
fn an_earlier_call_leaves_the_library_in_any_state() {
    for test in ["errno", "feof(stdin)", "optind != 1"] {
        let program = format!(
            "#include <errno.h>\n#include <stdio.h>\n#include <unistd.h>
            void f(void) {{ if ({test}) reach_error(); }}"
        );
        assert_unproved(ENTRY, &program);
        assert_unproved(&["--entry", "f", "--engine", "functions"], &program);
    }
}

#[test]
fn a_function_without_a_body_gets_at_what_is_not_named_to_it() {
    for program in [
        "void vlog(__builtin_va_list);
        static void say(int n, ...) { __builtin_va_list a; __builtin_va_start(a, n); vlog(a); }
        int main(void) { int g = 0; say(1, &g); if (g) reach_error(); }",
        "extern int optind; int main(void) { optind = 1; outside(); if (optind != 1) reach_error(); }",
        "static int g; extern int shown __attribute__((alias(\"g\")));
        int main(void) { outside(); if (g) reach_error(); }",
        "long slot;
        int main(void) { int g = 0; slot = (char *)&g - (char *)0; outside(); if (g) reach_error(); }",
        "int g; int LLVMFuzzerTestOneInput(const char *d, size_t n) { if (g) reach_error(); outside(); }",
    ] {
        assert_unproved(&[], &format!("void outside(void); {program}"));
    }
}

#[test]
fn the_length_of_an_array_uses_what_it_names() {
    assert_unproved(
        &[],
        "int main(int argc, char **argv) { char a[argc + 1]; if (sizeof a > 1) reach_error(); }",
    );
    assert_unproved(
        ENTRY,
        "static int g; void start(void) { int a[++g]; } void f(void) { if (g) reach_error(); }",
    );
}

#[test]
fn one_overflow_may_wrap_while_another_is_folded() {
    assert_unproved(
        &[],
        "int main(void) { int x = 2147483647, one = 1; if ((x + one < 0) & (x + 1 > x)) reach_error(); }",
    );
    assert_unproved(
        &[],
        "int main(void) { int x = -2147483647, two = 2; if ((x * two == 2) & (x * 2 != 2)) reach_error(); }",
    );
    assert_unproved(
        &[],
        "int main(void) { __int128 x = ~(unsigned __int128)0 >> 1; if (x + 1 > x) reach_error(); }",
    );
}

#[test]
fn the_widest_complement_is_not_negative() {
    let program = "int main(void) { if (~(unsigned __int128)0 >> 127 == 1) reach_error(); }";
    for engine in ["condition", "unrolling", "functions"] {
        assert_unproved(&["--engine", engine], program);
    }
}

#[test]
fn a_parameter_may_be_null_wherever_it_is_tested() {
    for program in [
        "struct s { int *m; }; static void set(int **to, int *v) { *to = v; }
        void f(int *p) { struct s s; set(&s.m, p); if (!s.m) reach_error(); }",
        "struct s { int *m; }; static void g(struct s *s) { if (!s->m) reach_error(); }
        static void (*const table[])(struct s *) = {g};
        void f(int *p) { struct s s = {p}; table[0](&s); }",
        "static int *keep(int *p, int sets) { static int *kept; if (sets) kept = p; return kept; }
        void f(int *p) { int z; keep(p, 1); if (!keep(&z, 0)) reach_error(); }",
        "void f(int *p) { if (!(int *){p}) reach_error(); }",
        "void f(int *p) { if (!__builtin_choose_expr(1, p, 1)) reach_error(); }",
        "static void end(int **q) { if (!*q) reach_error(); }
        void f(int *p) { int *q __attribute__((cleanup(end))) = p; }",
        "static int z, *g = &z; __attribute__((destructor)) static void end(void) { if (!g) reach_error(); }
        void f(int *p) { g = p; }",
        "void f(int *p) { int z, *q = &z, n = 0; void *to = &&again;
        again: if (!q) reach_error(); q = p; if (!n++) goto *to; }",
        "void f(int *p, int k) { int z, *q = p;
        switch (k) { default: q = &z; if (k == 5) { case 1: if (!q) reach_error(); } } }",
    ] {
        assert_unproved(&["--entry", "f", "--assume", "first-call"], program);
    }
}

#[test]
fn a_parameter_may_be_what_it_is_compared_with() {
    for test in ["p == (void *)-1", "p == &g.b", "p == &s->b", "(char *)p == \"x\""] {
        let program = format!(
            "struct s {{ int a, b; }} g; void f(struct s *s, int *p) {{ if ({test}) reach_error(); }}"
        );
        assert_unproved(ENTRY, &program);
    }
    assert_unproved(
        ENTRY,
        "void f(int a[8], int b[8]) { a[0] = b[0] = 0; if (a + 4 == b) reach_error(); }",
    );
}

#[test]
fn a_length_may_be_huge_however_that_is_tested() {
    for test in ["1UL << 63 & n", "n > 1e19", "n / 4096 > 1UL << 50", "n && -n < 5"] {
        let program = format!("void f(char *a, size_t n) {{ if ({test}) reach_error(); }}");
        assert_unproved(&["--entry", "f", "--buffer", "a:n"], &program);
    }
}

#[test]
fn a_frame_has_its_padding_and_its_temporaries() {
    for program in [
        "int main(void) { for (int i = 0; i < 1000000; i++) *(char *)__builtin_alloca(1) = 0; }",
        "static int r(int n) { _Alignas(4096) char a[8]; a[0] = 0; return n ? r(n - 1) + a[0] : 0; }
        int main(void) { return r(4000); }",
        "static struct { char a[1000000]; } g, h;
        static int r(int n) { char c = (n ? g : h).a[0]; return n ? r(n - 1) : c; }
        int main(void) { return r(10); }",
    ] {
        assert_unproved(&["--check", "stack"], program);
    }
}

#[test]
fn a_jump_into_a_block_finds_its_variables_unwritten() {
    for body in [
        "if (i) goto in; { int x; x = 1; in: s += x; }",
        "switch (i) { int x; case 0: x = 1; break; case 1: s = x; }",
    ] {
        let program = format!(
            "int main(void) {{ int s = 0; for (int i = 0; i < 2; i++) {{ {body} }} return s; }}"
        );
        assert_verdict("reachable", &["--check", "uninitialised"], &program);
    }
}
