//! `farreach doctor` calls only tools that work ready.

use crate::sandbox::Sandbox;

#[track_caller]
fn assert_not_ready(sandbox: &Sandbox, line: &str) {
    let run = sandbox.run("doctor");
    assert_eq!(run.code, Some(6), "{run:#?}");
    assert!(run.output.contains(line) && !run.output.contains("is ready"), "{run:#?}");
}

#[test]
fn a_program_that_only_succeeds_is_no_tool() {
    assert_not_ready(&Sandbox::new().set("FARREACH_Z3", "true"), "solver  missing");
    assert_not_ready(&Sandbox::new().set("FARREACH_CLANG", "true"), "Clang   missing");
}

#[test]
fn a_tool_must_do_more_than_tell_its_version() {
    for fault in ["quits", "babbles", "gives-up", "agrees"] {
        assert_not_ready(&Sandbox::new().faulty_solver(fault), "solver  missing");
    }
    assert_not_ready(&Sandbox::new().faulty_clang("stops-short"), "Clang   missing");
}
