//! What a place in memory may hold, with no reference to any state.

use super::interval::Interval;
use super::regions::{Regions, Set};
use base::numbers::FAR;

/// How many objects' sizes the numbers in memory are measured against.
pub const SIZE_BOUNDS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Content {
    /// The numbers; in a run of bytes, each byte.
    pub number: Option<Interval>,
    /// By how much a number may exceed the size of each of the heap's size bounds.
    pub excess: [i128; SIZE_BOUNDS],
    /// The pointers' regions, offsets, and sizes of their objects.
    pub regions: Set,
    pub offset: Option<Interval>,
    pub size: Option<Interval>,
    /// The fewest bytes from a pointer to the end of its object.
    pub room: i128,
    pub may_be_null: bool,
    /// Whether a pointer may be neither null nor one to an object.
    pub may_be_odd: bool,
    /// Whether such a pointer, or a null one, may have an offset.
    pub is_displaced: bool,
    /// Any number, or a pointer that is made of one.
    pub is_forged: bool,
    /// Any number, or a pointer that nothing may be done with.
    pub is_junk: bool,
}

fn join_ranges(a: Option<Interval>, b: Option<Interval>) -> Option<Interval> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.join(b)),
        _ => a.or(b),
    }
}

impl Content {
    pub const NOTHING: Self = Self {
        number: None,
        excess: [-FAR; SIZE_BOUNDS],
        regions: Set::EMPTY,
        offset: None,
        size: None,
        room: FAR,
        may_be_null: false,
        may_be_odd: false,
        is_displaced: false,
        is_forged: false,
        is_junk: false,
    };
    pub const FORGED: Self = Self { is_forged: true, ..Self::NOTHING };
    pub const JUNK: Self = Self { is_junk: true, ..Self::NOTHING };
    pub const ANYTHING: Self = Self { regions: Set::ALL, ..Self::FORGED };

    pub fn numbers(range: Interval) -> Self {
        Self { number: Some(range), excess: [range.high; SIZE_BOUNDS], ..Self::NOTHING }
    }

    pub fn null() -> Self {
        Self { may_be_null: true, offset: Some(Interval::exactly(0)), ..Self::NOTHING }
    }

    /// Whether all its bytes are zero.
    pub fn is_zero(&self) -> bool {
        let zero = Some(Interval::exactly(0));
        self.number.is_none_or(|_| self.number == zero)
            && self.offset.is_none_or(|_| self.offset == zero)
            && self.regions == Set::EMPTY
            && !(self.may_be_odd || self.is_forged || self.is_junk)
    }

    pub fn join(&self, other: &Self, regions: &mut Regions) -> Self {
        Self {
            number: join_ranges(self.number, other.number),
            excess: std::array::from_fn(|place| self.excess[place].max(other.excess[place])),
            regions: regions.union(self.regions, other.regions),
            offset: join_ranges(self.offset, other.offset),
            size: join_ranges(self.size, other.size),
            room: self.room.min(other.room),
            may_be_null: self.may_be_null || other.may_be_null,
            may_be_odd: self.may_be_odd || other.may_be_odd,
            is_displaced: self.is_displaced || other.is_displaced,
            is_forged: self.is_forged || other.is_forged,
            is_junk: self.is_junk || other.is_junk,
        }
    }

    /// As `next`, which includes this, but with the bounds that have moved taken further.
    pub fn widen(&self, mut next: Self, stops: &[i128]) -> Self {
        for (old, new) in [
            (self.number, &mut next.number),
            (self.offset, &mut next.offset),
            (self.size, &mut next.size),
        ] {
            if let (Some(old), Some(new)) = (old, new) {
                *new = old.widen(*new, stops);
            }
        }
        if next.room < self.room {
            next.room = [1, 0].into_iter().find(|&stop| stop <= next.room).unwrap_or(-FAR);
        }
        for (old, new) in self.excess.iter().zip(&mut next.excess) {
            if *new > *old {
                *new = [-1, 0, 1].into_iter().find(|stop| *stop >= *new).unwrap_or(FAR);
            }
        }
        next
    }
}
