//! The kinds of file that a run writes, and how each is told from the user's own files.

use std::io::{self, Read};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Artifact {
    Harness,
    Witness,
    Lcov,
    TestCase,
    TestMetadata,
    RawInput,
    Ktest,
    Query,
    ReadLog,
}

/// So many bytes at a file's start tell its kind.
const HEAD: u64 = 512;

impl Artifact {
    /// Whether the file at `path` is empty, or of this kind. What released versions wrote must stay so.
    pub fn may_replace(self, path: &Path) -> io::Result<bool> {
        let mut head = Vec::new();
        std::fs::File::open(path)?.take(HEAD).read_to_end(&mut head)?;
        let head = String::from_utf8_lossy(&head);
        let starts_with = |openings: &[&str]| openings.iter().any(|it| head.starts_with(it));
        let is_document =
            |root: &str| head.starts_with("<?xml") && head.contains(&format!("<!DOCTYPE {root} "));
        let is_of_kind = match self {
            Self::Harness => {
                starts_with(&["/* Replays an input that reaches ", "/* Replays one test. */\n"])
            }
            Self::Witness => starts_with(&["- entry_type: "]),
            Self::Lcov => starts_with(&["TN:", "SF:"]),
            Self::TestCase => is_document("testcase"),
            Self::TestMetadata => is_document("test-metadata"),
            Self::Ktest => starts_with(&["KTEST"]),
            Self::Query => head.trim_start().starts_with('('),
            Self::RawInput | Self::ReadLog => false,
        };
        Ok(head.is_empty() || is_of_kind)
    }

    /// Whether a run may give this name to a file in its folder for this kind.
    pub fn could_have_name(self, name: &str) -> bool {
        let (prefix, least_digits) = match self {
            Self::Query => ("query-", 6),
            _ => ("test-", 12),
        };
        let digits = name.strip_prefix(prefix).and_then(|it| it.strip_suffix(self.extension()));
        digits.is_some_and(|digits| {
            digits.len() >= least_digits && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
        })
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Harness => ".c",
            Self::Witness => ".yml",
            Self::Lcov => ".info",
            Self::TestCase | Self::TestMetadata => ".xml",
            Self::Ktest => ".ktest",
            Self::Query => ".smt2",
            Self::RawInput | Self::ReadLog => "",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Harness => "a harness that Farreach wrote",
            Self::Witness => "a witness",
            Self::Lcov => "an lcov tracefile",
            Self::TestCase => "a test case",
            Self::TestMetadata => "the metadata of a test suite",
            Self::RawInput => "this input",
            Self::Ktest => "a .ktest file",
            Self::Query => "a solver query",
            Self::ReadLog => "empty",
        }
    }
}
