//! A temporary folder in which to run Farreach and Clang.

use serde_json::Value;
use std::path::PathBuf;
use std::process::{Command, Output};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().expect("a parent")).expect("a folder");
        std::fs::write(path, content).expect("a file");
        self
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    /// `farreach check`, for a JSON report.
    pub fn farreach(&self, arguments: &[&str]) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_farreach"));
        command.args(["check", "--format", "json"]);
        if !arguments.contains(&"--effort") {
            command.args(["--effort", "30"]);
        }
        command.args(arguments);
        command
    }

    #[track_caller]
    pub fn report(&self, arguments: &[&str]) -> Value {
        let output = output_of(&mut self.farreach(arguments));
        assert!(matches!(output.status.code(), Some(0 | 5 | 10)), "{arguments:?}: {output:?}");
        serde_json::from_slice(&output.stdout).expect("a JSON report")
    }

    /// Compiles with the Clang that Farreach uses, and runs the result.
    #[track_caller]
    pub fn run_natively(&self, arguments: &[&str]) -> Output {
        let mut clang = self.command(clang());
        clang.args(["-w", "-std=gnu17", "-Wno-implicit-function-declaration", "-o", "native"]);
        let compiled = output_of(clang.args(arguments).arg("-lm"));
        assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
        output_of(&mut self.command(self.path("native")))
    }
}

const PRELUDE: &str = "#include <stddef.h>
void reach_error(void), *malloc(size_t), free(void *); int __VERIFIER_nondet_int(void);\n";

#[track_caller]
pub fn assert_verdict(expected: &str, options: &[&str], program: &str) {
    let folder = Folder::new().with("a.c", format!("{PRELUDE}{program}"));
    let report = folder.report(&[&["a.c"], options].concat());
    assert_eq!(report["verdict"], expected, "{program}\n{report}");
}

/// The program may use `stdio.h`, `stdint.h` and `stdlib.h`. Less time can only hide a proof.
#[track_caller]
pub fn assert_unproved(options: &[&str], program: &str) {
    const HEADERS: &str = "#include <stdio.h>\n#include <stdint.h>\n#include <stdlib.h>\n";
    let folder = Folder::new().with("a.c", format!("{HEADERS}{PRELUDE}{program}"));
    let report = folder.report(&[&["a.c", "--effort", "1"], options].concat());
    assert_ne!(report["verdict"], "unreachable", "{program}\n{report}");
}

fn clang() -> std::ffi::OsString {
    std::env::var_os("FARREACH_CLANG").unwrap_or("clang".into())
}

pub fn clang_major() -> u32 {
    let version = output_of(Command::new(clang()).arg("-dumpversion")).stdout;
    let major = String::from_utf8_lossy(&version).split('.').next().map(str::parse);
    major.expect("a version").expect("a number")
}

pub fn output_of(command: &mut Command) -> Output {
    command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"))
}

pub fn targets(report: &Value) -> &[Value] {
    report["targets"].as_array().expect("a list of targets")
}

#[track_caller]
pub fn assert_refused(command: &mut Command, code: i32, cause: &str) {
    let output = output_of(command);
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{message}");
    assert!(message.contains(cause), "{message}");
}
