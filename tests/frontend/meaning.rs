//! What inputs, undefined behaviour, missing functions and unmodelled constructs do to a verdict.

use crate::support::{Folder, assert_verdict, targets};

#[test]
fn where_that_is_assumed_an_execution_ends_at_undefined_behaviour() {
    for statements in [
        "int n = 2147483647; n + 1;",
        "int n = -2147483647 - 1, m = -1; n %= m;",
        "int n = 0; n = 1 / n;",
        "int n = 32; n = 1 << n;",
        "int a[2], n = 2; a[n] = 0;",
        "struct { int a[2], b; } s; int n = 2; s.a[n] = 0;",
        "int *p = 0; *p = 1;",
        "int *p = malloc(4); free(p); *p = 1;",
        "int *p = malloc(4); free(p); free(p);",
        "char *p = \"text\"; *p = 0;",
        "static const int n = 1; *(int *)&n = 2;",
        "int n = 0, a[n];",
        "double d = 1e10; int n = d;",
    ] {
        assert_verdict(
            "unreachable",
            &["--assume", "defined,allocation"],
            &format!("int main() {{ {statements} reach_error(); }}"),
        );
    }
}

#[test]
fn what_runs_unbidden_or_comes_from_outside_reaches_its_target() {
    for program in [
        "int atexit(void (*)(void)); void f(void) { reach_error(); } int main() { atexit(f); }",
        "int atexit(void (*)(void)); void f(void) { reach_error(); } __attribute__((destructor)) void g(void) { atexit(f); } int main() {}",
        "void f(int *p) { reach_error(); } int main() { int n __attribute__((cleanup(f))); }",
        "__attribute__((constructor)) void f(void) { reach_error(); } int main() {}",
        "extern volatile int ready; int main() { ready = 0; while (!ready) {} reach_error(); }",
        "#pragma pack(1)\nstruct s { char a; int b; }; int main() { if (sizeof(struct s) == 5) reach_error(); }",
        "#include <errno.h>\n#include <unistd.h>\nint main() { int *(*e)(void) = __errno_location; *e() = 0; close(-1); if (*e()) reach_error(); }",
        "long double x; int main() { x = 2; if (x * x == 4) reach_error(); }",
        "#include <stdio.h>\nint main() { int n; while (!feof(stdin)) scanf(\"%d\", &n); reach_error(); }",
        "#include <stdio.h>\nint main() { FILE *f = fopen(\"a\", \"r\"); if (f && fgetc(f) == 255) reach_error(); }",
    ] {
        assert_verdict("reachable", &[], program);
    }
}

/// Each target can be reached natively, or depends on what Farreach cannot know.
#[test]
fn what_is_not_modelled_gives_unknown() {
    for program in [
        r#"int main() { int n = 0; __asm__("incl %0" : "+r"(n)); if (n) reach_error(); }"#,
        r#"void f(void) { reach_error(); } void g(void) __asm__("f"); int main() { g(); }"#,
        "extern int n; void tick(void); int main() { n = 0; tick(); if (n) reach_error(); }",
        "int main() { const int k = 3; static int n = k; if (n) reach_error(); }",
        "enum __attribute__((mode(HI))) e { A }; int main() { if (sizeof(enum e) == 2) reach_error(); }",
        "enum __attribute__((aligned(8))) e { A }; int main() { if (_Alignof(enum e) == 8) reach_error(); }",
        "typedef int T __attribute__((aligned(8))); T n; struct s { char a; typeof(n) b; }; int main() { if (sizeof(struct s) == 16) reach_error(); }",
        r#"int main() { union { double d; char c; } u = {__builtin_nan("5")}; if (u.c) reach_error(); }"#,
        "#include <stdio.h>\nint main() { int n = 0; char *f = \"a%'n\"; printf(f, &n); if (n) reach_error(); }",
        "#include <sys/ioctl.h>\nint main() { int n = -1; ioctl(0, FIONREAD, (unsigned long)&n); if (n != -1) reach_error(); }",
        "int main() { int n, *p = &n; if (((char *)&p)[1] == 7) reach_error(); }",
        "struct s { char a; } c[2]; int main() { struct s { int b; }; int n = 1; if (sizeof *(n ? c : c) == 1) reach_error(); }",
        "#include <stdio.h>\nint main() { int n = 0; printf(\"a%n\", &n); if (n) reach_error(); }",
    ] {
        assert_verdict("unknown", &["--effort", "0.6"], program);
    }
}

