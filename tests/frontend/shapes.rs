//! The shapes of an entry's pointers come from the code, and narrow no integer.

use crate::support::{Folder, assert_verdict};

const HEADERS: &str = "#include <assert.h>\n#include <stdlib.h>\n#include <string.h>\n";

fn folder(program: &str) -> Folder {
    Folder::new().with("a.c", format!("{HEADERS}{program}"))
}

/// What the report says that the pointers lead to. Code under `never` gives a shape, and needs no hard proof.
fn shapes(program: &str) -> String {
    folder(program).report(&["a.c", "--entry", "f", "--check", "bounds"])["assumptions"].to_string()
}

#[track_caller]
fn assert_safe(programs: &[&str]) {
    for program in programs {
        let report = folder(program).report(&["a.c", "--entry", "f", "--check", "bounds"]);
        assert_eq!(report["verdict"], "unreachable", "{program}\n{report}");
    }
}

/// The harness must make the native program fail.
#[track_caller]
fn assert_replay(options: &[&str], programs: &[&str]) {
    for program in programs {
        let folder = folder(program);
        let report =
            folder.report(&[&["a.c", "--entry", "f", "--harness", "h.c"], options].concat());
        assert_eq!(report["verdict"], "reachable", "{program}\n{report}");
        let run = folder.run_natively(&["-fsanitize=address", "a.c", "h.c"]);
        let errors = String::from_utf8_lossy(&run.stderr);
        assert!(errors.contains("Assertion") || errors.contains("Sanitizer"), "{program}\n{run:?}");
    }
}

#[test]
fn the_length_is_the_integer_that_bounds_the_accesses() {
    for body in [
        "for (int i = 0; i < n; i++) a[i] = k;",
        "for (int i = k; i < n; i++) a[i] = 0;",
        "if (k >= 0 && k < n) a[k] = 0;",
        "for (int *end = a + n; a != end; a++) *a = k;",
        "while (n--) *a++ = k;",
        "while (n > 0) a[--n] = k;",
        "for (int i = 0; i + 2 <= n; i += sizeof(short), a += 2) a[1] = k;",
        "struct cursor c = {a, a + n}; if (k) c.end = (c.at = malloc(8 * n)) + 2 * n; if (c.at < c.end) *c.at++ = k;",
        "for (; n >= 2; n -= 2, a += 2) a[1] = k;",
        "memset(a, k, n * sizeof *a);",
        "clear(b, k); clear(a, n);",
        "int i; for (i = 0; i < k; i++) b[i] = 0; for (i = 0; i < n; i++) a[i] = 0;",
        "struct cursor c = {a, a + n}; while (c.at < c.end) *c.at++ = k;",
        "if (n < 4) return; a[3] = k;",
        "int low = 0, high = n; while (low < high) { int mid = (low + high) / 2; if (a[mid] < k) low = mid + 1; else high = mid; }",
    ] {
        let shapes = shapes(&format!(
            "static const int never = 0;
             struct cursor {{ int *at, *end; }};
             static void clear(int *cells, int count) {{ for (int i = 0; i < count; i++) cells[i] = 0; }}
             void f(int *a, int k, int *b, int n) {{ if (never) {{ {body} }} }}"
        ));
        assert!(shapes.contains("a points to its own array of `n` elements"), "{body}\n{shapes}");
    }
}

#[test]
fn no_other_integer_is_a_length() {
    for body in [
        "a[n] = 0;",
        "if (n < 8) a[n] = 0;",
        "a[n] = a[n - 1];",
        "*a = n;",
        "for (int i = 0; i < n; i++) a[2 * i] = 0;",
        "for (int i = 0; i < n; i++) a[i + k] = 0;",
        "for (int y = 0; y < k; y++) for (int x = 0; x < n; x++) a[y * n + x] = 0;",
        "for (int i = 0; i < n; i++) ((int *)a)[i] = 0;",
        "for (; n > 0; n--, a += 3) *a = 0;",
        "for (int y = 0; y < k; y++) for (int x = 0; x < n; x++) *a++ = 0;",
    ] {
        let shapes = shapes(&format!(
            "static const int never = 0; void f(char *a, int n, int k) {{ if (never) {{ {body} }} }}"
        ));
        assert!(shapes.contains("\"a points to its own array\""), "{body}\n{shapes}");
    }
}

