//! Bytes come into being as a run first touches them.

use super::{LEAST_BUFFER, Memory, Object, Origin};
use crate::place::Place;
use crate::stop::Outcome;
use base::numbers::IntType;
use base::{Work, burn};
use module::{Fill, Input, Relocation, ValueType};

impl<'a> Memory<'a> {
    /// Makes the object's bytes up to `end`, and often some more.
    pub(super) fn grow(&mut self, slot: usize, end: u64, input: &Input) -> Outcome {
        let Object { size, origin, .. } = self.slots[slot];
        let held = self.slots[slot].bytes.len() as u64;
        let wanted = match origin {
            Origin::Input(array) if let Some(text) = input.text(array.object) => {
                end.max(text.len() as u64)
            }
            Origin::Input(array) | Origin::Nested(array) => {
                end.next_multiple_of(array.element_bytes)
            }
            Origin::Image(image) if !image.relocations.is_empty() => size,
            _ => end.max(2 * held).max(LEAST_BUFFER as u64).min(size),
        };
        let length = wanted.min(size).max(held);
        self.take_room(length - held)?;
        self.close_window(slot);
        let mut bytes = std::mem::take(&mut self.slots[slot].bytes);
        bytes.resize(length as usize, 0);
        burn(Work::NewLine, (length - held) / 64);
        let outcome = self.fill(self.slots[slot].number, &mut bytes, held as usize, origin, input);
        if self.tracks_known_bits {
            self.track_new_bytes(slot, length as usize);
        }
        let is_fixed =
            |it: &Relocation| self.is_numbered() && Some(it.object as i64) != self.device;
        let lasts = self.slots[slot].is_constant
            && matches!(origin, Origin::Image(image) if image.relocations.iter().all(is_fixed));
        if slot <= self.module.sites.len() && held == 0 && !lasts {
            self.touched.push(slot);
        }
        self.slots[slot].bytes = bytes;
        outcome
    }

    /// Gives the bytes from `first` on, which are zero, their initial values.
    fn fill(
        &mut self,
        object: i64,
        bytes: &mut [u8],
        first: usize,
        origin: Origin<'a>,
        input: &Input,
    ) -> Outcome {
        match origin {
            Origin::Zero | Origin::Unmodelled => {}
            Origin::Junk if input.junk == Fill::Constant(0) => {}
            Origin::Junk => {
                burn(Work::FilledByte, (bytes.len() - first) as u64);
                for (at, byte) in bytes.iter_mut().enumerate().skip(first) {
                    *byte = input.junk.value(0, at as u64, ValueType::Int(IntType::BYTE)) as u8;
                }
            }
            Origin::Image(image) => {
                let known = first.min(image.bytes.len())..bytes.len().min(image.bytes.len());
                bytes[known.clone()].copy_from_slice(&image.bytes[known]);
                let width = self.module.interface.pointer_bytes as usize;
                if first == 0 {
                    for relocation in image.relocations.iter() {
                        let place =
                            Place { object: relocation.object as i64, offset: relocation.offset };
                        let address = self.address(place)?.to_le_bytes();
                        bytes[relocation.at as usize..][..width].copy_from_slice(&address[..width]);
                    }
                }
            }
            Origin::Input(array) | Origin::Nested(array) => {
                self.has_read_input = true;
                if input.text(array.object).is_none() {
                    burn(Work::FilledByte, (bytes.len() - first) as u64);
                }
                self.fill_from_input(object, bytes, first, array, input)?;
            }
        }
        Ok(())
    }
}
