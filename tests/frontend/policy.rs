//! What a verdict means: undefined behaviour hides nothing, and only the user makes assumptions.

use crate::support::{Folder, assert_verdict, targets};
use serde_json::Value;

const PRELUDE: &str = "#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
void reach_error(void); int __VERIFIER_nondet_int(void);
";
const UNREACH_CALL: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )";

/// An unknown may take all the time that it is given, and its verdict does not depend on how much that is.
const BRIEFLY: [&str; 2] = ["--effort", "1.5"];

fn report(options: &[&str], program: &str) -> Value {
    let folder =
        Folder::new().with("a.c", format!("{PRELUDE}{program}")).with("a.prp", UNREACH_CALL);
    folder.report(&[&["a.c"], options].concat())
}

/// No engine proves the program as it is, and it is proved once `assumption` is made.
#[track_caller]
fn assert_needs(assumption: &str, options: &[&str], program: &str) {
    for engine in ["auto", "condition", "functions", "survey", "typestate", "unrolling"] {
        let report = report(&[options, &BRIEFLY, &["--engine", engine]].concat(), program);
        assert_ne!(report["verdict"], "unreachable", "{engine}: {program}\n{report}");
    }
    let assumed = report(&[options, &["--assume", assumption]].concat(), program);
    assert_eq!(assumed["verdict"], "unreachable", "{program}\n{assumed}");
    assert!(assumed["assumptions"].to_string().contains(&format!("({assumption})")), "{assumed}");
}

#[test]
fn an_input_may_go_on_after_an_overflow() {
    let program =
        "int main(void) { int n = __VERIFIER_nondet_int(); if (n >= 0) assert(n + 8 > 0); }";
    assert_needs("no-overflow", &[], program);
    let report = report(&[], program);
    let passed = targets(&report)[0]["goes_on_after"].as_str().expect("a hazard");
    assert!(passed.contains("signed overflow"), "{report}");
}

#[test]
fn a_proof_holds_for_the_unbounded_result_too() {
    let program = "int main(void) { int n = __VERIFIER_nondet_int(), m = n + 1;
        if (__VERIFIER_nondet_int()) m = 0;
        if ((long)m > 2147483647L) reach_error(); }";
    assert_needs("no-overflow", &[], program);
}

#[test]
fn an_overflow_that_has_no_bearing_costs_no_proof() {
    let program = "int main(void) { int n = __VERIFIER_nondet_int(), sum = 0, x = 0, y = 0;
        for (int i = 0; i < n && i < 1000; i++) { sum += __VERIFIER_nondet_int(); x++; y += 2; }
        if (y != 2 * x) reach_error(); return sum; }";
    assert_verdict("unreachable", &["--engine", "condition"], program);
}

#[test]
fn a_proof_goes_on_with_any_value() {
    let start = "int main(void) { int n = __VERIFIER_nondet_int();";
    for rest in [
        "int q = 12 / n; if (n == 0) reach_error(); return q; }",
        "if (n < 0 && n / -1 < 0) reach_error(); }",
        "if ((1u << n) == 0) reach_error(); }",
        "unsigned char c = n * 1.0; if (n > 255) reach_error(); return c; }",
        "static int zeros[4]; if (zeros[n]) reach_error(); }",
        "int one = 1, *p = n ? &one : NULL; if (*p != 1) reach_error(); }",
        "char *p = n ? (char *)\"a\" : (char[]){1}; *p = 0; if (n) reach_error(); }",
    ] {
        assert_needs("defined", &[], &format!("{start} {rest}"));
    }
}

#[test]
fn an_invalid_write_is_an_obligation() {
    let program = |most: u32| {
        format!(
            "int main(void) {{ int cells[4], is_set = 0; unsigned n = __VERIFIER_nondet_int();
            if (n <= {most}) cells[n] = 1; assert(!is_set); }}"
        )
    };
    assert_needs("no-corruption", &[], &program(4));
    assert_eq!(report(&[], &program(3))["verdict"], "unreachable");
    let open = report(&[], &program(4));
    let target = &targets(&open)[0];
    assert!(target["reason"].to_string().contains("out-of-bounds access at line 8"), "{open}");
    assert_eq!(target["causes"][0]["input"][0]["value"], "4", "{open}");
}

#[test]
fn an_obligation_is_proved_like_a_target() {
    let program = "int main(void) { static char cells[2000]; int n = __VERIFIER_nondet_int(), at = 0, is_set = 0;
        if (n > 1000) return 0;
        for (int i = 0; i < n; i++) at += __VERIFIER_nondet_int() ? 1 : 2;
        if (at) cells[at - 1] = 1; assert(!is_set); }";
    assert_eq!(report(&[], program)["verdict"], "unreachable");
}

