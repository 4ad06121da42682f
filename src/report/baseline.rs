//! An earlier report, whose findings and open targets are known and so fail no run.

use super::exchange::paths;
use super::finding::Finding;
use super::findings::Report;
use super::kind_name;
use super::outcome::{Novelty, Outcome};
use serde::Deserialize;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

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

/// What a target of the baseline and one of today must share to be the same.
#[derive(Clone, Copy)]
enum Likeness {
    Fingerprint,
    /// This and the next are for one without a fingerprint.
    Line,
    AllButLine,
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Fingerprint(&'a str),
    Described {
        file: PathBuf,
        function: &'a str,
        kind: &'a str,
        description: &'a str,
        line: Option<u32>,
    },
}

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
        Ok(Self(document.targets.into_iter().filter(|it| it.verdict != "unreachable").collect()))
    }

    /// Marks each finding and each open target as new, or as known with the same verdict.
    pub fn compare(self, report: &mut Report) {
        for outcome in [Outcome::Reachable, Outcome::Unknown] {
            let mut known: Vec<_> =
                self.0.iter().filter(|it| it.verdict == outcome.name()).collect();
            let mut unmatched: Vec<_> = report.targets.iter_mut().collect();
            unmatched.retain(|finding| finding.outcome() == outcome);
            for likeness in [Likeness::Fingerprint, Likeness::Line, Likeness::AllButLine] {
                likeness.pair_off(&mut known, &mut unmatched);
            }
            for finding in unmatched {
                finding.baseline = Some(Novelty::New);
            }
        }
        report.has_baseline = true;
    }
}

impl Likeness {
    /// Each known target answers for one of today's. Both are taken from their lists.
    fn pair_off(self, known: &mut Vec<&Known>, unmatched: &mut Vec<&mut Finding>) {
        let mut alike = HashMap::<Key, Vec<usize>>::new();
        for (at, target) in known.iter().enumerate() {
            if let Some(key) = self.key_of_known(target) {
                alike.entry(key).or_default().push(at);
            }
        }
        if alike.is_empty() {
            return;
        }
        let partner = |finding| alike.get_mut(&self.key_of(finding))?.pop();
        let partners: Vec<_> = unmatched.iter().map(|it| &**it).map(partner).collect();
        let mut is_taken = vec![false; known.len()];
        for (finding, partner) in unmatched.iter_mut().zip(partners) {
            if let Some(at) = partner {
                is_taken[at] = true;
                finding.baseline = Some(Novelty::Known);
            }
        }
        unmatched.retain(|finding| finding.baseline.is_none());
        let mut is_taken = is_taken.into_iter();
        known.retain(|_| is_taken.next() == Some(false));
    }

    fn key_of_known(self, known: &Known) -> Option<Key<'_>> {
        match (self, &known.fingerprint) {
            (Self::Fingerprint, Some(fingerprint)) => Some(Key::Fingerprint(fingerprint)),
            (Self::Line | Self::AllButLine, None) => Some(Key::Described {
                file: paths::resolved(Path::new(&known.file)),
                function: &known.function,
                kind: &known.kind,
                description: &known.description,
                line: matches!(self, Self::Line).then_some(known.line),
            }),
            _ => None,
        }
    }

    fn key_of(self, finding: &Finding) -> Key<'_> {
        match self {
            Self::Fingerprint => Key::Fingerprint(&finding.fingerprint),
            Self::Line | Self::AllButLine => Key::Described {
                file: paths::resolved(Path::new(&finding.place.file)),
                function: &finding.function,
                kind: kind_name(finding.kind),
                description: &finding.description,
                line: matches!(self, Self::Line).then_some(finding.place.line),
            },
        }
    }
}
