//! Edges at which a proof would be false: what is on no list, what C leaves open, and what the
//! program's surroundings may do.

use crate::support::{Folder, assert_verdict};

#[track_caller]
fn assert_unknown(options: &[&str], programs: &[&str]) {
    for program in programs {
        assert_verdict("unknown", &[&["--effort", "0.5"], options].concat(), program);
    }
}

#[track_caller]
fn assert_all(verdict: &str, options: &[&str], programs: &[&str]) {
    for program in programs {
        assert_verdict(verdict, options, program);
    }
}

#[test]
fn what_is_on_no_list_gives_unknown() {
    assert_unknown(
        &[],
        &[
            "__attribute__((interrupt)) void tick(void *frame) { reach_error(); } int main() {}",
            "__attribute__((optimize(\"wrapv\"))) int f(int n) { return n + 1 < n; } int main() { if (f(2147483647)) reach_error(); }",
            "int main() { union u { int n; } v = (union u)1; if (v.n) reach_error(); }",
            "int main() { __builtin_debugtrap(); reach_error(); }",
            "int main() { goto in; if (sizeof(_BitInt(3)) || ({ _Complex int z; 1; })) { in: __asm__(\"cpuid\"); reach_error(); } }",
            "int n __attribute__((section(\".noinit\"))); int main() { if (n) reach_error(); }",
            "int main() { int i = 0, a[4] = {[0 ... 3] = ++i}; if (i == 1) reach_error(); }",
            "enum e : _Bool { F, T }; int main() { int n = 2; enum e e = n; if (e == F) reach_error(); }",
            "__attribute__((section(\".init\"))) void f(void) { reach_error(); } int main() {}",
            "int fork(void); int main() { int n = 0; fork(); if (n) reach_error(); }",
            "char b[1]; extern long a[] __attribute__((aligned(8))); int main() { size_t at = (size_t)b; if (a[0] && at & 1) reach_error(); }",
            "int g; int main() { int *p; __asm__(\"lea %1, %0\" : \"=r\"(p) : \"m\"(g)); *p = 1; if (g) reach_error(); }",
            "int main() { int g = 0, *p; __asm__(\"lea %1, %0\" : \"=r\"(p) : \"m\"(g)); *p = 1; if (g) reach_error(); }",
            "int g; int main() { __asm__(\"movl $1, g(%rip)\"); if (g) reach_error(); }",
            "int main() { if (klee_is_replay()) reach_error(); }",
            "int main() { int n = 0; __CPROVER_havoc_object(&n); if (n) reach_error(); }",
            "extern int __CPROVER_rounding_mode; int main() { if (__CPROVER_rounding_mode) reach_error(); }",
            "int n; int main() { __CPROVER_ASYNC_1: n = 1; if (!n) reach_error(); }",
            "int main() { if (__VERIFIER_nondet_range(1, 2) == 5) reach_error(); }",
        ],
    );
}

#[test]
fn a_header_of_the_project_is_no_library() {
    // The folder's name is that of a system's, and not its place.
    let folder = Folder::new()
        .with("usr/include/app.h", "int sensor(void); void reach_error(void);")
        .with("a.c", "#include <app.h>\nint main() { if (sensor() == 7) reach_error(); }");
    let include = format!("-I{}", folder.path("usr/include").display());
    assert_eq!(folder.report(&["a.c", &include])["verdict"], "reachable");
}

#[test]
fn an_address_as_a_number_may_lead_anywhere() {
    assert_all(
        "reachable",
        &[],
        &[
            "int a, b; int main() { size_t to = (size_t)&b; *(int *)((size_t)&a + (to - (size_t)&a + 0)) = 1; if (b) reach_error(); }",
            "int main() { if ((char *)-1 > (char *)1) reach_error(); }",
        ],
    );
    assert_unknown(
        &[],
        &[
            "int a, b; int main() { if ((size_t)&a + 4 == (size_t)&b) reach_error(); }",
            "int main() { char *p = 0; int n = 4; p += n; if (p) reach_error(); }",
            "struct s { int a, b; } *p; int main() { if (&p->b != 0) reach_error(); }",
            "int main() { char *p = (char *)8; p -= 8; if (!p) reach_error(); }",
            "int main() { char *p = (char *)-1, *q = (char *)1; if (p > q) reach_error(); }",
            "int main() { if (\"hello\" + 3 == \"lo\") reach_error(); }",
            "void f(int **to) { int n; *to = &n; } int main() { int *a, *b; f(&a); f(&b); if (a == b) reach_error(); }",
            "int main() { struct {} a, b; if (&a == &b) reach_error(); }",
            "int a[1], b[1]; int main() { if (a + 1 == b) reach_error(); }",
            "int main() { char *p = malloc(1); free(p); if (p && malloc(1) == p) reach_error(); }",
        ],
    );
    assert_all(
        "unreachable",
        &[],
        &[
            "int a[4] = {1, 2}; int main() { if (*(int *)((size_t)a + 4) != 2) reach_error(); }",
            "int a, b; int main() { if ((size_t)&a == (size_t)&b || !(size_t)&a) reach_error(); }",
        ],
    );
}

