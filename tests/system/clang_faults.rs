//! A faulty Clang gives a clear error, and never a verdict.

use crate::programs::REACHABLE;
use crate::sandbox::Sandbox;

#[test]
fn a_clang_that_dies_is_named() {
    for fault in ["crashes", "exhausts-memory"] {
        assert_blames_clang(fault);
    }
}

#[test]
fn a_clang_that_prints_no_whole_tree_is_named() {
    for fault in ["quits", "babbles", "stops-short"] {
        assert_blames_clang(fault);
    }
}

#[test]
fn a_clang_that_cannot_be_started_is_named() {
    let sandbox = Sandbox::with_program(REACHABLE).set("FARREACH_CLANG", "./notes.txt");
    sandbox.write("notes.txt", "not a program");
    sandbox.run("check program.c").assert_error(6, &["Clang", "FARREACH_CLANG"]);
}

fn assert_blames_clang(fault: &str) {
    let sandbox = Sandbox::with_program(REACHABLE).faulty_clang(fault);
    sandbox.run("check program.c").assert_error(6, &["Clang"]);
    assert_eq!(sandbox.read("unknown-fault"), "");
}
