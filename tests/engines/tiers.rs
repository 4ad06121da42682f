//! Compiled runs, beside the interpreter's. The engine `tiers` makes each run in both.

use crate::{cover_log, in_project};
use std::path::Path;

fn compare(program: &Path, options: &str) {
    let log = cover_log(program, &format!("--engine tiers {options}"));
    for sign in ["disagree", "panicked", "not compile"] {
        assert!(!log.contains(sign), "{}: {log}", program.display());
    }
    assert!(log.contains("an input was found"), "{}: {log}", program.display());
}

#[test]
fn the_tiers_agree_on_real_parsers() {
    for harness in ["json_tokens.c", "c_tokens.c"] {
        compare(&in_project("tests/harnesses").join(harness), "--effort 1");
    }
}

#[test]
fn the_tiers_agree_on_jumps_tables_wide_numbers_and_faults() {
    for model in ["lp64", "ilp32"] {
        compare(
            &in_project("tests/harnesses/corners.c"),
            &format!("--effort 1 --data-model {model}"),
        );
    }
}
