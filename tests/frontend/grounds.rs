//! What a report says that its verdicts rest on.

use crate::support::{Folder, targets};
use serde_json::Value;

const PRELUDE: &str = "void reach_error(void); int __VERIFIER_nondet_int(void);\n";
const PROPERTY: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )";

fn report(program: &str, options: &[&str]) -> Value {
    let folder = Folder::new().with("a.c", format!("{PRELUDE}{program}")).with("a.prp", PROPERTY);
    folder.report(&[&["a.c"], options].concat())
}

fn in_main(statements: &str) -> String {
    format!("int main() {{ int n = __VERIFIER_nondet_int();\n{statements} }}")
}

#[track_caller]
fn warnings(report: &Value) -> &[Value] {
    assert_eq!(report["verdict"], "unreachable", "{report}");
    targets(report)[0]["warnings"].as_array().expect("warnings")
}

#[test]
fn only_the_user_assumes_undefined_behaviour_away() {
    for statements in [
        "if (n + 1 < n) reach_error();",
        "if (n + 1 > n && n == 2147483647) reach_error();",
        "int m = 1 / n; if (n == 0) reach_error();",
        "int m = 1 << n; if (n == 40) reach_error();",
        "int a[n]; if (n == 0) reach_error();",
        "void (*f)(void) = 0; f(); reach_error();",
        "void (*f)(void); if (!f) return 0; f(); reach_error();",
        "char *p = \"a\"; *p = n; reach_error();",
    ] {
        let program = in_main(statements);
        assert_ne!(report(&program, &["--effort", "1"])["verdict"], "unreachable", "{statements}");
        assert_eq!(
            report(&program, &["--assume", "defined"])["verdict"],
            "unreachable",
            "{statements}"
        );
    }
}

#[test]
fn a_proof_that_leaves_nothing_out_has_no_warning() {
    for statements in [
        "if (n < 100 && n + 1 < n) reach_error();",
        "int s = 0; for (int i = 0; i < n; i++) s = i; if (s < 0) reach_error();",
        "int a[8] = {0}; if (n >= 0 && n < 8 && a[n]) reach_error();",
        "int s = 0; for (int i = 0; i < n; i++) s += 4; if (s == 15) reach_error();",
        "int unused = n * n; if (n > 5 && n < 3) reach_error();",
        "int a[2]; if (n > 5 && n < 3) reach_error(); a[n] = 1;",
    ] {
        assert_eq!(warnings(&report(&in_main(statements), &[])), [] as [Value; 0], "{statements}");
    }
}

/// Natively the write may well set the flag.
const OVERRUN: &str =
    "int flag = 0, a[4]; if (n == 1234) a[n - 1230] = 1; if (flag) reach_error();";

#[test]
fn a_memory_error_before_the_target_comes_with_its_input() {
    let report = report(&in_main(OVERRUN), &[]);
    assert_eq!(report["verdict"], "unknown", "{report}");
    let cause = &targets(&report)[0]["causes"][0];
    assert_eq!(cause["input"][0]["text"], "1234", "{cause}");
    assert!(cause["text"].as_str().is_some_and(|it| it.contains("n = 1234")), "{cause}");
}

#[test]
fn a_property_assumes_no_corruption_and_lets_a_null_access_go_on() {
    let under_property =
        |statements| report(&in_main(statements), &["--property", "a.prp", "--effort", "3"]);
    assert_eq!(under_property(OVERRUN)["verdict"], "unreachable");
    assert_eq!(under_property("int *p = 0; *p = n; reach_error();")["verdict"], "unknown");
}

#[test]
fn an_input_says_whether_it_needs_uninitialised_memory() {
    for (needs, statements) in [
        (true, "int x; if (x != 10) reach_error();"),
        (
            true,
            "struct { int a, b; } s; s.a = 0; if (n != 3) s.b = 10; if (s.b != 10) reach_error();",
        ),
        (true, "int a[3]; a[0] = 1; if (a[n & 1] * 3 != 3) reach_error();"),
        (
            false,
            "int a[3], b[3]; a[0] = n; b[0] = a[0]; b[1] = a[1]; if (b[0] == 2) reach_error();",
        ),
    ] {
        let report = report(&in_main(statements), &[]);
        assert_eq!(targets(&report)[0]["needs_uninitialised"], needs, "{statements}\n{report}");
    }
}

#[test]
fn each_assumption_is_printed() {
    for (assumption, program) in [
        ("locale", "int isalpha(int); int main() { if (isalpha(0xE4)) reach_error(); }"),
        ("interrupt", "volatile int flag; int main() { if (flag) reach_error(); }"),
        ("rounded", "int main() { double x = 1; if (x + 1e-30 > x) reach_error(); }"),
        (
            "predefined macros",
            "int main() {\n#ifndef __clang__\nreach_error();\n#endif\nif (0) reach_error(); }",
        ),
        (
            "replaces the program's `_write`",
            "int _write(int f, char *p, int n) { reach_error(); } int puts(const char *); int main() { puts(\"a\"); }",
        ),
        (
            "replaces `f`",
            "__attribute__((weak)) int f(void) { return 0; } int main() { if (f()) reach_error(); }",
        ),
        (
            "loop's header",
            "int main() { for (;;) { while (({ break; 1; })) {} return 0; } reach_error(); }",
        ),
        (
            "the program's `abs`",
            "int abs(int n) { return 0; } int main() { if (abs(1)) reach_error(); }",
        ),
        (
            "different objects",
            "extern int a, b; int main() { a = 0; b = 1; if (a) reach_error(); }",
        ),
    ] {
        let report = report(program, &[]);
        assert_eq!(report["verdict"], "unreachable", "{report}");
        assert!(report["assumptions"].to_string().contains(assumption), "{report}");
    }
}
