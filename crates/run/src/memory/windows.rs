//! What compiled code sees of the objects: a cache, by slot, of where their bytes lie.
//!
//! Whatever moves, drops or ends an object's bytes closes its window first. So an access that a
//! window admits is one that [`Memory::bytes`] would allow.

use super::{Memory, Object, Origin, slot_of};
use crate::Placement;
use crate::place::Place;
use crate::stop::Outcome;
use module::Input;

/// A power of two. Slots that are so far apart share a window.
pub const WINDOWS: usize = 1 << 12;
/// The accesses that compiled code makes itself, in bytes.
pub const WIDTHS: [u64; 4] = [1, 2, 4, 8];

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Window {
    pub object: i64,
    /// The upper half of its addresses, where that tells the object.
    pub address_tag: i64,
    pub bytes: *mut u8,
    pub size: u64,
    /// For each of [`WIDTHS`], the first offset that is not admitted.
    pub readable: [u32; 4],
    pub writable: [u32; 4],
}

const CLOSED: Window = Window {
    object: 0,
    address_tag: -1,
    bytes: std::ptr::null_mut(),
    size: 0,
    readable: [0; 4],
    writable: [0; 4],
};

impl Memory<'_> {
    /// There are [`WINDOWS`] of them, and they stay in their place.
    pub fn windows(&mut self) -> *const Window {
        self.windows.resize(WINDOWS, CLOSED);
        self.windows.as_ptr()
    }

    /// Whether an address is its object's number and an offset. A device's is not.
    pub fn is_numbered(&self) -> bool {
        self.addresses.placement == Placement::Numbered
    }

    #[inline]
    pub(super) fn close_window(&mut self, slot: usize) {
        if let Some(window) = self.windows.get_mut(slot % WINDOWS) {
            *window = CLOSED;
        }
    }

    /// Checks an access that no window admits. Afterwards the object's window leads to its bytes.
    pub fn admit(&mut self, place: Place, bytes: u64, modifies: bool, input: &Input) -> Outcome {
        self.bytes(place, bytes, modifies, input)?;
        self.open_window(place.object);
        Ok(())
    }

    /// Makes the first bytes of a new object, and opens its window.
    pub fn prepare(&mut self, object: i64, input: &Input) -> Outcome {
        let is_plain =
            |it: &Object| it.is_alive && matches!(it.origin, Origin::Zero | Origin::Junk);
        if self.find(object).is_some_and(is_plain) {
            self.grow(slot_of(object), 0, input)?;
            self.open_window(object);
        }
        Ok(())
    }

    /// For an object that has existed in this run. Its window admits the bytes that it has now.
    pub fn open_window(&mut self, number: i64) {
        let is_plain = self.is_numbered() && self.device_addresses.is_empty();
        let address_tag = if is_plain { number } else { CLOSED.address_tag };
        let mut window = Window { address_tag, ..CLOSED };
        let object = &mut self.slots[slot_of(number)];
        if object.number == number {
            let held = object.bytes.len() as u64;
            window.object = number;
            window.bytes = object.bytes.as_mut_ptr();
            window.size = object.size;
            window.readable = WIDTHS.map(|width| (held + 1).saturating_sub(width) as u32);
            if !object.is_constant && !self.tracks_known_bits {
                window.writable = window.readable;
            }
        }
        self.windows[slot_of(number) % WINDOWS] = window;
    }
}
