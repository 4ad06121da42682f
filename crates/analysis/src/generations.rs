//! Where an engine's work can be split, each of its workers starts another from time to time. So a long run
//! fills any number of cores, and a short one pays for few workers.

use base::Fuel;

#[derive(Clone, Copy, Default)]
pub struct Generation {
    /// How often the work has been split on the way to this worker.
    pub splits: u32,
    /// It differs between the engine's workers, and is zero for the first.
    pub number: u64,
    /// The reading of the meter at the last split.
    since: Fuel,
}

/// The first worker splits at once. The next generation lasts so long, and each later one twice as long.
const SECOND_LASTS: Fuel = Fuel::milli(4000);
const MOST_SPLITS: u32 = 6;

impl Generation {
    /// That of a new worker, if one is due.
    pub fn split(&mut self) -> Option<Self> {
        let lasts = SECOND_LASTS * (1 << self.splits >> 1);
        if self.splits == MOST_SPLITS || self.since.since() < lasts {
            return None;
        }
        let number = self.number | 1 << self.splits;
        self.splits += 1;
        self.since = Fuel::burnt();
        Some(Self { splits: self.splits, number, since: Fuel::ZERO })
    }
}
