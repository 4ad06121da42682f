//! Logical time, and how fast it passes for a worker.

use crate::fuel::Fuel;

/// A reading of a logical clock: the fuel that a worker of the usual weight has burnt by then.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub Fuel);

/// A worker's part of the fuel.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub weight: u32,
    /// It burns so much at the weight [`Share::LEADING`] first.
    pub head_start: Fuel,
}

/// A worker reads up to half its clock at first. Then it stays so far behind, until that is a small part of its clock.
const USUAL_LAG: Fuel = Fuel::milli(250);
const CLOCK_PER_LAG: u32 = 8;

impl Time {
    pub const END: Self = Self(Fuel::UNLIMITED);

    pub fn after(self, span: Fuel) -> Self {
        Self(self.0 + span)
    }

    /// The next time that there is.
    pub fn next(self) -> Self {
        self.after(Fuel(1))
    }

    /// How far a worker reads whose clock shows this.
    pub(super) fn lagging(self) -> Self {
        Self(self.0 - USUAL_LAG.clamp(self.0 / CLOCK_PER_LAG, self.0 / 2))
    }
}

impl Share {
    pub const USUAL: u32 = 64;
    pub const LEADING: u32 = 16 * Self::USUAL;

    pub const fn of(weight: u32) -> Self {
        Self { weight, head_start: Fuel::ZERO }
    }

    /// How far the clock advances for so much fuel.
    pub(super) fn charge(&mut self, fuel: Fuel) -> Fuel {
        let early = fuel.min(self.head_start);
        self.head_start = self.head_start - early;
        let weight = self.weight.max(1);
        early * Self::USUAL / weight.max(Self::LEADING) + (fuel - early) * Self::USUAL / weight
    }
}
