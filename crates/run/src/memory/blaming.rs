//! Describes the misuse of memory that ends a recorded run.

use super::Memory;
use crate::misuse::{Life, Misuse, Usage};
use crate::place::Place;

impl Memory<'_> {
    pub(crate) fn note_misuse(&mut self, place: Place, usage: Usage) {
        let Some(record) = &self.record else { return };
        let buried = record.graves.get(&place.object).copied();
        self.misuse = Some(Misuse {
            usage,
            site: buried.or_else(|| self.site(place.object)),
            life: self.size(place.object).map_or(Life::Ended, Life::Alive),
            offset: place.offset,
        });
    }
}
