//! Each program of `tests/programs` starts with the verdict that it should get.

use crate::{farreach, in_project, replays};
use std::path::PathBuf;

fn programs(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> = std::fs::read_dir(in_project("tests/programs").join(folder))
        .expect("the folder")
        .flatten()
        .map(|entry| entry.path())
        .collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

fn solves(folder: &str) {
    solves_each(programs(folder));
}

fn solves_each(files: impl IntoIterator<Item = PathBuf>) {
    let mut misses = Vec::new();
    for file in files {
        let text = std::fs::read_to_string(&file).expect("a program");
        let field = |key: &str| text.lines().find_map(|line| line.strip_prefix(key));
        let (name, expected) = (
            file.file_stem().expect("a name").to_string_lossy(),
            field("// expect: ").expect("a verdict"),
        );
        let entry = field("// entry: ").map(|name| format!("--entry {name}")).unwrap_or_default();
        let flags = field("// flags: ").unwrap_or_default();
        let options = format!("{entry} {flags} --harness harness.c --effort 60");
        let work = tempfile::tempdir().expect("a folder");
        match farreach(work.path(), "check", &file, &options)["verdict"]
            .as_str()
            .expect("a verdict")
        {
            verdict if verdict != expected => misses.push(format!("{name} is {verdict}")),
            "reachable" if !replays(work.path(), &file) => {
                misses.push(format!("{name} does not replay"))
            }
            _ => {}
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn the_papers_programs() {
    solves("paper");
}

#[test]
fn deep_targets() {
    solves("deep");
}

#[test]
fn traps_in_the_paper() {
    solves("traps");
}

#[test]
fn programs_reported_against_other_tools() {
    solves("reported");
}

#[test]
fn deep_targets_in_the_shapes_of_real_code() {
    solves_each(programs("depth").into_iter().step_by(2));
}

#[test]
#[ignore = "long"]
fn the_other_half_of_the_deep_targets() {
    solves_each(programs("depth").into_iter().skip(1).step_by(2));
}

#[test]
fn bits_floats_and_sorting() {
    solves("hard");
}

#[test]
fn large_programs() {
    solves("large");
}

#[test]
fn the_condition_alone_decides_five_of_the_papers_programs() {
    let cases = [
        ("count_ones", "reachable", "full"),
        ("one_word", "reachable", "full"),
        ("one_loop", "unreachable", "light"),
        ("two_loops", "unreachable", "light"),
        ("nested_counter", "unreachable", "heavy"),
    ];
    for (name, expected, summaries) in cases {
        let options = format!("--entry {name} --engine condition --summaries {summaries}");
        assert_eq!(
            farreach(
                &in_project("tests/programs/paper"),
                "check",
                format!("{name}.c").as_ref(),
                &options
            )["verdict"],
            expected,
            "{name}"
        );
    }
}

#[test]
fn the_lightweight_rules_do_not_count_inner_iterations() {
    let options = "--entry nested_counter --engine condition --summaries light --effort 3";
    assert_eq!(
        farreach(
            &in_project("tests/programs/paper"),
            "check",
            "nested_counter.c".as_ref(),
            options
        )["verdict"],
        "unknown"
    );
}
