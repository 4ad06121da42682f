//! One program's result: a line of JSON.

use super::fingerprint::Fingerprint;
use crate::cli::Failure;
use crate::report::printable_json;
use serde::{Deserialize, Serialize};
use std::path::Path;

pub const FORMAT: u32 = 1;

/// How every line starts, which tells a line that a kill cut short from a foreign file.
const OPENING: &[u8] = br#"{"format":"#;

#[derive(Debug, Deserialize, Serialize)]
pub struct Record {
    pub format: u32,
    pub input: String,
    pub verdict: Outcome,
    pub exit_code: u8,
    pub seconds: f64,
    /// The number of programs in all shards together, which lets a merge see what is missing.
    pub batch_size: usize,
    pub options: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub report: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The first files of this format have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<Fingerprint>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Reachable,
    Unreachable,
    Unknown,
    Error,
}

impl Record {
    pub fn to_line(&self) -> Result<Vec<u8>, Failure> {
        let line =
            serde_json::to_string(self).map_err(|cause| Failure::Internal(cause.to_string()))?;
        Ok((printable_json(line) + "\n").into_bytes())
    }
}

/// The records in the `bytes` of `file`, and how many bytes they take. What follows them is a torn
/// last line.
pub fn parse(bytes: &[u8], file: &Path) -> Result<(Vec<Record>, usize), Failure> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let mut records = Vec::new();
    let mut length = 0;
    for (index, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        let wrong =
            |cause: String| Failure::Usage(format!("{}:{}: {cause}", file.display(), index + 1));
        match serde_json::from_slice(line) {
            Ok(record @ Record { format: FORMAT, .. }) => records.push(record),
            _ if line.trim_ascii().is_empty() => {}
            _ if is_torn(line) => break,
            _ => {
                return Err(wrong(match serde_json::from_slice(line) {
                    Ok(Version { format }) if format != FORMAT => {
                        format!("this result has format {format}, and this version reads {FORMAT}")
                    }
                    _ => "this is not a result of `farreach batch`".into(),
                }));
            }
        }
        length += line.len();
    }
    Ok((records, length))
}

/// After a power cut, the part of a file that was never written may read as zeros.
fn is_torn(line: &[u8]) -> bool {
    let written = line.split(|&byte| byte == 0).next().unwrap_or_default();
    let ends_early =
        serde_json::from_slice::<serde::de::IgnoredAny>(written).is_err_and(|cause| cause.is_eof());
    !line.ends_with(b"\n")
        && written.iter().zip(OPENING).all(|(found, wanted)| found == wanted)
        && (ends_early || written.len() < line.len())
}
