//! The known bits of an object's bytes.

use super::{Memory, Origin, slot_of};
use crate::known_bits::KnownInByte;
use crate::place::Place;
use module::{Input, SiteKind};

impl Memory<'_> {
    /// Starts to track the bytes up to `length`.
    pub(super) fn track_new_bytes(&mut self, slot: usize, length: usize) {
        let object = &mut self.slots[slot];
        let is_from_outside =
            matches!(self.module.site(object.site).kind, SiteKind::External | SiteKind::Parameter);
        let is_known = match object.origin {
            Origin::Zero | Origin::Image(_) => true,
            Origin::Junk | Origin::Input(_) | Origin::Nested(_) | Origin::Unmodelled => {
                is_from_outside && !self.is_surveyed
            }
        };
        let is_first = object.known_bits.is_empty();
        object
            .known_bits
            .resize(length, if is_known { KnownInByte::KNOWN } else { KnownInByte::UNKNOWN });
        if let (Origin::Image(image), true) = (object.origin, is_first) {
            for relocation in image
                .relocations
                .iter()
                .filter(|it| it.object > 0 && Some(it.object as i64) != self.device)
            {
                for byte in 0..self.module.interface.pointer_bytes {
                    object.known_bits[(relocation.at + byte) as usize] =
                        KnownInByte::Address(byte as u8);
                }
            }
        }
    }

    /// Those of bytes that have been made.
    pub fn known_bits(&mut self, place: Place, bytes: u64) -> &mut [KnownInByte] {
        &mut self.slots[slot_of(place.object)].known_bits[place.offset as usize..][..bytes as usize]
    }

    #[inline]
    pub fn note_written(&mut self, place: Place, bytes: u64) {
        if self.tracks_known_bits {
            self.known_bits(place, bytes).fill(KnownInByte::KNOWN);
        }
    }

    pub fn is_written(&mut self, place: Place, bytes: u64, input: &Input) -> bool {
        let is_blank = |known: &KnownInByte| matches!(known, KnownInByte::AllBut(1..));
        self.bytes(place, bytes, false, input).is_err()
            || !self.known_bits(place, bytes).iter().any(is_blank)
    }

    /// Makes all that a writable object holds unknown.
    pub fn blur(&mut self, object: i64) {
        if self
            .find(object)
            .is_none_or(|it| it.is_constant || matches!(it.origin, Origin::Unmodelled))
        {
            return;
        }
        let slot = slot_of(object);
        if slot <= self.module.sites.len() {
            self.touched.push(slot);
        }
        self.slots[slot].hides_addresses = self.may_hold_pointers(object);
        let object = &mut self.slots[slot];
        object.known_bits.fill(KnownInByte::UNKNOWN);
        if !matches!(object.origin, Origin::Input(_)) {
            object.origin = Origin::Junk;
        }
    }

    pub fn note_hidden_address(&mut self, object: i64) {
        self.slots[slot_of(object)].hides_addresses = true;
    }

    pub fn hides_addresses(&self, object: i64) -> bool {
        self.find(object).is_some_and(|it| it.hides_addresses)
    }

    /// After a copy to these bytes. A piece of one address must not pass for a piece of another.
    pub fn hide_cut_addresses(&mut self, place: Place, bytes: u64) {
        let width = self.module.interface.pointer_bytes as usize;
        let known_bits = self.known_bits(place, bytes);
        let head = match known_bits.first() {
            Some(&KnownInByte::Address(at @ 1..)) => {
                (width - usize::from(at)).min(known_bits.len())
            }
            _ => 0,
        };
        let tail = match known_bits.last() {
            Some(&KnownInByte::Address(at)) => {
                ((usize::from(at) + 1) % width).min(known_bits.len())
            }
            _ => 0,
        };
        let length = known_bits.len();
        known_bits[..head].fill(KnownInByte::UNKNOWN);
        known_bits[length - tail..].fill(KnownInByte::UNKNOWN);
        if head + tail > 0 {
            self.note_hidden_address(place.object);
        }
    }

    pub fn may_hold_pointers(&self, object: i64) -> bool {
        self.find(object).is_some_and(|it| {
            let has_relocations =
                matches!(it.origin, Origin::Image(image) if !image.relocations.is_empty());
            let is_unmodelled = matches!(it.origin, Origin::Unmodelled)
                && self.module.site(it.site).kind != SiteKind::StandardStream;
            it.hides_addresses
                || has_relocations
                || is_unmodelled
                || it.known_bits.iter().any(|known| matches!(known, KnownInByte::Address(_)))
        })
    }
}
