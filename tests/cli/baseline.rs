//! `--baseline` fails a run only for a finding that an earlier report lacks.

use crate::folder::Folder;
use serde_json::Value;

const ONE_FINDING: &str = "void f(int x) {\n    if (x == 1) reach_error();\n}";

fn with_baseline() -> Folder {
    let folder = Folder::with(ONE_FINDING);
    folder.farreach("check program.c --format json > known.json", 10);
    folder
}

fn rewrite(folder: &Folder, old: &str, new: &str) {
    folder.write("program.c", folder.read("program.c").replace(old, new));
}

#[test]
fn a_known_finding_fails_nothing_though_its_line_has_moved() {
    let folder = with_baseline();
    rewrite(&folder, "    if", "\n\n\tif");
    let text = folder.farreach("check ./program.c --baseline known.json", 0).output;
    assert!(
        text.contains("no new finding; 1 is in the baseline") && !text.contains("x = 1"),
        "{text}"
    );
    let all = folder.farreach("check program.c --baseline known.json --show all", 0).output;
    assert!(all.contains("x = 1"), "{all}");
}

#[test]
fn a_new_finding_in_the_known_ones_place_is_the_one_that_is_shown() {
    let folder = with_baseline();
    rewrite(&folder, "    if", "    if (x == 2) reach_error();\n    if");
    let text = folder.farreach("check program.c --baseline known.json", 10).output;
    assert!(text.contains("x = 2") && !text.contains("x = 1"), "{text}");
    let report = folder.json("check program.c --baseline known.json", 10);
    assert_eq!(
        [&report["targets"][0]["baseline"], &report["targets"][1]["baseline"]],
        ["new", "known"]
    );
    let sarif = folder.farreach("check program.c --baseline known.json --format sarif", 10).output;
    let results = &serde_json::from_str::<Value>(&sarif).unwrap()["runs"][0]["results"];
    assert_eq!([&results[0]["baselineState"], &results[1]["baselineState"]], ["new", "unchanged"]);
}

#[test]
fn a_target_that_was_proved_is_a_new_finding() {
    let folder =
        Folder::with("enum { ON = 0 };\nvoid f(int x) {\n    if (ON && x) reach_error();\n}");
    folder.farreach("check program.c --format json > known.json", 0);
    rewrite(&folder, "ON = 0", "ON = 1");
    folder.farreach("check program.c --baseline known.json", 10);
}

#[test]
fn a_report_without_fingerprints_answers_for_as_many_findings_as_it_has() {
    let folder = with_baseline();
    let mut report: Value = serde_json::from_str(&folder.read("known.json")).unwrap();
    assert!(report["targets"][0].as_object_mut().unwrap().remove("fingerprint").is_some());
    folder.write("known.json", format!("\u{FEFF}{report}"));
    rewrite(&folder, "    if", "\n    if");
    folder.farreach("check program.c --baseline known.json", 0);
    rewrite(&folder, "\n}", "\n    if (x == 2) reach_error();\n}");
    folder.farreach("check program.c --baseline known.json", 10);
}

#[test]
fn what_is_no_baseline_is_refused_and_a_baseline_is_never_overwritten() {
    let folder = with_baseline();
    folder.farreach("cover program.c --format json > cover.json", 0);
    folder.write("empty.json", "");
    for (file, cause) in
        [("cover.json", "`cover`"), ("empty.json", "no report"), ("none", "cannot read")]
    {
        let errors = folder.farreach(&format!("check program.c --baseline {file}"), 2).errors;
        assert!(errors.contains(cause), "{errors}");
    }
    folder.farreach("check program.c --baseline known.json --harness known.json", 2);
}