#[test]
fn padding_and_new_bytes_hold_anything() {
    assert_all(
        "reachable",
        &[],
        &[
            "#include <stdlib.h>\nint main() { char *p = realloc(calloc(1, 16), 64); if (p[24]) reach_error(); }",
            "#include <stdlib.h>\nint main() { int *p = realloc(calloc(1, 6), 8); if (p[1]) reach_error(); }",
            "int main() { union { char c; int n; } u = {1}; if (u.n != 1) reach_error(); }",
            "int main() { union { int n; char c; } u = {.c = 1}; if (u.n != 1) reach_error(); }",
            "int main() { struct { char c; int n; } a[20] = {{1}}; if (((char *)&a[19])[2]) reach_error(); }",
            "int main() { struct { unsigned n : 3; } s = {1}; if (*(char *)&s != 1) reach_error(); }",
            "struct s { char c; double d; } s; int f(struct s s) { return ((char *)&s)[1]; } int main() { if (f(s)) reach_error(); }",
        ],
    );
    assert_all(
        "unreachable",
        &[],
        &[
            "union { char c; int n; } u = {1}; int main() { if (u.n != 1) reach_error(); }",
            "int main() { union { char c; int a[3]; } u = {.a = {1}}; if (u.a[2]) reach_error(); }",
            "int main() { union { struct { char c; int n; } s; char b[8]; } u = {.b = \"ab\"}, v = u; if (v.b[1] != 'b') reach_error(); }",
            "int main() { struct { unsigned n : 3; } s = {1}, t = s; if (t.n != 1) reach_error(); }",
        ],
    );
}

const INTERRUPTED: &str = "volatile int flag; int data; void set(void) { data = 5; flag = 1; }
    void tick(void) { set(); } int main() { while (!flag) {} if (data == 5) reach_error(); }";

#[test]
fn a_volatile_object_may_change_unseen() {
    assert_unknown(
        &[],
        &[
            INTERRUPTED,
            "volatile int flag; void (*hook)(void); void set(void) { flag = 1; } void tick(void) { hook(); } void idle(void) {} int main() { hook = idle; hook(); hook = set; while (!flag) {} reach_error(); }",
            "volatile int flag, *p = &flag; void tick(void) { *p = 1; } int main() { if (flag) reach_error(); }",
            "extern struct d { volatile int n; } d; int main() { d.n = 0; struct d c = d; if (c.n) reach_error(); }",
            "void f(volatile int *r) { if (*r != *r) reach_error(); }",
            "size_t device; int main() { volatile int n = 0; device = (size_t)&n; if (n) reach_error(); }",
        ],
    );
    let undefined =
        "extern struct { volatile int n; } d; int main() { d.n = 0; if (d.n) reach_error(); }";
    assert_verdict("reachable", &[], undefined);
    let reading = "volatile int flag; int peek(void) { return flag; } int main() { if (flag) reach_error(); }";
    assert_verdict("unreachable", &[], reading);
    let folder = Folder::new()
        .with("a.c", format!("void reach_error(void); {INTERRUPTED}"))
        .with("a.prp", "CHECK( init(main()), LTL(G ! call(reach_error())) )");
    assert_eq!(folder.report(&["a.c", "--property", "a.prp"])["verdict"], "unreachable");
}

