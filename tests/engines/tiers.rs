//! Compiled runs, beside the interpreter's. The engine `tiers` makes each run in both.

use crate::{in_project, turn};
use std::path::Path;
use std::process::Command;

fn compare(program: &Path, options: &str) {
    let _turn = turn();
    let mut farreach = Command::new(env!("CARGO_BIN_EXE_farreach"));
    farreach.arg("cover").arg(program).args(["--engine", "tiers", "-v"]).args(options.split(' '));
    let log = String::from_utf8_lossy(&farreach.output().expect("the binary").stderr).into_owned();
    for sign in ["disagree", "panicked", "not compile"] {
        assert!(!log.contains(sign), "{}: {log}", program.display());
    }
    assert!(log.contains("an input was found"), "{}: {log}", program.display());
}

#[test]
fn the_tiers_agree_on_real_parsers() {
    for harness in ["json_tokens.c", "c_tokens.c"] {
        compare(&in_project("tests/harnesses").join(harness), "--timeout 1");
    }
}

#[test]
fn the_tiers_agree_on_jumps_tables_wide_numbers_and_faults() {
    for model in ["lp64", "ilp32"] {
        compare(
            &in_project("tests/harnesses/corners.c"),
            &format!("--timeout 1 --data-model {model}"),
        );
    }
}
