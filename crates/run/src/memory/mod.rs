//! The objects of a run: a table from object to bytes, size and life.
//!
//! An object's number is its slot in the table, under a count of how often that slot was used before.
//! So a pointer to a dead object never meets a later one. The first slots are those of the sites.
//! Bytes come into being as they are first touched, and a run undoes only what the last one touched.

mod blaming;
mod known_bits;
mod making;
mod windows;

pub use windows::{WIDTHS, WINDOWS, Window};

use super::addresses::{Addresses, Placement};
use super::known_bits::KnownInByte;
use super::{Given, Misuse, Usage};
use crate::place::Place;
use crate::stop::{Outcome, Stop, require};
use module::{
    Cell, Content, Image, Input, InputArray, Module, Parameter, SiteId, SiteKind, Undefined, WILD,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const SLOT_BITS: u32 = 24;
const GENERATIONS: i64 = 1 << (31 - SLOT_BITS);
const MOST_BYTES: u64 = 256 << 20;
/// What a slot costs beside its bytes.
const SLOT_BYTES: u64 = 64;
/// A dead object's buffer counts against no limit, so it is kept for the next only up to this size.
const LARGEST_SPARE_BUFFER: usize = 64 << 10;
/// So many bytes of an object are made at once. Any object may inherit a buffer of this size.
const LEAST_BUFFER: usize = 512;

pub struct Memory<'a> {
    pub module: &'a Module,
    pub slots: Vec<Object<'a>>,
    /// Those from here on are left from earlier runs, and keep only their buffers.
    used: usize,
    free_slots: Vec<usize>,
    /// The slots of sites that this run has changed.
    touched: Vec<usize>,
    addresses: Addresses,
    /// Empty until compiled code runs.
    windows: Vec<Window>,
    held_bytes: u64,
    /// How many bytes have been filled or copied since this was last taken.
    pub work: u64,
    pub has_read_input: bool,
    /// For each nested array, how many of its elements objects have taken.
    pub elements_taken: FxHashMap<i64, u64>,
    /// The object of fixed addresses, and those of its addresses that have been numbers.
    device: Option<i64>,
    device_addresses: FxHashSet<u64>,
    /// Whether the known bits of each byte are tracked. Outside a survey, that says only whether it has been written.
    pub tracks_known_bits: bool,
    pub is_surveyed: bool,
    pub record: Option<Record>,
    pub misuse: Option<Misuse>,
}

/// What a report needs to know of a run's objects.
#[derive(Default)]
pub struct Record {
    pub given: BTreeMap<i64, Given>,
    /// The sites of the objects whose slots have been given up.
    pub graves: FxHashMap<i64, SiteId>,
}

#[derive(Default)]
pub struct Object<'a> {
    number: i64,
    site: SiteId,
    size: u64,
    is_alive: bool,
    is_constant: bool,
    pub origin: Origin<'a>,
    /// For a nested one, the object whose link it was made for.
    pub holder: i64,
    /// The first of its bytes.
    pub bytes: Vec<u8>,
    pub known_bits: Vec<KnownInByte>,
    /// In a survey: whether an address has been among its bytes that their known bits no longer show.
    hides_addresses: bool,
}

