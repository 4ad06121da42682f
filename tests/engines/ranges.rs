//! Programs that reach their targets natively, in ways that an abstraction of memory may overlook.

use crate::on_text;

/// After this, the abstract interpreter takes each function alone.
const UNSEEN: &str =
    r#"unsigned ticks; __asm__ volatile("rdtsc" : "=a"(ticks) : : "edx", "memory");"#;

#[track_caller]
fn assert_no_proof(text: &str, options: &str) {
    let report = on_text("check", text, &format!("--engine functions --effort 10 {options}"));
    assert_ne!(report["verdict"], "unreachable", "{text}\n{report:#}");
}

#[test]
fn a_loop_that_starts_afresh_keeps_its_inner_loops() {
    let text = "int main(void) {
        int x = 0, y = 0, z = 0;
        do {
            y = 0;
            while (__VERIFIER_nondet_int()) { x = 0; y = 1; do {} while (__VERIFIER_nondet_int()); }
            if (x < 100) x = x + 5;
        } while (__VERIFIER_nondet_int());
        if (__VERIFIER_nondet_int()) z = 1;
        if (y == 1) reach_error(); }";
    assert_no_proof(text, "");
}

#[test]
fn a_recursion_over_a_small_number_is_bounded_case_by_case() {
    let program = |most: u32| {
        format!(
            "int ways(int steps) {{ return steps < 0 ? 0 : steps < 2 ? 1 : ways(steps - 1) + ways(steps - 2); }}
            int main(void) {{ int n = __VERIFIER_nondet_int(); return n <= {most} ? ways(n) : 0; }}"
        )
    };
    let report = on_text("check", &program(45), "--engine functions --check overflow");
    assert_eq!(report["verdict"], "unreachable", "{report:#}");
    assert_no_proof(&program(46), "--check overflow");
}

#[test]
fn a_recursion_that_divides_its_argument_is_as_deep_as_that_has_bits() {
    let program = |most: u32| {
        format!(
            "int digits(int n, int base) {{ return base < 2 || n < base ? 1 : digits(n / base, base) + 1; }}
            int main(void) {{ int n = __VERIFIER_nondet_int();
            if (digits(n, __VERIFIER_nondet_int()) > {most}) reach_error(); }}"
        )
    };
    let report = on_text("check", &program(32), "--engine functions");
    assert_eq!(report["verdict"], "unreachable", "{report:#}");
    assert_no_proof(&program(30), "");
}

#[test]
fn each_case_of_a_recursion_keeps_its_effects_and_its_other_arguments() {
    let counter =
        "int calls; int down(int n, int k) { calls++; return n <= 0 ? k : down(n - 1, k + 2); }";
    for test in ["calls == 6", "r == 110", "n == -7 && r == 100", "n == 0 && calls == 1"] {
        let text = format!(
            "{counter} int main(void) {{ int n = __VERIFIER_nondet_int(); if (n > 5) return 0;
            int r = down(n, 100); if ({test}) reach_error(); }}"
        );
        assert_no_proof(&text, "");
    }
}

#[test]
fn a_callee_may_return_a_small_number_as_a_pointer() {
    let text = format!(
        "void *get(int k) {{ return k ? (void *)-1 : 0; }}
        void use(int k) {{ void *p = get(k); if (k) reach_error(); }}
        int main(void) {{ {UNSEEN} use(__VERIFIER_nondet_int()); }}"
    );
    assert_no_proof(&text, "");
}

#[test]
fn a_struct_is_found_from_its_array_member() {
    let declarations = "struct s { int id; char name[8]; } a = {1}, b = {0};";
    let alone = format!(
        "int f(struct s *s) {{ char *p = s->name; return ((struct s *)(p - 4))->id + 2147483647; }}
        int main(void) {{ {UNSEEN} return f(&a); }}"
    );
    let joined = "int main(void) { char *p = a.name;
        struct s *t = __VERIFIER_nondet_int() ? (struct s *)(p - 4) : &b;
        return t->id + 2147483647; }";
    for text in [&alone, joined] {
        let options = "--engine functions --check bounds,overflow";
        let report = on_text("check", &format!("{declarations}\n{text}"), options);
        let targets = report["targets"].as_array().expect("targets");
        let sum = targets.iter().rfind(|target| target["kind"] == "overflow").expect("the sum");
        assert_ne!(sum["verdict"], "unreachable", "{report:#}");
    }
}

#[test]
fn a_static_struct_has_all_of_its_flexible_array() {
    let defined = "struct { int n; int a[]; } x = {1, {1, 2, 3}};
        int main(void) { if (x.a[__VERIFIER_nondet_int() & 1] == 2) reach_error(); }";
    assert_eq!(on_text("check", defined, "")["verdict"], "reachable");
    let declared = "extern struct t { int n; int a[]; } x;
        int main(void) { if (x.a[1] == 2) reach_error(); }";
    assert_eq!(on_text("check", declared, "")["verdict"], "unknown");
}

#[test]
fn a_function_without_a_body_may_return_its_constant_argument() {
    let text = "char *find(const char *), b[4];
        int main(void) { char *p = find(b); b[0] = 0; *p = 1; if (b[0]) reach_error(); }";
    assert_no_proof(text, "");
}

#[test]
fn the_library_changes_its_own_memory() {
    let text = "#include <time.h>
        int main(void) { time_t early = 0, late = 100000000;
        struct tm *date = gmtime(&early); int year = date->tm_year;
        gmtime(&late); if (date->tm_year != year) reach_error(); }";
    assert_no_proof(text, "");
}

#[test]
fn a_pointer_comes_back_from_a_file() {
    let text = "#include <stdio.h>
        int main(void) { int x, *p = &x, *q; FILE *file = tmpfile();
        fwrite(&p, sizeof p, 1, file); rewind(file); fread(&q, sizeof q, 1, file);
        x = 0; *q = 1; if (x) reach_error(); }";
    assert_no_proof(text, "");
}

#[test]
fn pointers_that_are_numbers_are_ordered_without_a_sign() {
    assert_no_proof("int main(void) { if ((char *)-1 > (char *)1) reach_error(); }", "");
}
