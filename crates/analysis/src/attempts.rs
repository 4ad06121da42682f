//! Work that cannot go on from where its fuel ran out is tried again, after all else, with more.

use base::Fuel;
use std::collections::VecDeque;

/// Some ways to do one thing, each with the fuel for its next attempt.
pub struct Attempts<T>(VecDeque<(T, Fuel)>);

const GROWTH: u32 = 4;

impl<T> Attempts<T> {
    pub fn new(ways: impl IntoIterator<Item = (T, Fuel)>) -> Self {
        Self(ways.into_iter().collect())
    }

    pub fn take_next(&mut self) -> Option<(T, Fuel)> {
        self.0.pop_front()
    }

    /// An attempt with so much fuel has run dry.
    pub fn try_again(&mut self, way: T, fuel: Fuel) {
        self.0.push_back((way, fuel * GROWTH));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
