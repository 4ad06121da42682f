//! Exchange formats, against their descriptions. `tests/consumers` has their real readers.

use crate::folder::Folder;
use serde_json::{Value, json};

const TWO_CALLS: &str = "\
int __VERIFIER_nondet_int(void); unsigned long __VERIFIER_nondet_ulong(void);
int main(void) {
    int a = __VERIFIER_nondet_int();
    unsigned long b = __VERIFIER_nondet_ulong(
    );
    if (a == -7 && b + 1 == 0) reach_error();
}";

#[test]
fn a_test_case_lists_the_values_in_order() {
    let folder = Folder::with(TWO_CALLS);
    folder.farreach("check program.c --test-suite suite", 10);
    let test = String::from_utf8(folder.contents("suite").remove(1)).unwrap();
    let lines: Vec<_> = test.lines().map(str::trim).collect();
    assert!(lines[1].starts_with("<!DOCTYPE testcase "), "{test}");
    assert_eq!(lines[3..5], ["<input>-7</input>", "<input>18446744073709551615</input>"]);
}

#[test]
fn a_suite_claims_no_error_call_that_was_not_the_question() {
    let folder = Folder::with(TWO_CALLS);
    folder.farreach("check program.c --target program.c:4 --test-suite suite", 10);
    for file in folder.contents("suite") {
        let text = String::from_utf8(file).unwrap();
        assert!(!text.contains("reach_error") && !text.contains("coversError"), "{text}");
    }
}

#[test]
fn a_file_name_stays_text_in_xml_and_sarif() {
    let folder = Folder::with(TWO_CALLS);
    folder.write("<é> &.c", folder.read("program.c"));
    let run = folder.farreach("check '<é> &.c' --test-suite suite --format sarif", 10);
    assert!(folder.read("suite/metadata.xml").contains("<programfile>&lt;é&gt; &amp;.c<"));
    assert!(run.output.contains("\"uri\": \"%3C%C3%A9%3E%20%26.c\""), "{run:?}");
}

#[test]
fn a_code_flow_passes_the_tests_and_ends_at_the_target() {
    let run = Folder::with(TWO_CALLS).farreach("check program.c --format sarif", 10);
    let log: Value = serde_json::from_str(&run.output).unwrap();
    let steps =
        log["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"].as_array();
    let texts: Vec<_> =
        steps.unwrap().iter().map(|it| &it["location"]["message"]["text"]).collect();
    let end = "reach_error() in main, with a = -7, b = 18446744073709551615";
    assert_eq!(texts, ["a == -7 is true", "b + 1 == 0 is true", end]);
}

fn witness(folder: &Folder, code: i32) -> Value {
    folder.farreach("check program.c --witness witness.yml", code);
    serde_norway::from_str::<Value>(&folder.read("witness.yml")).unwrap()[0].take()
}

#[test]
fn a_violation_witness_points_at_each_call_s_closing_parenthesis() {
    let entry = witness(&Folder::with(TWO_CALLS), 10);
    assert_eq!(entry["entry_type"], "violation_sequence");
    let brief = |segment: &Value| {
        let point = &segment["segment"][0]["waypoint"];
        let place = &point["location"];
        json!([point["type"], place["line"], place["column"], point["constraint"]["value"]])
    };
    let expected = json!([
        ["function_return", 4, 35, "\\result == -7"],
        ["function_return", 6, 5, "\\result == 18446744073709551615U"],
        ["target", 7, 32, null],
    ]);
    assert_eq!(Value::from_iter(entry["content"].as_array().unwrap().iter().map(brief)), expected);
}

#[test]
fn a_proof_gives_a_set_of_invariants() {
    let folder = Folder::with(
        "void f(int n) { int x = 0; while (x < n) x += 2; if (x == 5) reach_error(); }",
    );
    let entry = witness(&folder, 0);
    assert_eq!(entry["entry_type"], "invariant_set");
    let hash = folder.shell("sha256sum program.c").output;
    assert_eq!(entry["metadata"]["task"]["input_file_hashes"]["program.c"], hash[..64]);
}

#[test]
fn a_ktest_has_an_object_for_each_call() {
    let folder = Folder::with(
        "void klee_make_symbolic(void *, unsigned long, const char *);
         int main(void) {
             for (int round = 1; round <= 2; round++) {
                 struct { short a, b; } pair;
                 klee_make_symbolic(&pair, sizeof pair, \"pair\");
                 if (pair.a != round || pair.b != -1) return 0;
             }
             char text[100];
             klee_make_symbolic(text, sizeof text, \"text\");
             for (int at = 0; at < 100; at++) if (text[at] != 'z') return 0;
             reach_error();
         }",
    );
    folder.farreach("check program.c --ktest seeds", 10);
    let expected = [
        &b"KTEST\0\0\0\x03\0\0\0\x01\0\0\0\x07program\0\0\0\0\0\0\0\0\0\0\0\x03"[..],
        b"\0\0\0\x04pair\0\0\0\x04\x01\0\xff\xff",
        b"\0\0\0\x04pair\0\0\0\x04\x02\0\xff\xff",
        b"\0\0\0\x04text\0\0\0\x64",
        &[b'z'; 100],
    ];
    assert_eq!(folder.contents("seeds"), [expected.concat()]);
}

#[test]
fn a_ktest_has_klees_own_objects_and_the_harness_its_functions() {
    let folder = Folder::with(
        "#include <stddef.h>
         int klee_range(int, int, const char *), klee_int(const char *);
         void klee_make_symbolic(void *, size_t, const char *), klee_silent_exit(int);
         void klee_warning(const char *);
         int main(void) {
             int one = klee_range(4, 5, \"fixed\"), y = klee_int(\"why\");
             char a[2];
             klee_make_symbolic(a, sizeof a, \"in.a\");
             klee_warning(\"half way\");
             if (y == 2) klee_silent_exit(0);
             if (y == 9 && a[0] == 1 && a[1] == one) reach_error();
         }",
    );
    folder.farreach("check program.c --ktest seeds --harness harness.c", 10);
    let expected = [
        &b"KTEST\0\0\0\x03\0\0\0\x01\0\0\0\x07program\0\0\0\0\0\0\0\0\0\0\0\x02"[..],
        b"\0\0\0\x03why\0\0\0\x04\x09\0\0\0",
        b"\0\0\0\x04in.a\0\0\0\x02\x01\x04",
    ];
    assert_eq!(folder.contents("seeds"), [expected.concat()]);
    folder.compile("program.c harness.c");
    assert_eq!(folder.shell("./program").code, Some(crate::folder::REACHED));
}