#[test]
fn the_surroundings_do_all_that_they_may() {
    assert_unknown(
        &[],
        &[
            "#include <unistd.h>\nchar *optarg; int main() { char *v[] = {\"a\", \"-xy\", 0}; getopt(2, v, \"x:\"); if (optarg) reach_error(); }",
            "_Noreturn void die(void); __attribute__((destructor)) void last(void) { reach_error(); } int main() { die(); }",
            "#include <stdio.h>\nint main() { if (fprintf(stdin, \"abc\") == 3 || dprintf(-1, \"a\") == 1) reach_error(); }",
            "#include <stdio.h>\nint main() { fclose(stdout); if (dprintf(1, \"a\") == 1) reach_error(); }",
            "#include <stdio.h>\nint main() { char b[32]; if (snprintf(b, 32, \"%#g\", 999999.5) == 6) reach_error(); }",
            "#include <errno.h>\n#include <stdio.h>\nint main() { int a, b; errno = 0; sscanf(\"99999999999999999999999\", \"%d %d\", &a, &b); if (!errno) reach_error(); }",
            "#include <errno.h>\n#include <unistd.h>\nint main() { isatty(-1); if (errno == ENOTTY) reach_error(); }",
            "void keep(int *), poll(void); int main() { int n; keep(&n); n = 0; poll(); if (n) reach_error(); }",
            "#include <stdio.h>\nvoid skip(void); int main() { skip(); if (feof(stdin)) reach_error(); }",
            "#include <stdio.h>\nint main() { fputc(1, stdin); if (ferror(stdin)) reach_error(); }",
            "int link(char *, char *); int main() { char a[1] = \"\"; link(a, \"b\"); if (*a) reach_error(); }",
            "#include <math.h>\nint main() { float x = -1; if (signbit(x) != 1) reach_error(); }",
            "void show(const int *); int main() { int n = 0; show(&n); if (n) reach_error(); }",
            "void keep(const void *); void f(void) { reach_error(); } int main() { keep(f); }",
            "void start(size_t); int main() { int n = 0; union { int *p; size_t at; } u = {&n}; start(u.at); if (n) reach_error(); }",
            "struct s { int *p; }; void keep(const struct s *), go(void); int main() { int n; struct s s = {&n}; keep(&s); n = 0; go(); if (n) reach_error(); }",
            "#include <stdio.h>\nint main() { stdout = stdin; putchar(1); if (ferror(stdin)) reach_error(); }",
            "#include <stdio.h>\nint main() { FILE *f = tmpfile(); if (!f) return 0; fclose(f); if (tmpfile() == f) reach_error(); }",
            "void start(size_t); int main() { int n = 0; size_t at = (size_t)&n; start(at); if (n) reach_error(); }",
            "#include <stdio.h>\nint main() { if (getchar() == EOF && ferror(stdin)) reach_error(); }",
            "#include <stdio.h>\nint main() { if (getchar() == EOF && getchar() != EOF) reach_error(); }",
            "#include <string.h>\nint main() { char a[] = \"a\"; if (strcmp(a, \"c\") == -1) reach_error(); }",
            "#include <ctype.h>\nint main() { int n = isdigit('1'); if (n == 1) reach_error(); }",
        ],
    );
    assert_all(
        "unreachable",
        &[],
        &[
            "#include <stdio.h>\nint main() { setvbuf(stdout, 0, _IONBF, 0); int c = getchar(); if (c < EOF || c > 255) reach_error(); }",
            "#include <unistd.h>\nint main() { char a[4]; if (read(0, a, 4) > 4) reach_error(); }",
            "#include <string.h>\nint main() { char a[] = \"a\"; int n = strcmp(a, \"c\"); if (n >= 0) reach_error(); }",
        ],
    );
}