/// Natively, each calls `g` once.
#[test]
fn a_side_effect_in_a_type_is_never_lost() {
    for (declarations, statements) in [
        ("", "typeof(int (*)[g()]) p;"),
        ("", "typedef typeof(int[g()]) T;"),
        ("", "int a[2][n]; typeof(a[g()]) *p;"),
        ("", "int a[2][n]; (void)sizeof a[g()];"),
        ("", "void *p = (int (*)[g()]){0};"),
        ("", "int (*p)[g()] = 0; __auto_type q = p;"),
        ("", "g(); n = _Alignof(int[g()]) + sizeof(int (*)[g()]);"),
        ("void h(int a[g()]) {}", "h(&n);"),
        ("void h(a) int a[g()]; {}", "h(&n);"),
        ("#define N g()\nvoid h(int a[N]) {}", "h(&n);"),
        ("#define P(x) int x[calls += 1]\nvoid h(P(a)) {}", "h(&n);"),
    ] {
        let program = format!(
            "int calls; int g(void) {{ return ++calls; }}\n{declarations}
             int main() {{ int n = 2; {statements} if (calls == 1) reach_error(); }}"
        );
        assert_verdict("unknown", &["--effort", "0.6"], &program);
    }
}

/// Natively, each inner definition hides the outer one, so the target is reached.
#[test]
fn a_tag_that_the_ast_omits_is_not_taken_for_an_outer_one() {
    let tag = "return sizeof(struct s) == 4;";
    let enumerator = "char a[K + n]; return sizeof a == 6;";
    for (parameter, statement, test) in [
        (", struct s { int b; } *p", "", tag),
        ("", "0 && sizeof(struct s { int b; });", tag),
        ("", "char a[sizeof(struct s { int b; })];", tag),
        ("", "typeof(struct s { int b; }) *p;", tag),
        ("", "_Generic(n, struct s { int b; }: 1, default: 2);", tag),
        ("", "__builtin_types_compatible_p(int, struct s { int b; });", tag),
        ("", "_Static_assert(sizeof(struct s { int b; }), \"\");", tag),
        ("", "(void)sizeof(struct /* } */ s // ;\n<% int b; %>);", tag),
        ("", "(void)sizeof(struct __attribute__((deprecated(\")\"))) s { int b; });", tag),
        ("", "n = '\"'; (void)sizeof(struct s { int b; }); n = '\"';", tag),
        ("", "(void)sizeof(str\\\nuct s { int b; });", tag),
        ("", "\n#define S(x) x##uct s { int b; }\n(void)sizeof(S(str));", tag),
        ("", "(void)sizeof(enum { K = 5 });", enumerator),
        ("", "(void)sizeof(enum e : typeof(n) { K = 5 });", enumerator),
    ] {
        let program = format!(
            "void reach_error(void); struct s {{ char a; }}; enum {{ K = 1 }};
             int f(int n{parameter}) {{ {statement} {test} }}
             int main() {{ if (f(1{})) reach_error(); }}",
            if parameter.is_empty() { "" } else { ", 0" }
        );
        // Without a directive, the file's own text is read.
        for first_line in ["", "#include <stdlib.h>\n"] {
            let folder = Folder::new().with("a.c", format!("{first_line}{program}"));
            let report = folder.report(&["a.c", "--effort", "0.6"]);
            assert_eq!(report["verdict"], "unknown", "{program}\n{report}");
        }
    }
}

#[test]
fn what_only_looks_like_an_omitted_tag_stops_no_proof() {
    assert_verdict(
        "unreachable",
        &[],
        r#"#include <pthread.h>
           #include <signal.h>
           struct s { enum e { A } a : 2; enum e : 2; struct t { int n; } t; }; // struct u {
           struct s __attribute__((noinline)) f(void) { return (struct s){A}; }
           int main() {
               struct v { char *text; } v = {"\" struct w {"};
               struct __attribute__((unused)) { int n; } w = {1};
               if (w.n && f().t.n) reach_error();
           }"#,
    );
}

/// Natively, each calls `f`.
#[test]
fn a_name_that_stands_for_another_symbol_gives_unknown() {
    for program in [
        r#"int main() { void g(void) __asm__("f"); g(); }"#,
        r#"void g(void), h(void) __asm__("g"); void h(void) { f(); } int main() { g(); }"#,
        r#"int a __asm__("b"); extern int b; int main() { b = 1; if (a) f(); }"#,
        r#"int main() { int a(int) __asm__("abs"); if (a(-1) == 1) f(); }"#,
        r#"int atoi(const char *) __asm__("f"); int main() { atoi("1"); }"#,
        "void g(int n) { f(); } __attribute__((overloadable)) void g(long n) {} int main() { g(1); }",
        r#"__attribute__((target("sse2"))) void g(void) { f(); }
           __attribute__((target("default"))) void g(void) {} int main() { g(); }"#,
        r#"__attribute__((section(".init_array"))) void (*first)(void) = f; int main() {}"#,
        r#"__asm__(".section .init_array; .dc.a f; .text"); int main() {}"#,
    ] {
        let program = format!("void f(void) {{ reach_error(); }} {program}");
        assert_verdict("unknown", &["--effort", "0.6"], &program);
    }
}

