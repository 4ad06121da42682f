//! Programs that an ordinary build takes to their target, and that must therefore not be proved.

use crate::support::{Folder, assert_verdict};

const PRELUDE: &str = "#include <stdio.h>\n#include <stdint.h>\n#include <stdlib.h>
void reach_error(void); int __VERIFIER_nondet_int(void);\n";

#[track_caller]
fn assert_unproved(options: &[&str], program: &str) {
    let folder = Folder::new().with("a.c", format!("{PRELUDE}{program}"));
    let report = folder.report(&[&["a.c", "--timeout", "1"], options].concat());
    assert_ne!(report["verdict"], "unreachable", "{program}\n{report}");
}

#[test]
fn operands_may_be_evaluated_in_either_order() {
    assert_unproved(
        &[],
        "int f(int a, int b) { return a - b; }
        int main(void) { int i = 0; if (f(i++, i++) == 1) reach_error(); }",
    );
    assert_unproved(
        &[],
        "int g; void c(int *p) { g = 1; } int h(int a, int b) { return a; }
        int f(void) { int x __attribute__((cleanup(c))) = 0; return 0; }
        int main(void) { if (h(g, f())) reach_error(); }",
    );
}

#[test]
fn a_wide_bit_field_keeps_its_width_in_gcc() {
    for test in
        ["s.f++ + 1 == 0", "(0, s.f) + 1 == 0", "(m ? s.f : s.f) + 1 == 0", "(s.f /= m) == 1"]
    {
        assert_unproved(
            &[],
            &format!(
                "struct {{ unsigned long f : 40; }} s = {{ 0xffffffffff }};
        int main(void) {{ int m = -1; if ({test}) reach_error(); }}"
            ),
        );
    }
}

#[test]
fn a_format_from_the_input_may_write_anywhere() {
    assert_unproved(
        &[],
        "#include <stdarg.h>
        int g; void say(const char *f, ...) { va_list a; va_start(a, f); vprintf(f, a); va_end(a); }
        int main(void) { char b[64]; if (fgets(b, 64, stdin)) say(b); if (g) reach_error(); }",
    );
    assert_unproved(
        &[],
        "int g;
        int main(void) { char b[64]; if (fgets(b, 64, stdin)) printf(b); if (g) reach_error(); }",
    );
    assert_verdict(
        "unreachable",
        &[],
        r#"int g, printf(const char *, ...);
        int main(void) { printf(__VERIFIER_nondet_int() ? "a" : "b"); if (g) reach_error(); }"#,
    );
}

