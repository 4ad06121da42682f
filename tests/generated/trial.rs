//! Runs Farreach on one program, and judges its report.

use crate::oracle::Overflow;
use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// An engine with any further options, and its summaries.
pub type Engine = (&'static str, &'static str);

const PRELUDE: &str = "void reach_error(void), abort(void);
int __VERIFIER_nondet_int(void);
static int input(int low, int high) {
int value = __VERIFIER_nondet_int();
if (value < low || value > high) abort();
return value; }
";

pub struct Trial {
    source: String,
    options: String,
    reachable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Reachable,
    Unreachable,
    Unknown,
    Failed,
}

impl Trial {
    pub fn new(program: &str, guard: &str, reachable: bool, options: String) -> Self {
        let target = format!("\nif ({guard}) reach_error();\n");
        let source = PRELUDE.to_owned() + &program.replace('@', "").replace("OBSERVE;", &target);
        Self { source, options, reachable }
    }

    /// `reaches` runs an input natively. The error says what went wrong.
    pub fn judge(
        &self,
        overflow: Overflow,
        reaches: impl Fn(&[&str]) -> bool,
    ) -> Result<Outcome, String> {
        let folder = tempfile::tempdir().expect("a temporary folder");
        std::fs::write(folder.path().join("program.c"), &self.source).expect("a file");
        let output = Command::new(env!("CARGO_BIN_EXE_farreach"))
            .current_dir(folder.path())
            .args(["check", "program.c", "--format", "json", "--test-suite", "suite", "-v"])
            .args(self.options.split(' '))
            .output()
            .expect("Farreach");
        // The log warns where two engines contradict each other, though the verdict may be right.
        let log = String::from_utf8_lossy(&output.stderr);
        let errors: String =
            log.split_inclusive('\n').filter(|line| !line.contains(" DEBUG ")).collect();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
        let target = &report["targets"][0];
        let is_fault = |text: &str| {
            ["panicked", "internal error", " WARN "].iter().any(|sign| text.contains(sign))
        };
        if is_fault(&errors) || target["reason"].as_str().is_some_and(is_fault) {
            return Err(format!("a fault: {} {errors}", target["reason"]));
        }
        match (output.status.code(), self.reachable) {
            (Some(5), _) => Ok(Outcome::Unknown),
            // Padding may hold more than the native runs happen to find there.
            (Some(10), _) if self.reads_padding() && target["needs_uninitialised"] == true => {
                Ok(Outcome::Unknown)
            }
            (Some(0), false) => Ok(Outcome::Unreachable),
            (Some(0), true) => {
                Err(format!("unreachable by {}, and it is reachable", target["decided_by"]))
            }
            // An execution may go on where the native run traps, or keep a result that does not fit.
            (Some(10), _) if overflow == Overflow::Wraps => {
                Ok(if self.reachable { Outcome::Reachable } else { Outcome::Unknown })
            }
            (Some(10), false) => {
                Err(format!("reachable by {}, and it is unreachable", target["decided_by"]))
            }
            (Some(10), true) => {
                let test = test_case(&folder.path().join("suite"));
                let tagged = test.split("</input>").filter(|part| part.contains("<input"));
                let input: Vec<_> = tagged.filter_map(|part| part.rsplit('>').next()).collect();
                let missed = || format!("the input {input:?} of {} misses", target["decided_by"]);
                reaches(&input).then_some(Outcome::Reachable).ok_or_else(missed)
            }
            _ => Err(format!("{}: {errors}", output.status)),
        }
    }

    fn reads_padding(&self) -> bool {
        self.source.split_once("int main").is_some_and(|(_, main)| main.contains("soil("))
    }

    /// Writes the program where it outlives the test, and gives the command that checks it.
    pub fn save(&self, seed: u64) -> String {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("generated-{seed}.c"));
        std::fs::write(&path, &self.source).expect("a file");
        format!("{} check {} {}", env!("CARGO_BIN_EXE_farreach"), path.display(), self.options)
    }
}

fn test_case(suite: &Path) -> String {
    let files = std::fs::read_dir(suite).into_iter().flatten().flatten();
    let mut texts = files.filter_map(|file| std::fs::read_to_string(file.path()).ok());
    texts.find(|text| text.contains("<testcase")).unwrap_or_default()
}
