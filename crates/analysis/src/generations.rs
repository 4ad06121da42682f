//! Where an engine's work can be split, each of its workers starts another from time to time. So a long run
//! fills any number of cores, and a short one pays for few workers.

use base::Fuel;

/// How fast an engine's workers multiply.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The first workers split so often at once.
    pub first_splits: u32,
    /// The generation after that lasts so long, and each later one twice as long.
    pub first_life: Fuel,
    pub most_splits: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Generation {
    /// How often the work has been split on the way to this worker.
    pub splits: u32,
    /// It differs between the engine's workers, and is zero for the first.
    pub number: u64,
    /// The reading of the meter at the last split.
    since: Fuel,
}

impl Generation {
    /// That of a new worker, if one is due.
    pub fn split(&mut self, pace: Pace) -> Option<Self> {
        let life = match self.splits.checked_sub(pace.first_splits) {
            Some(later_splits) => pace.first_life * (1 << later_splits),
            None => Fuel::ZERO,
        };
        if self.splits == pace.most_splits || self.since.since() < life {
            return None;
        }
        let number = self.number | 1 << self.splits;
        self.splits += 1;
        self.since = Fuel::burnt();
        Some(Self { splits: self.splits, number, since: Fuel::ZERO })
    }
}
