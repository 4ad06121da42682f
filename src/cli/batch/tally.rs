//! How many results of each kind a batch has, and the exit code that they add up to.

use super::record::{Outcome, Record};
use crate::cli::exit_codes::{BAD_USAGE, BROKEN};
use std::fmt;

#[derive(Default)]
pub struct Tally {
    /// Indexed by `Outcome`.
    counts: [usize; 4],
    exit_code: u8,
}

impl Tally {
    pub fn add(&mut self, record: &Record) {
        // Errors outrank verdicts, so that a program which was never analysed cannot go unnoticed.
        let rank = |&code: &u8| (code == BROKEN, code == BAD_USAGE, code);
        self.counts[record.verdict as usize] += 1;
        self.exit_code = std::cmp::max_by_key(self.exit_code, record.exit_code, rank);
    }

    pub fn exit_code(&self) -> u8 {
        self.exit_code
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let count = |outcome| self.counts[outcome as usize];
        write!(
            out,
            "{} reachable, {} unreachable, {} unknown, {} failed",
            count(Outcome::Reachable),
            count(Outcome::Unreachable),
            count(Outcome::Unknown),
            count(Outcome::Error)
        )
    }
}
