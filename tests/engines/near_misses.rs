//! Each program of `tests/programs/engines` names the engines that prove it, each by itself. With
//! `MISS` defined as 1 its target is reachable, and none of them may prove it.

use crate::{farreach, in_project};
use std::path::Path;

/// These find inputs too.
const SEARCHING: [&str; 3] = ["unrolling", "reachability", "states"];

/// `fault` gives a verdict that is not the right one.
fn each_case(fault: impl Fn(&Path, &str) -> Option<String>) {
    let files = std::fs::read_dir(in_project("tests/programs/engines")).expect("the folder");
    let files: Vec<_> = files.flatten().map(|entry| entry.path()).collect();
    assert!(!files.is_empty());
    let mut faults = Vec::new();
    for file in files {
        let text = std::fs::read_to_string(&file).expect("a program");
        let engines = text.lines().find_map(|line| line.strip_prefix("// engines: "));
        for engine in engines.expect("its engines").split(' ') {
            faults.extend(fault(&file, engine).map(|it| format!("{engine} on {file:?}: {it}")));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

fn verdict(file: &Path, options: &str) -> String {
    let work = tempfile::tempdir().expect("a folder");
    let report = farreach(work.path(), "check", file, options);
    report["verdict"].as_str().expect("a verdict").to_owned()
}

#[test]
fn each_engine_proves_its_programs() {
    each_case(|file, engine| {
        let options = format!("--engine {engine} --assume all --effort 60 -- -DMISS=0");
        Some(verdict(file, &options)).filter(|verdict| verdict != "unreachable")
    });
}

#[test]
fn no_engine_proves_a_near_miss() {
    each_case(|file, engine| {
        let is_searching = SEARCHING.contains(&engine);
        let seconds = if is_searching { 60.0 } else { 1.5 };
        let verdict = verdict(
            file,
            &format!("--engine {engine} --assume all --effort {seconds} -- -DMISS=1"),
        );
        let is_right = if is_searching { verdict == "reachable" } else { verdict != "unreachable" };
        (!is_right).then_some(verdict)
    });
}
