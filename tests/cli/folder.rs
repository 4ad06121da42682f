//! A temporary folder with a program in it, in which commands run.

use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;

/// The exit code of a replay that reaches the error.
pub const REACHED: i32 = 107;

/// Linked into each replay.
const ERROR: &str = "void _Exit(int);\nvoid reach_error(void) { _Exit(107); }\n";

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Folder {
    /// `program.c` holds a declaration of `reach_error` on its first line, and then `source`.
    pub fn with(source: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("program.c", format!("void reach_error(void);\n{source}\n"));
        folder.write("error.c", ERROR);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The contents of the files in a subfolder, in the order of their names.
    pub fn contents(&self, name: &str) -> Vec<Vec<u8>> {
        let entries = std::fs::read_dir(self.path(name)).unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
    }

    pub fn shell(&self, line: &str) -> Run {
        let mut bash = Command::new("bash");
        bash.args(["-c", line])
            .current_dir(&self.0)
            .env("FARREACH", env!("CARGO_BIN_EXE_farreach"));
        let done = bash.output().unwrap();
        let [output, errors] = [done.stdout, done.stderr].map(|it| String::from_utf8(it).unwrap());
        Run { code: done.status.code(), output, errors }
    }

    #[track_caller]
    pub fn farreach(&self, arguments: &str, code: i32) -> Run {
        let run = self.shell(&format!("\"$FARREACH\" {arguments}"));
        assert_eq!(run.code, Some(code), "{run:#?}");
        run
    }

    #[track_caller]
    pub fn json(&self, arguments: &str, code: i32) -> Value {
        serde_json::from_str(&self.farreach(&format!("{arguments} --format json"), code).output)
            .unwrap()
    }

    /// Builds `./program` from these files and flags, with an error function that exits.
    #[track_caller]
    pub fn compile(&self, files: &str) {
        let line = format!("\"${{FARREACH_CLANG:-clang}}\" -w error.c {files} -o program");
        let run = self.shell(&line);
        assert_eq!(run.code, Some(0), "{run:#?}");
    }
}