#[test]
fn a_check_covers_every_kind_that_ends_an_execution() {
    assert_all(
        "reachable",
        &["--check", "all"],
        &[
            "int main() { int n = 0, a[n]; }",
            "int main() { __builtin_unreachable(); }",
            "#include <stdio.h>\nint main() { char a[2]; snprintf(a, 8, \"%d\", 100); }",
            "int main() { long double x = 1e30; return x; }",
            "int main() { int n = 0; return __builtin_clz(n); }",
            "_Noreturn void f(void) {} int main() { f(); }",
            "char *const p = 0; int main() { *(char **)&p = \"a\"; }",
            "int main() { void (*f)(void); if (!f) return 0; f(); }",
            "#include <string.h>\nint main() { char a[1], *p = 0; memcpy(a, p, 0); }",
            "#include <stdio.h>\nint main() { FILE *f = 0; return fgetc(f); }",
            "int main() { int *p; { int n = 1; p = &n; } return *p; }",
            "int main() { int *p; for (;;) { int n = 1; p = &n; break; } return *p; }",
            "int main() { int *p; { int n = 1; p = &n; goto out; } out: return *p; }",
            "struct s { int n; }; int main() { int *p; ({ struct s s = {1}; p = &s.n; s; }); return *p; }",
            "int main() { int *p; if ((p = &(int){1})) {} return *p; }",
            "int main() { struct { char a[1], b[7]; } s; int n = 3; s.a[n] = 1; }",
            "int main() { int m[2][2] = {0}, n = 2; return n[m[0]]; }",
            "int main() { volatile struct { int n; } *p = 0; *p; }",
            "struct s { int a[4]; }; int main() { int a[5] = {0}; *(struct s *)a = *(struct s *)(a + 1); }",
            "#include <string.h>\nint main() { char a[9] = \"abc\"; strncat(a, a + 1, 2); }",
            "#include <string.h>\nint main() { char a[1] = {'b'}; return strcspn(\"\", a); }",
            "#include <stdio.h>\nint main() { fputc(1, (FILE *)malloc(8)); }",
            "typedef const int C; C a[2]; int main() { *(int *)a = 1; }",
            "const int *p = (const int[]){1}; int main() { *(int *)p = 2; }",
            "extern const int a[2]; int main() { *(int *)a = 2; }",
            "#include <string.h>\nint main() { char a[4] = \"a\", *p = a; strcpy(a, p); }",
            "int main() { struct { int n; char a[1]; } s; int n = 2; s.a[n] = 1; }",
            "int main(int count, char **words) { free(words[0]); }",
            "char *f(void) { return __builtin_alloca(1); } int main() { *f() = 1; }",
        ],
    );
    assert_all(
        "unreachable",
        &["--check", "all", "--assume", "allocation"],
        &[
            "int main() { for (int i = 0; i < 2; i++) switch (i) { int a[2]; case 0: case 1: a[i] = 1; } }",
            "int main() { int i = 0; { int a[2]; again: a[i] = 1; if (++i < 2) goto again; } }",
            "int main() { struct { int n; char a[4]; } s[2]; for (char *p = s[1].a; p < s[1].a + 4; p++) *p = 0; }",
            "#include <stdio.h>\nint main() { char a[8]; return fgets(a, sizeof a, stdin) != 0; }",
            "#include <stdio.h>\nint main() { char a[8]; snprintf(a, sizeof a, \"%d\", 1); }",
            "struct s { int n; }; int f(struct s *s) { return s->n; }",
            "struct s { int n; char a[1]; }; int main() { struct s *s = malloc(16); s->a[5] = (*s).a[6] = s[0].a[7] = 1; }",
        ],
    );
}

#[test]
fn a_check_that_cannot_be_made_is_not_passed() {
    assert_unknown(
        &["--check", "all"],
        &[
            "int main() { struct { char a[2], b[2]; } s; char *p = s.a; p[2] = 1; }",
            "int main() { struct { int n; char a[2]; } s[2]; char *p = &s[0].a[1]; p[4] = 1; }",
            "int main() { int m[2][2] = {0}, n = 2; return *(m[0] + n); }",
            "#include <stdio.h>\nint main() { char a[9] = \"a\"; snprintf(a, 9, \"x%s\", a); }",
            "#include <stdio.h>\nint main() { char *p = 0; printf(\"%s\\n\", p); }",
            "void use(char *); int main() { char *p = malloc(1); free(p); use(p); }",
            "struct s { int n; }; int f(struct s *s) { return s[1].n; }",
            "#include <stdio.h>\nint main() { char a[1] = {1}, *f = \"%s\"; printf(f, a); }",
        ],
    );
    let into_literal = "#include <stdio.h>\nint main() { snprintf(\"abc\", 2, \"a\"); }";
    assert_verdict("reachable", &["--check", "read-only"], into_literal);
}

#[test]
fn an_interrupt_may_come_between_the_read_and_the_write_of_an_update() {
    let program = |ty: &str| {
        format!(
            "{ty} int n; int ran; void tick(void) {{ if (!ran) n = 10; ran = 1; }}
            int main() {{ n += 1; int has_run = ran; if (has_run && n == 1) reach_error(); }}"
        )
    };
    assert_verdict("reachable", &["--interrupt", "tick"], &program("volatile"));
    assert_verdict("unreachable", &["--interrupt", "tick"], &program("volatile _Atomic"));
}

#[test]
fn a_program_that_asks_for_posix_gets_its_getopt() {
    let program = "#define _POSIX_C_SOURCE 200809L\n#include <unistd.h>\nvoid reach_error(void);
        int main() { char *v[] = {\"a\", \"b\", \"-x\", 0}; if (getopt(3, v, \"x\") == -1) reach_error(); }";
    assert_eq!(Folder::new().with("a.c", program).report(&["a.c"])["verdict"], "reachable");
}

#[test]
fn what_the_library_or_a_caller_reads_may_be_uninitialised() {
    let options = ["--check", "uninitialised"];
    assert_all(
        "reachable",
        &options,
        &[
            "#include <stdio.h>\nint main() { int n; printf(\"%d\", n); }",
            "#include <stdio.h>\nint main() { char a[8]; a[0] = 'a'; printf(\"%s\", a); }",
        ],
    );
    assert_unknown(&options, &["int f(int a) { if (a) return 1; } int main() { return f(0); }"]);
}
