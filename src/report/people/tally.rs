//! A report in one line.

use crate::report::findings::Report;
use crate::report::notation::counted;
use crate::report::outcome::Outcome;

/// "3 targets: 1 reachable, 2 unreachable".
pub fn tally(report: &Report) -> String {
    if let Some(coverage) = &report.coverage {
        return coverage.to_string();
    } else if report.targets.is_empty() {
        return "unreachable: nothing that the entry can call is a target".into();
    }
    let counts = [Outcome::Reachable, Outcome::Unreachable, Outcome::Unknown]
        .into_iter()
        .filter(|&outcome| report.count(outcome) > 0)
        .map(|outcome| format!("{} {}", report.count(outcome), outcome.name()));
    let targets = counted(report.targets.len(), "target", "targets");
    format!("{targets}: {}", counts.collect::<Vec<_>>().join(", "))
}