/// What the bytes that have not been touched hold.
#[derive(Clone, Copy, Default)]
pub enum Origin<'a> {
    #[default]
    Zero,
    Junk,
    Image(&'a Image),
    Input(&'a InputArray),
    Nested(&'a InputArray),
    Unmodelled,
}

fn slot_of(object: i64) -> usize {
    (object & ((1 << SLOT_BITS) - 1)) as usize
}

impl<'a> Memory<'a> {
    pub fn new(module: &'a Module) -> Self {
        let mut slots: Vec<_> = (0..=module.sites.len())
            .map(|site| Object::of_site(module, SiteId::new(site)))
            .collect();
        for array in module.interface.input_arrays() {
            slots[array.object as usize].origin = Origin::Input(array);
        }
        for array in module.interface.nested.iter().filter_map(Parameter::array) {
            slots[array.object as usize].origin = Origin::Nested(array);
        }
        Self {
            module,
            elements_taken: FxHashMap::default(),
            device: module.device(),
            device_addresses: FxHashSet::default(),
            tracks_known_bits: module.checks.contains(&Undefined::Uninitialised),
            is_surveyed: false,
            record: None,
            misuse: None,
            used: slots.len(),
            slots,
            free_slots: Vec::new(),
            touched: Vec::new(),
            addresses: Addresses::new(module.interface.pointer_bytes),
            windows: Vec::new(),
            held_bytes: 0,
            work: 0,
            has_read_input: false,
        }
    }

    pub fn reset(&mut self, placement: Placement) {
        const KEPT_BUFFER: usize = 1 << 20;
        let sites = self.module.sites.len();
        if self.addresses.placement != placement {
            self.touched = (1..=sites).collect();
        }
        while let Some(slot) = self.touched.pop() {
            self.close_window(slot);
            let object = &mut self.slots[slot];
            if self.is_surveyed && self.module.site(SiteId::new(slot)).image.is_some() {
                *object = Object::of_site(self.module, SiteId::new(slot));
            }
            object.clear();
            object.is_alive = self.module.site(SiteId::new(slot)).image.is_some();
        }
        let kept = KEPT_BUFFER / (self.used - sites).isqrt();
        for slot in sites + 1..self.used {
            self.close_window(slot);
            self.slots[slot].clear();
            self.slots[slot].bytes.shrink_to(kept);
            self.slots[slot].known_bits.shrink_to(kept);
        }
        self.used = sites + 1;
        self.free_slots.clear();
        self.addresses.placement = placement;
        self.addresses.clear();
        self.held_bytes = 0;
        self.work = 0;
        self.has_read_input = false;
        self.elements_taken.clear();
        self.device_addresses.clear();
        self.misuse = None;
        if let Some(record) = &mut self.record {
            *record = Record::default();
        }
    }

    /// An object of a nested array. It takes no used slot, so that the numbers say which came first.
    pub fn allocate_nested(
        &mut self,
        array: &'a InputArray,
        size: u64,
        holder: i64,
    ) -> Outcome<i64> {
        let slot = self.new_slot()?;
        let object = &mut self.slots[slot];
        object.site = SiteId::of(array.object);
        object.is_constant = false;
        object.renew(size, true);
        object.origin = Origin::Nested(array);
        object.holder = holder;
        Ok(object.number)
    }

    pub fn living(&self) -> impl Iterator<Item = i64> {
        self.slots[..self.used].iter().filter(|object| object.is_alive).map(|object| object.number)
    }

    pub fn allocate(&mut self, site: SiteId, size: u64, zeroed: bool) -> Outcome<i64> {
        let is_constant = self.module.site(site).is_declared_constant;
        if let Origin::Input(_) = self.slots[site.index()].origin {
            self.touched.push(site.index());
            self.slots[site.index()].size = size;
            self.slots[site.index()].is_alive = true;
            self.slots[site.index()].is_constant = is_constant;
            return Ok(site.object());
        }
        let slot = match self.free_slots.pop() {
            Some(slot) => slot,
            None => self.new_slot()?,
        };
        let is_stream = self.module.site(site).kind == SiteKind::Stream;
        let object = &mut self.slots[slot];
        object.site = site;
        object.is_constant = is_constant;
        object.renew(size, zeroed);
        if is_stream {
            object.origin = Origin::Unmodelled;
        }
        Ok(object.number)
    }

    fn new_slot(&mut self) -> Outcome<usize> {
        let slot = self.used;
        self.take_room(SLOT_BYTES)?;
        if slot == self.slots.len() {
            self.slots.push(Object::default());
        }
        self.slots[slot].number = slot as i64;
        self.used += 1;
        Ok(slot)
    }

    fn take_room(&mut self, bytes: u64) -> Outcome {
        self.held_bytes = self.held_bytes.saturating_add(bytes);
        if self.is_exhausted() {
            return Err(Stop::TooLong);
        }
        self.work += bytes;
        Ok(())
    }

    pub fn is_exhausted(&self) -> bool {
        self.held_bytes > MOST_BYTES
    }

    pub fn find(&self, object: i64) -> Option<&Object<'a>> {
        self.slots[..self.used].get(slot_of(object)).filter(|it| object > 0 && it.number == object)
    }

    /// Gives a local object a fresh content.
    pub fn renew(&mut self, object: i64, size: u64, zeroed: bool) {
        self.end_life(object);
        if self.find(object).is_some() {
            self.slots[slot_of(object)].renew(size, zeroed);
        }
    }

    pub fn end_life(&mut self, object: i64) {
        if self.find(object).is_none() {
            return;
        }
        let slot = slot_of(object);
        if slot <= self.module.sites.len() {
            self.touched.push(slot);
        }
        self.held_bytes = self.held_bytes.saturating_sub(self.slots[slot].bytes.len() as u64);
        self.close_window(slot);
        self.slots[slot].is_alive = false;
        self.slots[slot].clear();
        self.slots[slot].drop_buffers_over(LARGEST_SPARE_BUFFER);
    }

    /// Ends an object that nothing revives, so that its slot can be used again.
    pub fn discard(&mut self, object: i64) {
        let slot = slot_of(object);
        self.end_life(object);
        let is_last = object >> SLOT_BITS == GENERATIONS - 1;
        if slot <= self.module.sites.len() || self.find(object).is_none() {
            return;
        }
        if is_last {
            self.slots[slot].drop_buffers_over(0);
        } else {
            if let Some(record) = &mut self.record {
                record.graves.insert(object, self.slots[slot].site);
            }
            self.slots[slot].number += 1 << SLOT_BITS;
            self.free_slots.push(slot);
        }
    }

    /// The size of an object that lives.
    pub fn size(&self, object: i64) -> Option<u64> {
        self.find(object).filter(|it| it.is_alive).map(|it| it.size)
    }

    pub fn site(&self, object: i64) -> Option<SiteId> {
        self.find(object).map(|it| it.site)
    }

    /// How many bytes of an input array have been touched, counted from its start.
    pub fn extent(&self, array: &InputArray) -> u64 {
        match self.elements_taken.get(&array.object) {
            Some(taken) => taken * array.element_bytes,
            None => self.slots[array.object as usize].bytes.len() as u64,
        }
    }

    pub fn check(&mut self, place: Place, bytes: i128, modifies: bool) -> Outcome {
        let outcome = self.allows(place, bytes, modifies);
        if let Err(Stop::Undefined(_)) = outcome {
            self.note_misuse(
                place,
                if modifies { Usage::Write(bytes) } else { Usage::Read(bytes) },
            );
        }
        outcome
    }

    fn allows(&self, place: Place, bytes: i128, modifies: bool) -> Outcome {
        require(place.object != 0, Undefined::Null)?;
        if i128::from(place.object) == WILD {
            return Err(Stop::Unmodelled);
        }
        let size = self.size(place.object).ok_or(Stop::Undefined(Undefined::Bounds))?;
        let object = &self.slots[slot_of(place.object)];
        if let Origin::Unmodelled = object.origin {
            return Err(Stop::Unmodelled);
        }
        let fits = place.offset >= 0 && (0..=i128::from(size) - place.offset).contains(&bytes);
        let is_made_up = object.number != object.site.object()
            && self.module.site(object.site).certain_bytes.is_some();
        if !fits && is_made_up {
            return Err(Stop::Unmodelled);
        }
        require(fits, Undefined::Bounds)?;
        require(!(modifies && object.is_constant), Undefined::ReadOnly)
    }

    /// So many bytes at a place, once they have been checked and made.
    #[inline]
    pub fn bytes(
        &mut self,
        place: Place,
        bytes: u64,
        modifies: bool,
        input: &Input,
    ) -> Outcome<&mut [u8]> {
        let slot = slot_of(place.object);
        let end = place.offset + i128::from(bytes);
        let is_ready = self.slots.get(slot).is_some_and(|object| {
            object.number == place.object
                && place.offset >= 0
                && end <= object.bytes.len() as i128
                && !(modifies && object.is_constant)
        });
        if !is_ready {
            self.check(place, bytes.into(), modifies)?;
            self.grow(slot, end as u64, input)?;
        }
        Ok(&mut self.slots[slot].bytes[place.offset as usize..end as usize])
    }

    #[inline]
    pub fn load(&mut self, place: Place, cell: Cell, input: &Input) -> Outcome<i128> {
        let width = cell.bytes(self.module.interface.pointer_bytes);
        Ok(match *self.bytes(place, width, false, input)? {
            [a] => a.into(),
            [a, b] => u16::from_le_bytes([a, b]).into(),
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
            [a, b, c, d, e, f, g, h] => u64::from_le_bytes([a, b, c, d, e, f, g, h]).into(),
            ref bytes => bytes.iter().rev().fold(0, |word, &byte| word << 8 | i128::from(byte)),
        })
    }

    #[inline]
    pub fn store(
        &mut self,
        place: Place,
        cell: Cell,
        word: i128,
        modifies: bool,
        input: &Input,
    ) -> Outcome {
        let width = cell.bytes(self.module.interface.pointer_bytes);
        match self.bytes(place, width, modifies, input)? {
            [byte] => *byte = word as u8,
            bytes @ [_, _, _, _] => bytes.copy_from_slice(&(word as u32).to_le_bytes()),
            bytes @ [_, _, _, _, _, _, _, _] => bytes.copy_from_slice(&(word as u64).to_le_bytes()),
            bytes => bytes.copy_from_slice(&word.to_le_bytes()[..width as usize]),
        }
        self.note_written(place, width);
        Ok(())
    }

    /// As `memmove`.
    pub fn copy(
        &mut self,
        to: Place,
        from: Place,
        bytes: u64,
        modifies: bool,
        input: &Input,
    ) -> Outcome {
        self.bytes(from, bytes, false, input)?;
        self.bytes(to, bytes, modifies, input)?;
        self.work += bytes;
        let source = from.offset as usize..from.offset as usize + bytes as usize;
        let start = to.offset as usize;
        match self.slots.get_disjoint_mut([slot_of(to.object), slot_of(from.object)]) {
            Ok([to, from]) => {
                to.bytes[start..][..source.len()].copy_from_slice(&from.bytes[source.clone()]);
                if self.tracks_known_bits {
                    to.known_bits[start..][..source.len()]
                        .copy_from_slice(&from.known_bits[source]);
                    to.hides_addresses |= from.hides_addresses;
                }
            }
            Err(_) => {
                let object = &mut self.slots[slot_of(to.object)];
                object.bytes.copy_within(source.clone(), start);
                if self.tracks_known_bits {
                    object.known_bits.copy_within(source, start);
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub fn address(&mut self, place: Place) -> Outcome<u64> {
        if Some(place.object) == self.device {
            self.device_addresses.insert(place.offset as u64);
            self.close_window(slot_of((place.offset >> 32) as i64));
            return Ok(place.offset as u64);
        }
        let slots = &self.slots;
        let module = self.module;
        self.addresses.of(place, || match slots.get(slot_of(place.object)) {
            Some(object) if object.number == place.object => {
                (object.size, module.site(object.site).alignment)
            }
            _ => (0, 1),
        })
    }

    #[inline]
    pub fn place(&self, address: u64) -> Place {
        if let Some(object) = self.device.filter(|_| self.device_addresses.contains(&address)) {
            return Place { object, offset: address.into() };
        }
        self.addresses.place(address, |object| {
            let slot = slot_of(object);
            (1..self.used).contains(&slot) && object <= self.slots[slot].number
        })
    }
}

impl<'a> Object<'a> {
    fn of_site(module: &'a Module, site: SiteId) -> Self {
        let mut object = Self { number: site.object(), site, ..Self::default() };
        if site == SiteId::NULL {
            return object;
        }
        let declared = module.site(site);
        let Some(image) = &declared.image else { return object };
        object.size = image.size;
        object.is_alive = true;
        object.is_constant = declared.is_constant();
        object.origin = match image.content {
            _ if declared.kind == SiteKind::StandardStream => Origin::Unmodelled,
            Content::Known => Origin::Image(image),
            Content::Foreign => Origin::Junk,
            Content::Unmodelled(_) => Origin::Unmodelled,
        };
        object
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.known_bits.clear();
        self.hides_addresses = false;
    }

    /// For an object that holds no bytes.
    fn drop_buffers_over(&mut self, capacity: usize) {
        if self.bytes.capacity() > capacity {
            self.bytes = Vec::new();
        }
        if self.known_bits.capacity() > capacity {
            self.known_bits = Vec::new();
        }
    }

    fn renew(&mut self, size: u64, zeroed: bool) {
        self.drop_buffers_over((size as usize).saturating_mul(2).max(LEAST_BUFFER));
        self.holder = 0;
        self.size = size;
        self.is_alive = true;
        self.origin = if zeroed { Origin::Zero } else { Origin::Junk };
    }
}