#[test]
fn accesses_within_a_length_are_proved_whatever_its_type() {
    assert_safe(&[
        "void f(int *a, int n) { for (int i = 0; i < n; i++) a[i] = 0; }",
        "size_t f(int *a, size_t n) { memset(a, 0, n * sizeof *a); return n + 1; }",
        "void f(int *out) { int spare; if (!out) out = &spare; *out = 1; }",
        "void f(int *a, long n) { for (long i = 0; i < n; i++) a[i] = 0; }",
        "int f(const char *a, size_t n, size_t i) { return i < n ? a[i] : 0; }",
        "void f(char *to, const char *from, size_t n) { if (to && from) memmove(to, from, n); }",
        "struct s { int *cells, mode, count; };
         void f(struct s *s) { for (int i = 0, n = s->count; i < n; i++) s->cells[i] = 0; }",
        "struct s { int *total, step; }; void f(struct s *s) { *s->total = s->step; }",
    ]);
}

#[test]
fn a_signed_length_needs_no_whole_flowgraph() {
    let program = "void f(int *a, int n) { for (int i = 0; i < n; i++) a[i] = 0; }";
    assert_verdict("unreachable", &["--check", "bounds", "--engine", "functions"], program);
}

#[test]
fn a_length_may_be_negative_or_huge() {
    let copies = [
        "void f(const char *a, int n) { char b[16]; if (n <= 16) memcpy(b, a, n); }",
        "void f(const char *a, size_t n) { char b[16]; if (n + 1 <= 16) memcpy(b, a, n); }",
        "struct s { char *a; int n; }; void f(struct s *s) { char b[16]; if (s->n <= 16) memcpy(b, s->a, s->n); }",
        "int f(int n, int a[n]) { return n ? a[0] : 0; }",
    ];
    assert_replay(&["--check", "bounds"], &copies);
    let assertions = [
        "void f(char *a, int n) { assert(n != -7); }",
        "void f(char *a, size_t n) { assert(n != (size_t)-7); }",
    ];
    assert_replay(&["--buffer", "a:n"], &assertions);
    let members = [
        "struct s { char *a; int n; }; void f(struct s *s) { assert(s->n >= 0 || !s->a); }",
        "struct s { char *a; size_t n; }; void f(struct s *s) { assert(s->n >> 63 == 0 || !s->a); }",
    ];
    assert_replay(&["--buffer", "s.a:s.n"], &members);
}

#[test]
fn a_pointer_that_is_tested_for_null_may_be_null() {
    assert_replay(
        &[],
        &[
            "void f(int *p) { assert(p); }",
            "static int is_null(void *p) { return p == NULL; } void f(int *p) { int *q = p; assert(!is_null(q)); }",
            "void f(int (*callback)(void)) { assert(callback != 0); }",
            "struct s { int *p; }; void f(int *p) { struct s s; s.p = p; assert(s.p); }",
        ],
    );
    assert_replay(
        &["--check", "null,bounds"],
        &["struct s { char *a; unsigned n; };
           void f(struct s *s) { if (!s->a) for (unsigned i = 0; i < s->n; i++) s->a[i] = 0; }"],
    );
    assert_verdict("unreachable", &["--check", "null"], "int f(int *p) { return *p; }");
}

#[test]
fn pointers_that_are_compared_may_be_equal() {
    assert_replay(
        &[],
        &[
            "void f(int *a, int *b) { if (a == b) { *a = 1; *b = 2; assert(*a == 1); } }",
            "void f(int *a, int *b, int *c) { assert(a != b || b != c); }",
            "void f(int *first, int *end) { assert(first + 3 != end); }",
            "struct node { struct node *next; }; void f(struct node *n) { if (n) assert(n->next != n); }",
            "struct node { struct node *next; };
             void f(struct node *n) { if (n && n->next && n->next != n) assert(n->next->next != n); }",
        ],
    );
    assert_replay(
        &["--buffer", "a:n", "--buffer", "b:m"],
        &["void f(char *a, int n, char *b, int m) { assert(a != b || n != 2 || m != 5); }"],
    );
}

#[test]
fn no_proof_keeps_a_parameter_from_what_it_is_compared_with() {
    for program in [
        "int g; void f(int *p) { if (p == &g) reach_error(); }",
        "struct s { int *p; }; void f(struct s *s, int *p) { if (s->p == p) reach_error(); }",
    ] {
        assert_verdict("unknown", &["--effort", "0.5"], program);
    }
}
