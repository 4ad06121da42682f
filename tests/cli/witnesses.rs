//! A witness says only what is so, and only about what was asked.

use crate::folder::Folder;
use serde_json::{Value, json};

const MIXED: &str = "\
#include <assert.h>
int __VERIFIER_nondet_int(void); void first(void), second(void);
int main(void) {
    int x = __VERIFIER_nondet_int();
    if (x > 0 && x < 0) {
        first();
        assert(x == 7);
    }
    if (x == 3) second();
    assert(x != 4);
    return 0;
}";

fn witness(folder: &Folder, options: &str, code: i32) -> Value {
    folder.farreach(&format!("check program.c --witness witness.yml {options}"), code);
    serde_norway::from_str::<Value>(&folder.read("witness.yml")).unwrap()[0].take()
}

fn waypoints(entry: &Value) -> Vec<&Value> {
    entry["content"].as_array().unwrap().iter().map(|it| &it["segment"][0]["waypoint"]).collect()
}

#[test]
fn a_question_without_a_specification_gets_its_report_and_no_witness() {
    let folder = Folder::with(MIXED);
    for (options, code, subject) in [
        ("--target program.c:7", 0, "a line"),
        ("--target program.c:5", 10, "a line"),
        ("--target call:first --target program.c:7", 0, "a line"),
        ("--check division", 0, "division by zero"),
        ("", 10, "a failing assertion"),
    ] {
        let run = folder.farreach(&format!("check program.c --witness w.yml {options}"), code);
        let refusal = format!("w.yml is not written: a witness cannot be about {subject}");
        assert!(run.errors.contains(&refusal) && !run.output.is_empty(), "{run:#?}");
        assert!(!folder.path("w.yml").exists());
    }
}

#[test]
fn the_specification_is_that_of_the_target_reached_or_of_the_whole_proof() {
    let folder = Folder::with(MIXED);
    let check = |formula: &str| format!("CHECK( init(main()), LTL(G ! {formula}) )");
    for (options, code, expected) in [
        ("--target call:first --target call:second", 10, check("call(second())")),
        ("--target call:first", 0, check("call(first())")),
        (
            "--target call:first --check overflow",
            0,
            check("call(first())") + "\n" + &check("overflow"),
        ),
    ] {
        assert_eq!(witness(&folder, options, code)["metadata"]["task"]["specification"], expected);
    }
}

#[test]
fn the_target_is_the_start_of_the_full_expression() {
    for (statement, column) in [
        ("x = 2 * (x + 1);", 1),
        ("int y = 0 | (x + 1); return y;", 9),
        ("if (0 < (x + 1)) return 1;", 5),
        ("return SAME(x + 1);", 8),
    ] {
        let folder = Folder::with(&format!(
            "#define SAME(e) (0 | (e))\nint __VERIFIER_nondet_int(void);\n\
             int main(void) {{ int x = __VERIFIER_nondet_int(); if (x < 2147483647) return 0;\n\
             {statement} }}"
        ));
        let entry = witness(&folder, "--check overflow", 10);
        let place = &waypoints(&entry).pop().unwrap()["location"];
        assert_eq!(json!([place["line"], place["column"]]), json!([5, column]), "{statement}");
    }
}

#[test]
fn a_constraint_on_a_float_is_true_in_c() {
    let folder = Folder::with(
        "float __VERIFIER_nondet_float(void);
         int main(void) { if (__VERIFIER_nondet_float() == 0.1f) reach_error(); }",
    );
    let entry = witness(&folder, "", 10);
    let constraint = waypoints(&entry)[0]["constraint"]["value"].as_str().unwrap();
    let test = constraint.replace("\\result", "result");
    folder.write("test.c", format!("int main(void) {{ float result = 0.1f; return !({test}); }}"));
    folder.compile("test.c");
    assert_eq!(folder.shell("./program").code, Some(0), "{constraint}");
}
