//! `--baseline` fails a run only for a finding or an open target that an earlier report lacks.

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
fn a_baseline_may_be_larger_than_a_source_file() {
    let folder = with_baseline();
    folder.write("known.json", folder.read("known.json") + &" ".repeat(65 << 20));
    folder.farreach("check program.c --baseline known.json", 0);
}

#[test]
fn a_target_that_was_proved_is_a_new_finding() {
    let folder =
        Folder::with("enum { ON = 0 };\nvoid f(int x) {\n    if (ON && x) reach_error();\n}");
    folder.farreach("check program.c --format json > known.json", 0);
    rewrite(&folder, "ON = 0", "ON = 1");
    folder.farreach("check program.c --baseline known.json", 10);
}

/// The ranges of values prove the index only while it is reduced, and this engine finds no input.
#[test]
fn a_target_that_is_newly_open_fails_the_run_until_the_baseline_has_it() {
    let check = "check program.c --check bounds --engine functions";
    let against = format!("{check} --baseline known.json");
    let folder =
        Folder::with("char seen[16];\nvoid f(unsigned char x) {\n    seen[x % SIZE] = 1;\n}");
    folder.farreach(&format!("{check} -DSIZE=16 --format json > known.json"), 0);
    let text = folder.farreach(&format!("{against} -DSIZE=17 --show findings"), 5).output;
    assert!(text.contains("newly open: ") && text.contains("program.c:4:"), "{text}");
    assert!(text.contains("1 target is newly open"), "{text}");
    let sarif = folder.farreach(&format!("{against} -DSIZE=17 --show findings --format sarif"), 5);
    assert!(sarif.output.contains("\"baselineState\": \"new\""), "{sarif:#?}");

    folder.farreach(&format!("{check} -DSIZE=17 --format json > known.json"), 5);
    let report = folder.json(&format!("{against} -DSIZE=17"), 0);
    assert_eq!(report["targets"][0]["baseline"], "known");
    folder.farreach("check program.c --check bounds -DSIZE=17 --baseline known.json", 10);
    rewrite(&folder, "\n}", "\n    seen[x] = 2;\n}");
    folder.farreach(&format!("{against} -DSIZE=17"), 5);
}

#[test]
fn a_baseline_of_a_hundred_thousand_targets_is_read_whole() {
    let folder = with_baseline();
    let known = folder.json("check program.c", 10)["targets"][0].clone();
    let mut other = known.clone();
    other["fingerprint"] = "0000000000000000:1".into();
    other["description"] = "x".repeat(400).into();
    let others = format!("{other},").repeat(100_000);
    assert!(others.len() > 64 << 20);
    folder.write("known.json", format!("{{\"format\": 1, \"targets\": [{others}{known}]}}"));
    folder.farreach("check program.c --baseline known.json --effort 600", 0);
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
