//! A mistake gets its exit code, its cause, and what to try.

use crate::programs::{REACHABLE, UNREACHABLE_BY_SOLVING};
use crate::sandbox::Sandbox;

#[test]
fn a_syntax_error_shows_the_diagnostic_of_clang() {
    let sandbox = Sandbox::with_program("int main(void) {\n    return 0\n}\n");
    sandbox.run("check program.c").assert_error(2, &["program.c:2:13", "expected ';'"]);
}

#[test]
fn a_missing_file_is_named() {
    Sandbox::new().run("check absent.c").assert_error(2, &["absent.c", "check the path"]);
}

#[test]
fn a_folder_is_no_program() {
    let sandbox = Sandbox::new();
    sandbox.write("sources/program.c", REACHABLE);
    sandbox.run("check sources").assert_error(2, &["sources"]);
}

#[test]
fn an_unknown_entry_lists_the_functions() {
    let run = Sandbox::with_program(REACHABLE).run("check program.c --entry eazy");
    run.assert_error(2, &["eazy", "easy"]);
}

#[test]
fn a_target_line_without_code_is_named() {
    let run = Sandbox::with_program(REACHABLE).run("check program.c --target program.c:2");
    run.assert_error(2, &["line 2", "no code", "program.c:3"]);
}

#[test]
fn a_malformed_target_shows_the_forms() {
    let run = Sandbox::with_program(REACHABLE).run("check program.c --target 4");
    run.assert_error(2, &["FILE:LINE", "call:NAME"]);
}

#[test]
fn a_program_without_a_target_says_how_to_name_one() {
    let run = Sandbox::with_program("int main(void) { return 0; }\n").run("check program.c");
    run.assert_error(2, &["--target"]);
}

#[test]
fn an_unsupported_property_lists_the_supported_ones() {
    let sandbox = Sandbox::with_program(REACHABLE);
    sandbox.write("ends.prp", "CHECK( init(main()), LTL(F end) )\n");
    let run = sandbox.run("check program.c --property ends.prp");
    run.assert_error(2, &["ends.prp", "unreach-call"]);
}

#[test]
fn a_limit_that_is_no_amount_is_refused() {
    let sandbox = Sandbox::with_program(REACHABLE);
    for limit in ["--timeout=-1", "--timeout=nan", "--timeout=soon", "--memory=-1"] {
        let name = limit.split('=').next().unwrap();
        sandbox.run(&format!("check program.c {limit}")).assert_error(2, &[name]);
    }
}

#[test]
fn a_missing_tool_says_how_to_get_it() {
    for (variable, name) in [("FARREACH_CLANG", "Clang"), ("FARREACH_Z3", "Z3")] {
        let sandbox = Sandbox::with_program(UNREACHABLE_BY_SOLVING).set(variable, "absent/tool");
        for command in ["check program.c", "batch program.c"] {
            sandbox.run(command).assert_error(6, &[name, "install", variable]);
        }
        let doctor = sandbox.run("doctor");
        assert_eq!(doctor.code, Some(6), "{doctor:#?}");
        assert!((doctor.output + &doctor.errors).contains(variable));
    }
}
