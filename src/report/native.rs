//! What a finding's input did in a native run.

use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Native {
    pub outcome: NativeOutcome,
    /// A clause, such as "it ends with exit code 0, and the sanitizers say nothing".
    pub text: String,
    /// The lines of the sanitizers, the compiler or the linker.
    pub output: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum NativeOutcome {
    /// A sanitizer has reported something.
    Reported,
    Silent,
    NotRun,
}
