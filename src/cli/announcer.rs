//! Tells of findings while a long run goes on. The report of a short one comes soon enough.

use crate::report;
use analysis::Witness;
use module::Module;
use std::time::{Duration, Instant};

const LONG_RUN: Duration = Duration::from_secs(2);

pub struct Announcer {
    started: Instant,
    untold: Vec<String>,
}

impl Announcer {
    pub fn new() -> Self {
        Self { started: Instant::now(), untold: Vec::new() }
    }

    /// A covered branch is no finding.
    pub fn add(&mut self, module: &Module, witness: &Witness) {
        if !module.is_for_coverage() {
            self.untold.extend(report::announcement(module, witness));
        }
    }

    /// The lines that should be shown now.
    pub fn take_due(&mut self) -> Vec<String> {
        if self.started.elapsed() < LONG_RUN {
            Vec::new()
        } else {
            std::mem::take(&mut self.untold)
        }
    }
}
