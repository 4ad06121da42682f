//! The text and JSON reports of `check`.

use crate::folder::Folder;
use serde_json::json;

/// Only one input reaches the error.
const TEN_ONES: &str = "\
void ten_ones(const int *cells, int n) {
    int score = 0;
    for (int i = 0; i < n; i++)
        if (cells[i] == 1) score++;
    if (n == 10 && score == 10) reach_error();
}";

const FOURS: &str = "\
void fours(int limit) {
    int sum = 0;
    while (sum < limit) sum += 4;
    if (sum == 15) reach_error();
}";

#[test]
fn all_stands_for_each_kind_of_undefined_behaviour() {
    let folder = Folder::with("int f(int a, int b) { return a / b + (a << b) + (int)(a * 1e30); }");
    let report = folder.json("check program.c --check all,shift", 10);
    let targets = report["targets"].as_array().unwrap();
    for kind in ["overflow", "division", "shift", "conversion"] {
        assert!(targets.iter().any(|target| target["kind"] == kind), "{kind} in {report:#}");
    }
    assert!(report["warnings"].is_array());
}

#[test]
fn an_input_in_text() {
    let expected = "\
reachable: reach_error() in ten_ones
 --> program.c:6:33
  |
6 |     if (n == 10 && score == 10) reach_error();
  |                                 ^^^^^^^^^^^^^
input
  n     = 10
  cells = {1 × 10}
the loop at line 4 runs 10 times, all with cells[i] == 1
confirmed by running it
assuming: cells points to its own array
";
    assert_eq!(Folder::with(TEN_ONES).farreach("check program.c", 10).output, expected);
}

#[test]
fn an_input_in_json() {
    let report = Folder::with(TEN_ONES).json("check program.c", 10);
    assert_eq!((&report["format"], &report["verdict"]), (&json!(1), &json!("reachable")));
    assert_eq!(report["assumptions"], json!(["cells points to its own array"]));
    let target = &report["targets"][0];
    assert_eq!((&target["line"], &target["column"]), (&json!(6), &json!(33)));
    assert_eq!(target["confirmed_by"], "run");
    assert_eq!(target["input"][0]["value"], "10");
    assert_eq!(target["input"][1]["runs"], json!([{"value": "1", "count": 10}]));
}

#[test]
fn a_proof_gives_its_reasons_and_assumptions() {
    let text = Folder::with(FOURS).farreach("check program.c --assume no-overflow", 0).output;
    for part in [
        "unreachable: reach_error() in fours",
        "because",
        "assuming: signed arithmetic does not overflow",
    ] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn an_unknown_names_its_cause() {
    let folder = Folder::with(
        "int main(void) {\n    __asm__(\"cpuid\" : : : \"memory\");\n    reach_error();\n}",
    );
    let text = folder.farreach("check program.c --effort 5", 5).output;
    assert!(text.contains("\nunknown: ") && text.contains("inline assembly"), "{text}");
}

#[test]
fn several_targets_are_counted() {
    let folder =
        Folder::with("void f(int x) {\nif (x == 1) reach_error();\nif (x != x) reach_error();\n}");
    let text = folder.farreach("check program.c", 10).output;
    assert!(text.contains("\n2 targets: 1 reachable, 1 unreachable\n"), "{text}");
}

#[test]
fn the_underline_follows_tabs_and_accents_and_no_escape_gets_through() {
    let folder = Folder::with("int main(void) {\n\t/* é \x1b[2J */ reach_error();\r\n}");
    let text = folder.farreach("check program.c", 10).output;
    let expected =
        "3 |     /* é \u{FFFD}[2J */ reach_error();\n  |                  ^^^^^^^^^^^^^\n";
    assert!(text.contains(expected), "{text}");
}

#[test]
fn macros_and_include_paths_reach_clang() {
    let folder =
        Folder::with("#include <limit.h>\nvoid f(int x) { if (x == LIMIT + MORE) reach_error(); }");
    folder.write("headers/limit.h", "#define LIMIT 40\n");
    for flags in ["-Iheaders -D MORE=2", "-- -I headers -DMORE=2"] {
        let text = folder.farreach(&format!("check program.c {flags}"), 10).output;
        assert!(text.contains("  x = 42\n"), "{text}");
    }
}

#[test]
fn a_violated_property_does_not_wait_for_its_other_targets() {
    let folder = Folder::with(
        "unsigned long long __VERIFIER_nondet_ulonglong(void);
int main(void) {
    unsigned long long start = __VERIFIER_nondet_ulonglong(), n = start;
    if (n == 0) reach_error();
    do n = n % 2 ? 3 * n + 1 : n / 2; while (n > start);
    if (n == start && start > 1000) reach_error();
}",
    );
    folder.write("error.prp", "CHECK( init(main()), LTL(G ! call(reach_error())) )");
    let report = folder.json("check program.c --property error.prp --effort 60", 10);
    assert_eq!(report["targets"][0]["verdict"], "reachable");
    assert_eq!(report["targets"][1]["reason"], "another target violates the property already");
}
