//! Where objects lie. Each has a base that is aligned, not null, and far from the others. An address
//! is the base plus the offset, and becomes a pointer again by finding its object.

use crate::place::Place;
use crate::stop::{Outcome, Stop};
use module::{LARGEST_OBJECT, Pointer};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A way to choose the bases. An input that works under all of them does not need any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// The upper half of a 64-bit address is the object, so finding that takes no search.
    Numbered,
    /// On rising pages, in the order in which their addresses are first needed.
    Paged,
    /// Falling, and aligned no better than their types ask.
    Packed,
}

pub struct Addresses {
    pub placement: Placement,
    is_wide: bool,
    bases: FxHashMap<i64, u64>,
    /// By its lowest address: an object, its base, and the address after its last.
    spans: BTreeMap<u64, (i64, u64, u64)>,
    /// The end of the addresses that have been given out.
    frontier: u64,
}

/// Where a numbered object starts, within its 4 GiB.
pub const MIDDLE: i128 = 1 << 31;
const PAGE: u64 = 4096;

impl Placement {
    /// The quickest first.
    pub fn all(pointer_bytes: u64) -> &'static [Self] {
        match pointer_bytes {
            8 => &[Self::Numbered, Self::Paged, Self::Packed],
            _ => &[Self::Packed, Self::Paged],
        }
    }
}

impl Addresses {
    pub fn new(pointer_bytes: u64) -> Self {
        let placement = Placement::all(pointer_bytes)[0];
        let is_wide = pointer_bytes == 8;
        Self {
            placement,
            is_wide,
            bases: FxHashMap::default(),
            spans: BTreeMap::new(),
            frontier: 0,
        }
    }

    pub fn clear(&mut self) {
        self.bases.clear();
        self.spans.clear();
        let (lowest, highest) = self.space();
        self.frontier = if self.placement == Placement::Packed { highest } else { lowest };
    }

    fn space(&self) -> (u64, u64) {
        if self.is_wide { (0x5555_0000_0000, 0x7FFF_0000_0000) } else { (0x0900_0000, 0xF000_0000) }
    }

    /// `extent` gives the object's size and alignment.
    #[inline]
    pub fn of(&mut self, place: Place, extent: impl FnOnce() -> (u64, u64)) -> Outcome<u64> {
        if place.object <= 0 {
            return Ok(place.offset as u64);
        } else if self.placement != Placement::Numbered {
            return self.allotted(place, extent());
        } else if place.offset.abs() >= MIDDLE {
            return Err(Stop::Unmodelled);
        }
        Ok((place.object as u64) << 32 | (MIDDLE + place.offset) as u64)
    }

    fn allotted(&mut self, place: Place, (size, alignment): (u64, u64)) -> Outcome<u64> {
        let (margin, unknown_size) = if self.is_wide { (1 << 20, 1 << 30) } else { (256, 1 << 26) };
        let size = if i128::from(size) >= LARGEST_OBJECT { unknown_size } else { size };
        let base = match self.bases.get(&place.object) {
            Some(&base) => base,
            None => {
                let base = self.next_base(size, alignment, margin).ok_or(Stop::TooLong)?;
                self.bases.insert(place.object, base);
                self.spans.insert(base - margin, (place.object, base, base + size + margin));
                base
            }
        };
        let address = i128::from(base) + place.offset;
        match u64::try_from(address) {
            Ok(address) if self.find(address) == Some(place) => Ok(address),
            _ => Err(Stop::Unmodelled),
        }
    }

    fn next_base(&mut self, size: u64, alignment: u64, margin: u64) -> Option<u64> {
        let (lowest, highest) = self.space();
        if self.placement == Placement::Paged {
            let base = (self.frontier + margin).next_multiple_of(PAGE.max(alignment));
            self.frontier = base.checked_add(size + margin).filter(|&end| end < highest)?;
            return Some(base);
        }
        let last = self.frontier.checked_sub(size + margin).filter(|&last| last > lowest)?;
        let base = last - last % (2 * alignment) - alignment;
        self.frontier = base - margin;
        Some(base)
    }

    fn find(&self, address: u64) -> Option<Place> {
        let (_, &(object, base, end)) = self.spans.range(..=address).next_back()?;
        (address < end).then(|| Place { object, offset: i128::from(address) - i128::from(base) })
    }

    /// The pointer with this address. `has_existed` tells the objects of this run.
    #[inline]
    pub fn place(&self, address: u64, has_existed: impl FnOnce(i64) -> bool) -> Place {
        let found = if self.placement == Placement::Numbered {
            let object = (address >> 32) as i64;
            let within = i128::from(address as u32);
            has_existed(object).then_some(Place { object, offset: within - MIDDLE })
        } else {
            self.find(address)
        };
        found.unwrap_or_else(|| {
            let offset =
                if self.is_wide { (address as i64).into() } else { (address as i32).into() };
            Place { object: Pointer::object_of_number(offset) as i64, offset }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_aligned_and_leads_back_to_its_pointer() {
        for pointer_bytes in [4, 8] {
            for &placement in Placement::all(pointer_bytes) {
                let mut addresses = Addresses { placement, ..Addresses::new(pointer_bytes) };
                addresses.clear();
                for (object, size, alignment) in
                    [(1, 0, 1), (2, 24, 8), (3, 100_000, 64), (4, 1, 1)]
                {
                    for offset in [-1, 0, i128::from(size)] {
                        let place = Place { object, offset };
                        let address = addresses.of(place, || (size, alignment)).unwrap();
                        assert_eq!(addresses.place(address, |_| true), place);
                        assert_eq!((i128::from(address) - offset) % i128::from(alignment), 0);
                    }
                }
            }
        }
    }
}