#[test]
fn what_the_library_writes_is_an_obligation() {
    let program = "#include <stdio.h>
        int main(int argc, char **argv) { char line[8]; int is_set = 0;
        if (argc > 1) sprintf(line, \"%s\", argv[1]); assert(!is_set); }";
    assert_needs("no-corruption", &[], program);
}

#[test]
fn a_finding_hides_no_target_behind_it() {
    let program = "int main(void) { int *p = NULL, n = __VERIFIER_nondet_int();
        if (n > 5) *p = 1; if (n > 5) reach_error(); }";
    let report = report(&[&["--check", "null,assertion"][..], &BRIEFLY].concat(), program);
    let call = targets(&report).iter().find(|it| it["kind"] == "call").expect("the call");
    assert_eq!(call["verdict"], "unknown", "{report}");
}

/// Whatever the program's size, and however soon a run meets the access.
#[test]
fn under_a_property_a_null_access_proves_nothing() {
    for padding in [0, 1000] {
        let steps = "sum = sum * 3 + 1;".repeat(padding);
        let program = format!(
            "struct device {{ int state; }} *device; unsigned sum;
            int main(void) {{ {steps} if (__VERIFIER_nondet_int() != 123456789) return 0;
            if (device->state) reach_error(); }}"
        );
        assert_needs("defined", &["--property", "a.prp"], &program);
    }
}

#[test]
fn allocation_may_fail() {
    let program = "int main(void) { char *p = malloc(4); p[0] = 1; free(p); }";
    assert_needs("allocation", &["--check", "null"], program);
    let found = report(&["--check", "null"], program);
    assert_eq!(targets(&found)[0]["needs_failed_allocation"], true, "{found}");
}

#[test]
fn libfuzzer_calls_its_entry_again() {
    let program = "static const uint8_t *last;
        int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
        int first = last ? *last : 0; if (size) last = data; return first; }";
    assert_needs("first-call", &["--check", "bounds"], program);
}

#[test]
fn what_no_function_changes_keeps_its_value() {
    let program = "static int limit = 4, calls; static char cells[4];
        int get(unsigned at) { calls = 1; return at < limit ? cells[at] : 0; }";
    assert_eq!(report(&["--entry", "get", "--check", "bounds"], program)["verdict"], "unreachable");
}

#[test]
fn a_function_without_a_body_leaves_what_is_private_alone() {
    let program =
        "static int verbose; void parse(void); int main(void) { parse(); assert(!verbose); }";
    assert_eq!(report(&[], program)["verdict"], "unreachable");
    assert_needs("stubs", &[], &program.replace("static ", ""));
}

#[test]
fn gcc_may_do_otherwise() {
    for program in [
        "static int at; static int next(void) { return ++at; } int main(void) { assert(at + next() == 1); }",
        "static int a[2], at; static int next(void) { return ++at; } int main(void) { a[at] = next(); assert(a[1]); }",
        "struct { unsigned long long n : 40; } s = {0xFFFFFFFFFF}; int main(void) { assert(s.n + 1 != 0); }",
    ] {
        assert_needs("clang", &[], program);
    }
}

#[test]
fn operands_that_only_read_need_no_order() {
    let program = "static int at = 2; static int get(void) { return at; } int main(void) { assert(at + get() == 4); }";
    assert_eq!(report(&[], program)["verdict"], "unreachable");
}

#[test]
fn all_checks_are_all() {
    for (kind, program) in [
        (
            "read-only",
            "static void set(const int *p) { *(int *)p = 2; } int main(void) { const int one = 1; set(&one); }",
        ),
        (
            "stack",
            "int main(void) { int n = __VERIFIER_nondet_int(); if (n < 1) return 0; char line[n]; line[0] = 1; }",
        ),
        ("stack", "int main(void) { char line[9 << 20]; line[0] = 1; }"),
        (
            "alignment",
            "int main(void) { _Alignas(8) char line[16] = {0}; return *(int *)(line + (__VERIFIER_nondet_int() & 6)); }",
        ),
    ] {
        let report = report(&["--check", "all"], program);
        let found: Vec<_> =
            targets(&report).iter().filter(|it| it["verdict"] == "reachable").collect();
        assert!(matches!(found[..], [only] if only["kind"] == kind), "{program}\n{report}");
    }
}

#[test]
fn the_new_checks_pass_what_is_sound() {
    let program = "static int depth(unsigned n) { return n ? depth(n - 1) + 1 : 0; }
        int main(void) { const struct { int a, b; } pair = {1, 2}; const int *second = &pair.b;
        unsigned n = __VERIFIER_nondet_int(); if (n < 1 || n > 20) return 0;
        int line[n], *first = line; *first = *second; return depth(n) + line[0]; }";
    let report = report(&["--check", "all"], program);
    assert_eq!(report["verdict"], "unreachable", "{report}");
}

#[test]
fn a_call_that_may_corrupt_memory_is_a_target_beside_the_bounds() {
    let report = report(
        &["--check", "bounds", "--effort", "10"],
        "int one(void) { return 1; } int cells[4];
        int main(void) { int (*f)(void); int n = __VERIFIER_nondet_int(); if (n) f = one;
        f(); return cells[n & 3]; }",
    );
    let verdict_of = |kind: &str| {
        targets(&report).iter().find(|it| it["kind"] == kind).map(|it| it["verdict"].clone())
    };
    assert_eq!(verdict_of("bounds"), Some("unreachable".into()), "{report}");
    assert!(verdict_of("bad-call").is_some_and(|it| it != "unreachable"), "{report}");
}

#[test]
fn a_string_copy_that_may_overlap_is_a_target_beside_the_bounds() {
    let report = report(
        &["--check", "bounds", "--effort", "10"],
        "char *strcpy(char *, const char *); int cells[4];
        int main(void) { char text[8] = \"ab\"; int n = __VERIFIER_nondet_int();
        strcpy(text + 4, text); return cells[n & 3]; }",
    );
    assert!(targets(&report).iter().any(|it| it["kind"] == "overlap"), "{report}");
    assert_eq!(report["verdict"], "unreachable", "{report}");
}
