//! What all runs together have done with each counter.

use run::{Counter, Feedback};
use std::cell::Cell;

#[derive(Clone)]
pub struct Coverage(Vec<Record>);

#[derive(Clone)]
struct Record {
    /// The magnitudes of the counts seen, as bits, and the flags.
    seen: Cell<u32>,
    /// An input of less than this size is worth keeping for it.
    size_to_beat: Cell<u32>,
    /// Likewise a run with less than this gap.
    gap_to_beat: Cell<u32>,
    /// The work that has gone into inputs that pass it.
    effort: Cell<u32>,
}

/// What a run adds to the coverage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Novelty {
    #[default]
    None,
    /// It passes some counter with fewer values of input than any other.
    Size,
    Count,
    Branch,
}

#[derive(Default)]
pub struct Gain {
    pub novelty: Novelty,
    /// The counters for which its input is now the smallest.
    pub owned: Vec<Counter>,
    /// Those whose gap it has narrowed, with the new gap.
    pub narrowed: Vec<(Counter, u32)>,
    /// Those of its counts that add anything. With `narrowed`, they are all that another stream must absorb.
    pub counts: Vec<(Counter, u64)>,
}

impl Gain {
    pub fn is_worth_keeping(&self) -> bool {
        self.novelty > Novelty::None || !self.narrowed.is_empty()
    }
}

const MAGNITUDES: u32 = 0xFF;
/// A run has passed it that was cut short, or is no test.
const UNFINISHED: u32 = 1 << 8;
/// A run has passed it that did not count it.
const TRACED: u32 = 1 << 9;
/// Only a leap has turned it, so what lies behind it needs that leap again.
const HARD_WON: u32 = 1 << 10;
/// No input that a search could make closes a wider gap, unless a solver does it at once.
const WIDEST_GAP: u32 = 1 << 21;

/// AFL's classes of counts.
fn magnitude(count: u64) -> u32 {
    const CLASSES: [u8; 129] = {
        let mut classes = [0; 129];
        let mut count = 1;
        while count < classes.len() {
            classes[count] = match count {
                1..=3 => 1 << (count - 1),
                4..=31 => 1 << (count.ilog2() + 1),
                32..=127 => 1 << 6,
                _ => 1 << 7,
            };
            count += 1;
        }
        classes
    };
    CLASSES[count.min(128) as usize].into()
}

impl Coverage {
    pub fn new(counters: usize) -> Self {
        let record = |_| Record {
            seen: Cell::new(0),
            size_to_beat: Cell::new(u32::MAX),
            gap_to_beat: Cell::new(WIDEST_GAP),
            effort: Cell::new(0),
        };
        Self((0..counters).map(record).collect())
    }

    pub fn absorb(&self, counts: &[(Counter, u64)], gaps: &[(Counter, u32)], size: u64) -> Gain {
        let mut gain = Gain::default();
        let size = size.min(u64::from(u32::MAX) - 1) as u32;
        for &(counter, count) in counts {
            let record = &self.0[counter.index()];
            let magnitude = magnitude(count);
            let seen = record.seen.get();
            let is_smallest = size < record.size_to_beat.get();
            if seen & magnitude == 0 || is_smallest {
                gain.counts.push((counter, count));
            }
            if seen & magnitude == 0 {
                let novelty = if seen & MAGNITUDES == 0 { Novelty::Branch } else { Novelty::Count };
                gain.novelty = gain.novelty.max(novelty);
                record.seen.update(|seen| seen | magnitude);
            }
            if is_smallest {
                record.size_to_beat.set(size - size / 8);
                gain.novelty = gain.novelty.max(Novelty::Size);
                gain.owned.push(counter);
            }
        }
        for &(counter, gap) in gaps {
            let best = &self.0[counter.index()].gap_to_beat;
            if gap < best.get() {
                best.set(gap);
                gain.narrowed.push((counter, gap));
            }
        }
        gain
    }

    /// Whether a run that does not count took a branch that no other has, counted or not.
    pub fn absorb_unfinished(&self, feedback: &Feedback) -> bool {
        let mut is_new = false;
        for (counter, _) in &feedback.counts {
            let seen = &self.0[counter.index()].seen;
            if seen.get() & (MAGNITUDES | UNFINISHED) == 0 {
                seen.update(|seen| seen | UNFINISHED);
                is_new = true;
            }
        }
        is_new
    }

    pub fn absorb_trace(&self, feedback: &Feedback) {
        for (counter, _) in feedback.counts.iter().filter(|(counter, _)| !self.is_taken(*counter)) {
            self.0[counter.index()].seen.update(|seen| seen | TRACED);
        }
    }

    /// Compiled code does not count the way from one case of a `switch` to the next.
    pub fn absorb_switch(&self, cases: &[Counter]) {
        let is_passed = |&case: &Counter| self.is_taken(case) || self.is_taken(case.side(false));
        for case in &cases[..cases.iter().rposition(is_passed).unwrap_or(0)] {
            self.0[case.side(false).index()].seen.update(|seen| seen | TRACED);
        }
    }

    pub fn is_taken(&self, counter: Counter) -> bool {
        self.0[counter.index()].seen.get() & (MAGNITUDES | TRACED) != 0
    }

    pub fn note_hard_won(&self, test: Counter) {
        self.0[test.index()].seen.update(|seen| seen | HARD_WON);
    }

    pub fn is_hard_won(&self, test: Counter) -> bool {
        self.0[test.index()].seen.get() & HARD_WON != 0
    }

    /// The least gap so far, unless none is worth narrowing.
    pub fn gap(&self, counter: Counter) -> Option<u32> {
        let gap = self.0[counter.index()].gap_to_beat.get();
        (1..WIDEST_GAP).contains(&gap).then_some(gap)
    }

    /// From here on, no run is kept for its gap there.
    pub fn close_gap(&self, counter: Counter) {
        self.0[counter.index()].gap_to_beat.set(0);
    }

    pub fn effort(&self, counter: Counter) -> u32 {
        self.0[counter.index()].effort.get()
    }

    pub fn charge(&self, counters: &[Counter], effort: u32) {
        for counter in counters {
            let spent = &self.0[counter.index()].effort;
            spent.set(spent.get().saturating_add(effort));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::magnitude;

    #[test]
    fn counts_fall_into_eight_rising_classes() {
        let firsts = [1, 2, 3, 4, 8, 16, 32, 128];
        for (class, first) in firsts.into_iter().enumerate() {
            assert_eq!(magnitude(first), 1 << class);
            assert_eq!(magnitude(first - 1), (1 << class) >> 1);
        }
        assert_eq!(magnitude(u64::MAX), 1 << 7);
    }
}
