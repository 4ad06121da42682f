//! What exactly is wrong with an access or a `free` that ends a run.

use super::Place;
use super::memory::Memory;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Misuse {
    pub usage: Usage,
    /// `None` for a pointer that leads to no object.
    pub site: Option<usize>,
    pub life: Life,
    pub offset: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Of so many bytes.
    Read(i128),
    Write(i128),
    Free,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    /// With its size.
    Alive(u64),
    Ended,
}

impl Memory<'_> {
    pub(super) fn note_misuse(&mut self, place: Place, usage: Usage) {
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