#[test]
fn an_earlier_call_changes_what_has_no_name() {
    assert_unproved(
        &["--entry", "f"],
        "static int *const p = (int[]){ 0 };
        void f(void) { if (*p) reach_error(); *p = 1; }",
    );
    assert_unproved(&["--entry", "LLVMFuzzerTestOneInput"], "static int *p;
        __attribute__((constructor)) static void start(void) { if (!(p = calloc(1, 4))) abort(); }
        int LLVMFuzzerTestOneInput(const uint8_t *d, size_t n) { if (*p) reach_error(); *p = 1; return 0; }");
}

#[test]
fn the_library_calls_the_programs_replacements() {
    assert_unproved(
        &[],
        "static int g; void *malloc(size_t n) { g = 1; return 0; }
        int main(void) { getchar(); if (g) reach_error(); }",
    );
    assert_unproved(
        &[],
        r#"static int g; void *malloc(size_t n) { g = 1; return 0; }
        int main(void) { puts("a"); if (g) reach_error(); }"#,
    );
    assert_unproved(
        &[],
        r#"static int g; int puts(const char *s) { return g = 1; }
        int main(void) { printf("a\n"); if (g) reach_error(); }"#,
    );
}

#[test]
fn a_call_of_another_type_converts_nothing() {
    assert_unproved(
        &[],
        "int f(void) { return -1; }
        int main(void) { long (*p)(void) = (long (*)(void))f; if (p() != -1) reach_error(); }",
    );
    assert_unproved(
        &[],
        "int f(); int main(void) { if (f(-1)) reach_error(); }
        int f(x) long x; { return x != -1; }",
    );
}

#[test]
fn an_address_may_wrap_around() {
    assert_unproved(&[], "int main(void) { char b[8];
        size_t n = (size_t)(__VERIFIER_nondet_int() & 0x7fffffff) << 20; if (b - n > b) reach_error(); }");
}

#[test]
fn a_parameter_may_be_tested_for_null_indirectly() {
    assert_unproved(
        &["--entry", "f"],
        "static int *same(int *p) { return p; }
        void f(int *p) { int *(*call)(int *) = same; if (!call(p)) reach_error(); }",
    );
    assert_unproved(
        &["--entry", "f"],
        "void f(int *p) { int *a[] = { p }; if (!a[0]) reach_error(); }",
    );
    assert_unproved(&["--entry", "f"], "void f(int *p) { if (!({ p; })) reach_error(); }");
    assert_unproved(
        &["--entry", "f"],
        "static void t(int *p) { if (!p) reach_error(); }
        void f(int *p) { void (*call)(int *) = t; call(p); }",
    );
    assert_unproved(
        &["--entry", "f"],
        "static void t(int **p) { if (!*p) reach_error(); }
        void f(int *p) { t(&p); }",
    );
}

#[test]
fn blocks_of_alloca_add_up() {
    assert_unproved(&["--check", "stack"], "int main(void) {
        for (int n = __VERIFIER_nondet_int() & 0xffff; n; n--) *(char *)__builtin_alloca(1000) = 1; }");
}

#[test]
fn a_thread_may_hand_over_its_work_at_a_barrier() {
    for barrier in ["__sync_synchronize()", r#"__asm__ volatile("" ::: "memory")"#] {
        assert_unproved(
            &[],
            &format!(
        "static int g; void spawn(void (*)(void)); static void work(void) {{ for (;;) g = 1; }}
        int main(void) {{ spawn(work); g = 0; while (!g) {barrier}; reach_error(); }}"),
        );
    }
}

#[test]
fn a_bool_may_hold_another_byte() {
    assert_unproved(
        &[],
        "int main(void) { _Bool b; *(char *)&b = 2; int x = b; if (x == 2) reach_error(); }",
    );
}

#[test]
fn a_compiler_may_fold_a_const_local_that_is_written() {
    assert_unproved(
        &[],
        "int main(void) { const int c = 1; *(int *)&c = 2; if (c == 1) reach_error(); }",
    );
}

#[test]
fn a_function_without_a_body_may_free_through_a_pointer_to_const() {
    assert_unproved(&[], "void release(const int *);
        int main(void) { int *p = malloc(4); if (!p) return 0; *p = 5; release(p); if (*p != 5) reach_error(); }");
}

#[test]
fn a_compared_address_may_have_wrapped_around() {
    assert_unproved(
        &[],
        "int main(void) { char b[8], *start = b; long n = __VERIFIER_nondet_int() ? 1L << 50 : 0;
        char *end = start - n; if (end > start) reach_error(); }",
    );
    assert_unproved(
        &["--data-model", "ilp32"],
        "int main(void) { char b[8], *p = b + 1; unsigned n = __VERIFIER_nondet_int();
        if (p + n == b) reach_error(); }",
    );
}

#[test]
fn a_choice_of_wide_bit_fields_is_unsigned_in_gcc() {
    assert_unproved(
        &[],
        "struct { long f : 40; } s = { -1 }; struct { unsigned long f : 40; } t;
        int main(void) { int c = 1; if ((c ? s.f : t.f) == 0xffffffffff) reach_error(); }",
    );
}

#[test]
fn a_longjmp_may_set_back_a_local_struct() {
    assert_unproved(
        &[],
        "#include <setjmp.h>
        jmp_buf back; void leave(void) { longjmp(back, 1); }
        int main(void) { struct { int v; } a = { 1 };
        if (setjmp(back)) { if (a.v == 1) reach_error(); return 0; }
        a.v = 2; leave(); }",
    );
}
