//! What the user can name as a target, and the calls that tell of a failed assertion.

use base::Error;
use std::str::FromStr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TargetSpec {
    Line { file: String, line: u32 },
    Call(String),
    Label(String),
}

impl FromStr for TargetSpec {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let is_name = |name: &str| name.starts_with(|first: char| !first.is_ascii_digit());
        let spec = match text.rsplit_once(':') {
            Some(("call", name)) if is_name(name) => Some(Self::Call(name.into())),
            Some(("label", name)) if is_name(name) => Some(Self::Label(name.into())),
            Some((file, line)) if !file.is_empty() => line
                .parse()
                .ok()
                .filter(|&line| line > 0)
                .map(|line| Self::Line { file: file.into(), line }),
            _ => None,
        };
        spec.ok_or_else(|| {
            format!("`{text}` is no target; write FILE:LINE, call:NAME or label:NAME")
        })
    }
}

/// For a function that reports a failed assertion, the place of its text among the arguments.
pub fn place_of_failed_text(function: &str) -> Option<usize> {
    match function {
        "__assert_fail" | "__assert_perror_fail" | "__assert_rtn" => Some(0),
        // Newlib's and KLEE's reports start with the place.
        "__assert_func" => Some(3),
        "klee_report_error" => Some(2),
        _ => None,
    }
}

pub fn failure_description(function: &str, condition: &str) -> String {
    match function {
        "__assert_perror_fail" => "failure of assert_perror".into(),
        _ => format!("failure of assert({condition})"),
    }
}

/// `lines` are those of the file that have some.
pub fn no_code_at(file: &str, line: u32, lines: Vec<u32>) -> Error {
    Error::Usage(
        match lines.into_iter().min_by_key(|other| (other.abs_diff(line), *other < line)) {
            Some(nearest) => format!(
                "line {line} of {file} has no code; the nearest that has is {file}:{nearest}"
            ),
            None => format!("no function of the program stands in `{file}`; check the name"),
        },
    )
}

pub fn no_target() -> Error {
    Error::Usage(
        "the program has no target: no `assert` and no call of `reach_error`; \
         to look for undefined behaviour, try --check all, or name a line with --target FILE:LINE"
            .into(),
    )
}
