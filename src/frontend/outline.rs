//! What the source holds, whether or not the entry gets there.

use super::unit::Unit;

#[derive(Default)]
pub struct Outline {}

impl Outline {
    pub fn of(_units: &[Unit]) -> Self {
        Self {}
    }
}