#[test]
fn proofs_go_past_what_is_over_approximated() {
    for program in [
        "#include <stdio.h>\nint main() { FILE *f = fopen(\"a\", \"r\"); if (!f) return 0; int c = fgetc(f); fclose(f); if (c > 255) reach_error(); }",
        "#include <stdio.h>\nint main() { char a[9], b[2] = {1}; snprintf(a, 9, \"%s\", b); if (!b[0]) reach_error(); }",
        "#include <stdio.h>\nint main() { int a, b = 0; scanf(\"%d\", &a); if (b) reach_error(); }",
        "void fill(int *); int main() { int a = 0, b = 0; fill(&a); if (b) reach_error(); }",
        "int f(int n) { return 1; } int g(int n) { return 2; } int main() { if ((__VERIFIER_nondet_int() ? f : g)(0) > 2) reach_error(); }",
    ] {
        assert_verdict("unreachable", &[], program);
    }
    let passed_format = "#include <stdio.h>\n#define N 4\nint g(int a[N], char *f) { printf(f); return 1; } int main() { if (!g(0, \"%%n\")) reach_error(); }";
    assert_verdict("unreachable", &["--assume", "no-corruption"], passed_format);
}

#[test]
fn inputs_come_from_every_kind_of_harness() {
    for program in [
        "void fill(int *); int main() { int a = 0; fill(&a); if (a == 5) reach_error(); }",
        "void trap(void); int main() { trap(); reach_error(); }",
        "int main(int argc, char **argv) { if (argc == 2 && argv[1][0] == 'x') reach_error(); }",
        "#include <stdio.h>\nint main() { char s[4]; if (fgets(s, 4, stdin) && s[1] == 'x') reach_error(); }",
        "struct n { int v; struct n *next; }; void f(struct n *l) { if (l && l->next && l->next->v == 3) reach_error(); }",
        "int LLVMFuzzerTestOneInput(const char *d, size_t n) { if (n == 2 && d[1] == 'x') reach_error(); return 0; }",
        "#include <klee/klee.h>\nint main() { int a[2]; klee_make_symbolic(a, sizeof a, \"a\"); klee_assume(a[0] > 1); klee_assert(a[1] != 3); }",
        "int main() { __CPROVER_bool b = nondet_int(); __CPROVER_assume(b); __CPROVER_assert(!b, \"b\"); }",
    ] {
        assert_verdict("reachable", &[], program);
    }
    let fails = "int main() { if (!malloc(1)) reach_error(); }";
    assert_verdict("unreachable", &["--assume", "all"], fails);
    assert_verdict("reachable", &["--assume", "all", "--malloc-may-fail"], fails);
}

#[test]
fn compiler_flags_change_the_meaning() {
    for (flag, test) in [
        ("-funsigned-char", "(char)n > 0"),
        ("-fwrapv", "n + 1 < 0"),
        ("-fshort-enums", "sizeof(enum e) == 1"),
    ] {
        let program = format!(
            "enum e {{ A }}; int main() {{ int n = 2147483647; if ({test}) reach_error(); }}"
        );
        assert_verdict("unreachable", &["--assume", "no-overflow"], &program);
        assert_verdict("reachable", &["--assume", "no-overflow", "--", flag], &program);
    }
}

#[test]
fn every_line_of_a_statement_is_a_target() {
    let program = "int printf(const char *, ...);
        int main(void) { int n = (
            1 + 2), m =
            1
            ? n :
            4; printf(
            \"%d\",
            m); char s[][2] = {
            \"a\" };
        }";
    let lines: Vec<_> = (2..=9).map(|line| format!("--target=a.c:{line}")).collect();
    let arguments: Vec<_> = lines.iter().map(String::as_str).chain(["a.c"]).collect();
    let report = Folder::new().with("a.c", program).report(&arguments);
    assert_eq!(targets(&report).len(), lines.len());
    assert!(targets(&report).iter().all(|target| target["verdict"] == "reachable"), "{report}");
}
