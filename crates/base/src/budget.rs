//! How much fuel a piece of work may burn.

use super::costs::Work;
use super::deadline::Deadline;
use super::fuel::{Fuel, burn};
use std::marker::PhantomData;

#[derive(Clone, Debug)]
pub struct Budget {
    /// The reading of the meter at which it is spent.
    end: Fuel,
    deadline: Deadline,
    /// The meter is one thread's.
    _stays_on_its_thread: PhantomData<*const ()>,
}

impl Budget {
    /// It has no limit of fuel.
    pub fn until(deadline: &Deadline) -> Self {
        Self { end: Fuel::UNLIMITED, deadline: deadline.clone(), _stays_on_its_thread: PhantomData }
    }

    pub fn of(fuel: Fuel) -> Self {
        Self::until(&Deadline::never()).at_most(fuel)
    }

    /// A part of this budget.
    pub fn at_most(&self, fuel: Fuel) -> Self {
        Self { end: self.end.min(Fuel::burnt() + fuel), ..self.clone() }
    }

    /// One of so many equal parts of what remains.
    fn part(&self, parts: u32) -> Self {
        self.at_most(self.remaining() / parts)
    }

    /// For the first of so many parts. Most end early, so each may take as much as one of `most_parts`.
    pub fn first_of(&self, parts: usize, most_parts: u32) -> Self {
        self.part(u32::try_from(parts).unwrap_or(most_parts).clamp(1, most_parts))
    }

    pub fn two_thirds(&self) -> Self {
        self.at_most(self.remaining() / 3 * 2)
    }

    pub fn half(&self) -> Self {
        self.part(2)
    }

    pub fn third(&self) -> Self {
        self.part(3)
    }

    pub fn quarter(&self) -> Self {
        self.part(4)
    }

    pub fn remaining(&self) -> Fuel {
        self.end - Fuel::burnt()
    }

    pub fn deadline(&self) -> &Deadline {
        &self.deadline
    }

    pub fn is_spent(&self) -> bool {
        burn(Work::Look, 1);
        Fuel::burnt() >= self.end || self.deadline.has_passed()
    }
}
