//! An earlier report, whose findings are known and so fail no run.

use super::exchange::paths;
use super::findings::{Evidence, Finding, Novelty, Report};
use super::kind_name;
use serde::Deserialize;
use std::path::Path;

pub struct Baseline(Vec<Known>);

#[derive(Deserialize)]
struct Document {
    format: u32,
    /// Present where the program was not analysed.
    reason: Option<String>,
    coverage: Option<serde::de::IgnoredAny>,
    targets: Vec<Known>,
}

#[derive(Deserialize)]
struct Known {
    file: String,
    line: u32,
    function: String,
    kind: String,
    description: String,
    verdict: String,
    /// The first reports had none.
    fingerprint: Option<String>,
}

type Likeness = fn(&Known, &Finding) -> bool;

/// In the order in which they are tried. Each known finding answers for one of today's.
const LIKENESSES: [Likeness; 3] = [
    |known, finding| known.fingerprint.as_ref() == Some(&finding.fingerprint),
    |known, finding| known.is_alike(finding) && known.line == finding.place.line,
    Known::is_alike,
];

impl Baseline {
    /// The error says what is wrong with the text.
    pub fn parse(text: &str) -> Result<Self, String> {
        let document: Document = serde_json::from_str(text).map_err(|cause| {
            format!("it is no report of `farreach check --format json` ({cause})")
        })?;
        if document.format != 1 {
            return Err(format!("it has format {}, which needs a newer Farreach", document.format));
        } else if document.coverage.is_some() {
            return Err("it is a report of `cover`, and not of `check`".into());
        } else if let Some(reason) = document.reason {
            return Err(format!("it has no targets, because {reason}"));
        }
        Ok(Self(document.targets.into_iter().filter(|it| it.verdict == "reachable").collect()))
    }

    /// Marks each finding as new or known.
    pub fn compare(mut self, report: &mut Report) {
        let mut unmatched: Vec<_> = report.targets.iter_mut().collect();
        unmatched.retain(|finding| matches!(finding.evidence, Evidence::Reachable(_)));
        for is_same in LIKENESSES {
            unmatched.retain_mut(|finding| {
                let Some(at) = self.0.iter().position(|known| is_same(known, finding)) else {
                    return true;
                };
                self.0.swap_remove(at);
                finding.baseline = Some(Novelty::Known);
                false
            });
        }
        for finding in unmatched {
            finding.baseline = Some(Novelty::New);
        }
        report.has_baseline = true;
    }
}

impl Known {
    /// For one without a fingerprint: whether all agrees but the line.
    fn is_alike(&self, finding: &Finding) -> bool {
        let resolved = |file: &str| paths::resolved(Path::new(file));
        self.fingerprint.is_none()
            && self.function == finding.function
            && self.kind == kind_name(finding.kind)
            && self.description == finding.description
            && resolved(&self.file) == resolved(&finding.place.file)
    }
}
