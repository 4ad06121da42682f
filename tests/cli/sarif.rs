//! What a code host needs of SARIF beyond its schema.

use crate::folder::Folder;
use serde_json::{Value, json};

const TWO_FINDINGS_AND_A_PROOF: &str = "\
void f(int x) {
    if (x == 1)
        reach_error();
    if (x == 2)
        reach_error();
    if (x > 5 && x < 5) reach_error();
}";

fn run(folder: &Folder, arguments: &str, code: i32) -> Value {
    let output = folder.farreach(&format!("{arguments} --format sarif"), code).output;
    serde_json::from_str::<Value>(&output).unwrap()["runs"][0].take()
}

fn of_results(run: &Value, pointer: &str) -> Vec<Value> {
    let results = run["results"].as_array().unwrap();
    results.iter().map(|result| result.pointer(pointer).unwrap().clone()).collect()
}

#[test]
fn proofs_and_covered_branches_are_no_results() {
    let folder = Folder::with(TWO_FINDINGS_AND_A_PROOF);
    let check = run(&folder, "check program.c", 10);
    assert_eq!(of_results(&check, "/level"), ["error", "error"]);
    assert_eq!(check["properties"]["targets"]["unreachable"], 1);
    assert_eq!(of_results(&run(&folder, "cover program.c", 0), "/level"), ["warning"]);
    let rule = &check["tool"]["driver"]["rules"][0];
    assert!(rule["fullDescription"]["text"].is_string() && rule["help"]["text"].is_string());
}

#[test]
fn fingerprints_differ_and_stay_when_lines_move() {
    let fingerprints = |source: &str| {
        of_results(&run(&Folder::with(source), "check program.c", 10), "/partialFingerprints")
    };
    let before = fingerprints(TWO_FINDINGS_AND_A_PROOF);
    assert_ne!(before[0], before[1]);
    assert_eq!(fingerprints(&TWO_FINDINGS_AND_A_PROOF.replace('\n', "\n\n  ")), before);
}

#[test]
fn each_spelling_of_a_path_gives_one_relative_uri() {
    let folder = Folder::with(TWO_FINDINGS_AND_A_PROOF);
    let entry = json!({
        "directory": folder.path("build"),
        "file": "../program.c",
        "arguments": ["cc", "-c", "../program.c"],
    });
    folder.write("build/compile_commands.json", json!([entry]).to_string());
    for input in ["-p build", "./build/../program.c", "\"$PWD/program.c\""] {
        let check = run(&folder, &format!("check {input}"), 10);
        let uris = of_results(&check, "/locations/0/physicalLocation/artifactLocation/uri");
        assert_eq!(uris, ["program.c", "program.c"], "{input}");
    }
}
