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

/// A folder `bin` that has only these tools.
fn machine_with(tools: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for tool in tools {
        sandbox.write(&format!("bin/{tool}"), "");
    }
    sandbox
}

fn advice(sandbox: &Sandbox, clang: Option<&std::path::Path>) -> String {
    let executable = sandbox.path("farreach");
    std::fs::copy(env!("CARGO_BIN_EXE_farreach"), &executable).unwrap();
    let mut command = std::process::Command::new("/bin/sh");
    command.args(["-c", "./farreach doctor"]).current_dir(sandbox.path(""));
    command.env_clear().env("PATH", sandbox.path("bin"));
    command.envs(clang.map(|clang| ("FARREACH_CLANG", clang)));
    let done = command.output().unwrap();
    assert_eq!(done.status.code(), Some(6), "{done:?}");
    String::from_utf8(done.stdout).unwrap().lines().last().unwrap().trim().replace("sudo ", "")
}

#[test]
fn one_command_installs_all_that_is_missing() {
    let expected = "apt-get update && apt-get install -y clang z3";
    assert_eq!(advice(&machine_with(&["apt-get", "pip3"]), None), expected);
    assert_eq!(advice(&machine_with(&["dnf"]), None), "dnf install -y clang z3");
    assert!(advice(&machine_with(&[]), None).contains("knows no package manager"));
}

#[test]
fn the_solver_alone_goes_beside_the_executable() {
    let sandbox = machine_with(&["apt-get", "pip3"]);
    let found = std::process::Command::new("sh").args(["-c", "command -v clang"]).output().unwrap();
    let clang = String::from_utf8(found.stdout).unwrap();
    let command = advice(&sandbox, Some(clang.trim().as_ref()));
    assert!(command.starts_with("pip3 install "), "{command}");
    assert!(command.ends_with(sandbox.path("z3").to_str().unwrap()), "{command}");
}
