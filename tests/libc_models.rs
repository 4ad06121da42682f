//! Compiles the C models of libc with Clang and compares them with the system's glibc.

use std::process::Command;

const MODELS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/libc_models/models.c");

/// A model that kept its name would replace glibc's function, and be compared with itself.
#[test]
fn models_compile_cleanly_and_are_renamed_on_both_data_models() {
    for target in ["--target=x86_64-linux-gnu", "--target=i386-linux-gnu"] {
        let module = run(clang().args([target, "-S", "-emit-llvm", "-o", "-", MODELS]));
        let unrenamed: Vec<&str> = module
            .lines()
            .filter(|line| line.starts_with("define ") && !line.contains(" internal "))
            .filter(|line| !line.contains("@model_") && !line.contains("@__farreach_"))
            .collect();
        assert!(unrenamed.is_empty(), "missing from symbols.h: {unrenamed:#?}");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn models_agree_with_glibc() {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/libc_models/driver.c");
    let folder = tempfile::tempdir().expect("a temporary folder");
    let driver = folder.path().join("driver");
    // Trapping needs no sanitizer runtime.
    let sanitize = ["-fsanitize=undefined", "-fsanitize-trap=undefined"];
    run(clang().args(sanitize).args([MODELS, source, "-o"]).arg(&driver));
    run(&mut Command::new(&driver));
}

fn clang() -> Command {
    let mut command = Command::new("clang");
    command.args(["-fno-builtin", "-Wall", "-Wextra", "-Werror"]);
    command
}

/// Returns the standard output of a command that must succeed.
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {}\n{errors}", output.status);
    String::from_utf8_lossy(&output.stdout).into_owned()
}
