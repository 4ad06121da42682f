//! A task definition with several properties.

use crate::folder::Folder;
use serde_json::json;

const NEVER_CALLS: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )";

fn task() -> Folder {
    let folder = Folder::with("int main(int count, char **words) { return count + 2147483647; }");
    folder.write("call.prp", NEVER_CALLS);
    folder.write("overflow.prp", "CHECK( init(main()), LTL(G ! overflow) )");
    folder.write(
        "task.yml",
        "input_files: program.c\nproperties:\n\
         - property_file: overflow.prp\n- property_file: call.prp\n",
    );
    folder
}

#[test]
fn the_report_says_which_property_was_checked() {
    let folder = task();
    let expected =
        json!({"file": "call.prp", "text": NEVER_CALLS, "not_checked": ["overflow.prp"]});
    assert_eq!(folder.json("check task.yml", 0)["property"], expected);
    let text = folder.farreach("check task.yml", 0).output;
    assert!(text.contains(NEVER_CALLS) && text.contains("not checked: overflow.prp"), "{text}");
    let chosen = folder.json("check task.yml --property overflow.prp", 10);
    assert_eq!(chosen["property"]["file"], "overflow.prp");
}

#[test]
fn a_missing_property_file_is_an_error() {
    for file in ["call.prp", "overflow.prp"] {
        let folder = task();
        std::fs::remove_file(folder.path(file)).unwrap();
        let run = folder.farreach("check task.yml", 2);
        assert!(run.errors.contains(&format!("cannot read {file}")), "{run:?}");
    }
}
