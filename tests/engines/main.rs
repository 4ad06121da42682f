//! What the engines decide, through the command line.

mod corpus;
mod fuzzed;
mod leaps;
mod libraries;
mod near_misses;
mod programs;
mod ranges;
mod reasons;
mod repeatable;
mod reviewed_flowgraphs;
mod reviewed_provers;
mod rules;
mod schedule;
mod survey;
mod tiers;
mod typestate;

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const PRELUDE: &str = "\
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);
";

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The JSON that a command prints, run in `folder`.
fn farreach(folder: &Path, command: &str, file: &Path, options: &str) -> Value {
    let mut farreach = Command::new(env!("CARGO_BIN_EXE_farreach"));
    farreach.current_dir(folder).arg(command).arg(file).args(["--format", "json"]);
    if !options.contains("--effort") && command != "graph" {
        farreach.args(["--effort", "60"]);
    }
    let output = farreach.args(options.split_whitespace()).output().expect("the binary");
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| {
        panic!("{}: {}", file.display(), String::from_utf8_lossy(&output.stderr))
    })
}

/// The same for a program's text, which follows [`PRELUDE`].
fn on_text(command: &str, text: &str, options: &str) -> Value {
    let folder = tempfile::tempdir().expect("a folder");
    std::fs::write(folder.path().join("program.c"), format!("{PRELUDE}{text}")).expect("a file");
    farreach(folder.path(), command, Path::new("program.c"), options)
}

/// What `cover -v` logs.
fn cover_log(program: &Path, options: &str) -> String {
    let mut farreach = Command::new(env!("CARGO_BIN_EXE_farreach"));
    farreach.arg("cover").arg(program).arg("-v").args(options.split_whitespace());
    String::from_utf8_lossy(&farreach.output().expect("the binary").stderr).into_owned()
}

fn shell(folder: &Path, script: &str) -> Output {
    Command::new("sh").current_dir(folder).args(["-c", script]).output().expect("a shell")
}

/// Whether the harness in `folder` takes the natively compiled program to `reach_error`.
fn replays(folder: &Path, program: &Path) -> bool {
    std::fs::write(folder.join("end.c"), "void _Exit(int); void reach_error(void) { _Exit(107); }")
        .expect("a file");
    std::fs::copy(program, folder.join("native.c")).expect("a copy");
    let checks = "-fsanitize=signed-integer-overflow,array-bounds -fsanitize-trap=all";
    shell(folder, &format!("clang -w {checks} native.c harness.c end.c -o native && ./native"))
        .status
        .code()
        == Some(107)
}
