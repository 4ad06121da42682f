//! Programs that an ordinary build takes to their target, and that must therefore not be proved.

use crate::support::{assert_unproved, assert_verdict};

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
fn a_function_without_a_body_may_write_through_a_pointer_to_const() {
    for declaration in ["int x = 5;", "static int x = 5;"] {
        let program = format!(
            "void look(const int *);
            int main(void) {{ {declaration} look(&x); if (x != 5) reach_error(); }}"
        );
        assert_unproved(&[], &program);
        assert_verdict("unreachable", &["--assume", "stubs"], &program);
    }
    assert_verdict(
        "unreachable",
        &[],
        "void look(const int *); static const int x = 5;
        int main(void) { look(&x); if (*(const volatile int *)&x != 5) reach_error(); }",
    );
}

#[test]
fn the_caller_of_an_entry_may_set_what_has_external_linkage() {
    let program =
        |declaration| format!("{declaration} void f(void) {{ if (mode) reach_error(); }}");
    for declaration in ["int mode;", "int mode = 0;", "extern int mode; int mode; int mode;"] {
        assert_unproved(&["--entry", "f"], &program(declaration));
    }
    assert_verdict(
        "unreachable",
        &["--entry", "f", "--assume", "first-call"],
        &program("int mode;"),
    );
    for declaration in ["static int mode;", "const int mode = 0;"] {
        assert_verdict("unreachable", &["--entry", "f"], &program(declaration));
    }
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

#[test]
fn a_test_of_a_parameter_is_seen_past_jumps_and_through_memory() {
    for program in [
        "int f(int*p,int c){ int*q=&c; if(c){q=p; goto out;} c=4; out: if(!q){reach_error();return 0;} return *q;}",
        "int f(int*p,int c){ int*q=0; while(c-->0){ if(c==1){q=p; break;} q=&c;} if(c==1&&!q){reach_error();} return 0;}",
        "int f(int*p){ static int one; int*a=&one; int k=0; again: if(!a){reach_error(); return 0;} a=p; if(!k++) goto again; return 0;}",
        "int f(int*p){ int*a=0,*b=0; static int one; a=b=&one; for(int i=0;i<3;i++){ if(!a){reach_error(); return 0;} a=b; b=p;} return 0;}",
        "int f(int*p,int c){ int*q=c?p:p+1; if(!q){reach_error(); return 0;} return *q;}",
        "static int*none(void){return 0;} int f(int*p){ if(p==none()){reach_error(); return 0;} return *p;}",
        "struct s{int*a;}; int f(int*p){ struct s v={0}; if(p==v.a){reach_error(); return 0;} return *p;}",
        "int f(int*p){ int*z=0; int **q=&z; if(p==*q){reach_error(); return 0;} return *p;}",
        "static int any(int n,...){va_list a; va_start(a,n); int*q=va_arg(a,int*); va_end(a); return !q;} int f(int*p){ if(any(1,p)){reach_error(); return 0;} return *p;}",
        "int f(int*p){ int*q; memcpy(&q,&p,sizeof p); if(!q){reach_error(); return 0;} return *p;}",
        "int f(int*p){ union{int*p; long l;}u; u.p=p; if(u.l==0){reach_error(); return 0;} return *p;}",
        "union u{int*p; long l;}; int f(int*p){ union u u; u.p=p; if(u.l==0){reach_error(); return 0;} return *p;}",
        "int f(int*p){ switch((long)p){case 0: reach_error(); return 0;} return *p;}",
        "int f(int*p){ if(({int*t=p; (long)t;})==0){reach_error(); return 0;} return *p;}",
        "int f(int*p){ if(!__builtin_assume_aligned(p,4)){reach_error(); return 0;} return *p;}",
        "int f(int*p,int*q){ int*v[2]={p,q}; if(v[0]==v[1]){reach_error(); return 0;} return *p+*q;}",
        "int f(int*p,int*q){ int*a=p,*b=p; for(int i=0;i<2;i++){ if(i&&a==b){reach_error(); return 0;} b=q;} return *p+*q;}",
        "int g; int f(int*p){ int*z=&g,**q=&z; if(p==*q){reach_error();} return *p;}",
    ] {
        assert_unproved(
            &["--entry", "f"],
            &format!("#include <stdarg.h>\n#include <string.h>\n{program}"),
        );
    }
}

#[test]
fn a_length_may_be_as_huge_as_the_code_asks() {
    for program in [
        "int f(char*p,unsigned long n){int s=0; unsigned long t; if(__builtin_mul_overflow(n,4,&t)){reach_error(); return 0;} for(unsigned long i=0;i<n;i++) s|=p[i]; return s;}",
        "int f(char*p,unsigned long n){int s=0; switch(n){case -1ul: reach_error(); return 0;} for(unsigned long i=0;i<n;i++) s|=p[i]; return s;}",
        "unsigned long lim=-2ul; int f(char*p,unsigned long n){int s=0; if(n>lim){reach_error(); return 0;} for(unsigned long i=0;i<n;i++) s|=p[i]; return s;}",
        "int f(char*p,unsigned long n){int s=0; if(n>~0ul/2){reach_error(); return 0;} for(unsigned long i=0;i<n;i++) s|=p[i]; return s;}",
        "int f(char*p,unsigned long n){int s=0; if(n>=(unsigned long)1e19){reach_error(); return 0;} for(unsigned long i=0;i<n;i++) s|=p[i]; return s;}",
        "static const unsigned long most=1ul<<63; int f(char*p,unsigned long n){int s=0; if(n>=most){reach_error(); return 0;} for(unsigned long i=0;i<n;i++) s|=p[i]; return s;}",
        "int f(char*p,unsigned long n,unsigned long k){int s=0; if(k<16&&n>-1ul-k){reach_error(); return 0;} for(unsigned long i=0;i<n;i++) s|=p[i]; return s;}",
    ] {
        assert_unproved(&["--entry", "f", "--check", "bounds,assertion"], program);
    }
}

#[test]
fn a_wide_counter_may_pass_64_bits() {
    for engine in ["induction", "unrolling"] {
        assert_unproved(&["--engine", engine], "int main(void) { __int128 n = (__int128)1 << 65, m = n + __VERIFIER_nondet_int(), i = 0;
        while (i < n && i < m) i++; reach_error(); }");
    }
}

#[test]
fn a_read_far_outside_an_array_hides_nothing() {
    for engine in ["auto", "functions", "condition", "unrolling", "survey", "typestate"] {
        assert_unproved(
            &["--engine", engine],
            "int a[4]; int main(void) { int *p = a; unsigned long i = 1UL << 63;
        if (p[i + (__VERIFIER_nondet_int() & 1)] == 0) reach_error(); }",
        );
    }
}

#[test]
fn gcc_may_drop_a_zero_from_a_sum() {
    for sum in ["0.0 - i", "-(double)i + 0.0", "0.0 - __builtin_fabs(i)"] {
        let program = format!(
            "int main(void) {{ int i = __VERIFIER_nondet_int(); double r = {sum};
            if (i == 0 && 1 / r < 0) reach_error(); }}"
        );
        assert_unproved(&["--engine", "unrolling"], &program);
        assert_verdict("unreachable", &["--assume", "clang"], &program);
    }
}

#[test]
fn a_signalling_nan_may_survive_a_conversion_and_its_inverse() {
    assert_unproved(
        &["--engine", "unrolling"],
        "int main(void) { union { unsigned u; float f; } a = { __VERIFIER_nondet_int() }, b;
        b.f = (float)(double)a.f; if (b.u == 0x7f800001) reach_error(); }",
    );
    assert_unproved(
        &["--engine", "unrolling", "--assume", "clang"],
        "int main(void) { union { uint64_t u; double f; } a = { 0x7ff0000000000001 }, b;
        b.f = (double)(long double)a.f; if (b.u == a.u) reach_error(); }",
    );
}
