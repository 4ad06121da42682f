//! A project in a temporary folder, and what Farreach says of it.

use serde_json::{Value, json};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

pub struct Project {
    folder: tempfile::TempDir,
    clang: OsString,
}

#[derive(Debug)]
pub struct Run {
    arguments: String,
    code: Option<i32>,
    pub output: String,
    pub errors: String,
}

/// A program that reaches its target if the expression is true.
pub fn reaching_if(test: &str) -> String {
    format!("void reach_error(void);\nint main(void) {{ if ({test}) reach_error(); }}\n")
}

impl Project {
    pub fn new() -> Self {
        let clang = std::env::var_os("FARREACH_CLANG").unwrap_or("clang".into());
        Self { folder: tempfile::tempdir().unwrap(), clang }
    }

    /// A project of one file, `a.c`, which `command` compiles.
    pub fn of(source: &str, command: &str) -> Self {
        Self::new().with("a.c", source).built_in(".", &[("a.c", &format!("{command} -c a.c"))])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// `{root}` in the text stands for the project's folder.
    pub fn with(self, name: &str, text: &str) -> Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text.replace("{root}", self.folder.path().to_str().unwrap())).unwrap();
        self
    }

    /// Adds a database in `build`, whose commands run in `folder`.
    pub fn built_in(self, folder: &str, commands: &[(&str, &str)]) -> Self {
        let directory = format!("{{root}}/{folder}");
        let entry = |(file, command): &(&str, &str)| json!({"directory": directory, "file": file, "command": command});
        let database: Value = commands.iter().map(entry).collect();
        self.with("build/compile_commands.json", &database.to_string())
    }

    pub fn with_script(self, name: &str, body: &str) -> Self {
        let project = self.with("script", &format!("#!/bin/sh\n{body}\n"));
        // Another process writes the executable, so that no thread of this one forks while it is open.
        let mut install = Command::new("install");
        install.arg("-D").arg(project.path("script")).arg(project.path(name));
        assert!(install.status().unwrap().success());
        project
    }

    /// Runs a script in Clang's place, in which `$CLANG` is the real one.
    pub fn with_clang(self, body: &str) -> Self {
        let script = format!("CLANG='{}'\n{body}", self.clang.display());
        let clang = self.path("wrapper").into();
        Self { clang, ..self.with_script("wrapper", &script) }
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// What Clang prints. `arguments` are split at spaces.
    pub fn clang(&self, arguments: &str) -> String {
        let mut clang = Command::new(&self.clang);
        let done = clang.current_dir(&self.folder).args(arguments.split(' ')).output().unwrap();
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
        String::from_utf8_lossy(&done.stdout).into_owned()
    }

    /// Checks the database's files.
    pub fn check_all(&self) -> Run {
        self.check("-p build")
    }

    /// `arguments` are split as by a shell.
    pub fn check(&self, arguments: &str) -> Run {
        let mut farreach = Command::new(env!("CARGO_BIN_EXE_farreach"));
        farreach.current_dir(&self.folder).env("FARREACH_CLANG", &self.clang);
        farreach.args(["check", "--format", "json"]);
        if !arguments.contains("--effort") {
            farreach.args(["--effort", "60"]);
        }
        farreach.args(shlex::split(arguments).unwrap());
        let done = farreach.output().unwrap();
        Run {
            arguments: format!("{arguments} {}", self.read("build/compile_commands.json")),
            code: done.status.code(),
            output: String::from_utf8_lossy(&done.stdout).into_owned(),
            errors: String::from_utf8_lossy(&done.stderr).into_owned(),
        }
    }
}

impl Run {
    pub fn targets(&self) -> Vec<Value> {
        let report: Value = serde_json::from_str(&self.output).unwrap_or_default();
        report["targets"].as_array().cloned().unwrap_or_default()
    }

    #[track_caller]
    pub fn is(&self, verdict: &str) -> &Self {
        let report: Value = serde_json::from_str(&self.output).unwrap_or_default();
        assert_eq!(report["verdict"], verdict, "{self:#?}");
        self
    }

    #[track_caller]
    pub fn is_quiet(&self) -> &Self {
        assert_eq!(self.errors, "", "{}", self.arguments);
        self
    }

    #[track_caller]
    pub fn says(&self, phrase: &str) -> &Self {
        assert!(self.errors.contains(phrase), "no `{phrase}` in {self:#?}");
        self
    }

    #[track_caller]
    pub fn is_refused(&self, cause: &str) -> &Self {
        assert_eq!(self.code, Some(2), "{self:#?}");
        self.says(cause)
    }

    /// The verdict is unknown, and the report names the cause.
    #[track_caller]
    pub fn is_unknown_for(&self, cause: &str) -> &Self {
        assert!(self.output.contains(cause), "no `{cause}` in {self:#?}");
        self.is("unknown")
    }
}
