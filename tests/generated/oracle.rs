//! The natively compiled programs, many in one binary.

use std::fmt::Write;
use std::process::Command;

/// The variables that a program observes.
pub const OBSERVED: [&str; 5] = ["n", "m", "x", "y", "z"];

pub type State = [i128; OBSERVED.len()];

pub struct Oracle(tempfile::TempDir);

/// What a signed overflow does to a native run. Any other undefined behaviour ends it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overflow {
    Traps,
    Wraps,
}

impl Overflow {
    /// What Farreach is told to assume.
    pub fn assumption(self) -> &'static str {
        match self {
            Self::Traps => "all",
            Self::Wraps => "allocation",
        }
    }

    fn flag(self) -> &'static str {
        match self {
            Self::Traps => "-fsanitize=signed-integer-overflow",
            Self::Wraps => "-fwrapv",
        }
    }
}

impl Oracle {
    pub fn compile<'a>(programs: impl Iterator<Item = &'a str>, overflow: Overflow) -> Self {
        let mut source = include_str!("oracle.c").to_owned();
        let mut table = String::new();
        for (place, program) in programs.enumerate() {
            writeln!(source, "{}", program.replace('@', &format!("_{place}"))).expect("text");
            write!(table, "main_{place}, ").expect("text");
        }
        writeln!(source, "int (*const programs[])(void) = {{{table}}};").expect("text");
        let folder = tempfile::tempdir().expect("a temporary folder");
        std::fs::write(folder.path().join("oracle.c"), source).expect("a file");
        let output = Command::new(std::env::var_os("FARREACH_CLANG").unwrap_or("clang".into()))
            .current_dir(folder.path())
            .args([overflow.flag(), "-fsanitize=integer-divide-by-zero,shift-exponent"])
            .args(["-fsanitize=array-bounds,vla-bound,float-cast-overflow", "-fsanitize-trap=all"])
            .args(["-w", "oracle.c", "-lm", "-o", "oracle"])
            .output()
            .expect("Clang");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Self(folder)
    }

    /// Every state that the program observes on any input; `None` if they cannot be enumerated.
    pub fn states(&self, program: usize) -> Option<Vec<State>> {
        self.run(program, &[])
    }

    pub fn replay(&self, program: usize, input: &[&str]) -> Option<Vec<State>> {
        self.run(program, &[&[":"], input].concat())
    }

    fn run(&self, program: usize, arguments: &[&str]) -> Option<Vec<State>> {
        let mut oracle = Command::new(self.0.path().join("oracle"));
        let output = oracle.arg(program.to_string()).args(arguments).output().expect("the oracle");
        assert!(matches!(output.status.code(), Some(0 | 3)), "the oracle: {}", output.status);
        let numbers: Vec<_> =
            output.stdout.as_chunks().0.iter().map(|&bytes| i128::from_ne_bytes(bytes)).collect();
        output.status.success().then(|| numbers.as_chunks().0.to_vec())
    }
}
