//! Memory as a whole, insensitive to flow. A write is passed on to each place that is read and overlaps
//! it, once, when it adds something; so an access that adds nothing costs one lookup.

use super::content::{Content, SIZE_BOUNDS};
use super::homes::{Homes, OUTSIDE, Set};
use super::interval::Interval;
use super::places::{Place, Reading};
use module::{Cell, LARGEST_OBJECT, Module, SiteKind, SiteSet};
use rustc_hash::FxHashMap;

pub type PlaceId = usize;
pub type InstanceId = usize;

/// A place's content changes so often before its bounds are widened to the program's constants, and
/// then to none.
const EXACT_CHANGES: u32 = 3;
const STOPPED_CHANGES: u32 = 7;

pub struct Heap<'a> {
    module: &'a Module,
    pub homes: Homes<'a>,
    /// Without this, anything may be anywhere.
    is_followed: bool,
    entries: Vec<Entry>,
    interned: FxHashMap<(Set, Interval, Interval, Option<Cell>), PlaceId>,
    written: Vec<PlaceId>,
    read: Vec<PlaceId>,
    /// The homes that a pointer made of a number may lead to, and that code outside may know of.
    exposed: Set,
    exposure_readers: SiteSet,
    /// The single objects of unknown size that numbers in memory are compared with.
    pub size_bounds: Vec<usize>,
    /// The instances that have read something which has changed since.
    pub stale: SiteSet,
}

struct Entry {
    place: Place,
    written: Option<Content>,
    changes: u32,
    found: Option<Content>,
    readers: SiteSet,
    /// The written places that overlap it, among so many of the first.
    writers: SiteSet,
    writers_seen: usize,
    /// For one that is written, the places that are read and overlap it.
    audience: Vec<PlaceId>,
}

impl<'a> Heap<'a> {
    pub fn new(module: &'a Module, is_followed: bool) -> Self {
        let mut homes = Homes::new(module);
        let is_known_outside = |&site: &usize| {
            site == OUTSIDE
                || module.site(site).is_library
                || module.site(site).kind == SiteKind::External
        };
        let known_outside =
            homes.intern((0..=module.sites.len()).filter(is_known_outside).collect());
        Self {
            module,
            homes,
            is_followed,
            entries: Vec::new(),
            interned: FxHashMap::default(),
            written: Vec::new(),
            read: Vec::new(),
            exposed: if is_followed { known_outside } else { Set::ALL },
            exposure_readers: SiteSet::default(),
            size_bounds: Vec::new(),
            stale: SiteSet::default(),
        }
    }

    pub fn place(&self, id: PlaceId) -> &Place {
        &self.entries[id].place
    }

    pub fn places(&self) -> usize {
        self.entries.len()
    }

    pub fn cell_at(&mut self, homes: Set, start: Interval, cell: Cell) -> PlaceId {
        let length = Interval::exactly(cell.bytes(self.module.interface.pointer_bytes).into());
        self.intern(homes, start.of_offsets(), length, Some(cell))
    }

    pub fn bytes_at(&mut self, homes: Set, start: Interval, length: Interval) -> PlaceId {
        self.intern(homes, start.of_offsets(), length.of_offsets(), None)
    }

    /// All bytes of the objects that these homes are, or lie in.
    pub fn whole(&mut self, homes: Set) -> PlaceId {
        let roots = self.homes.traits(homes).roots;
        self.bytes_at(roots, Interval::exactly(0), Interval::exactly(LARGEST_OBJECT))
    }

    fn intern(
        &mut self,
        homes: Set,
        start: Interval,
        length: Interval,
        cell: Option<Cell>,
    ) -> PlaceId {
        *self.interned.entry((homes, start, length, cell)).or_insert_with(|| {
            self.entries.push(Entry {
                place: Place::new(&mut self.homes, homes, start, length, cell),
                written: None,
                changes: 0,
                found: None,
                readers: SiteSet::default(),
                writers: SiteSet::default(),
                writers_seen: 0,
                audience: Vec::new(),
            });
            self.entries.len() - 1
        })
    }

    pub fn overlap(&self, a: PlaceId, b: PlaceId) -> bool {
        self.place(a).overlaps(self.place(b), &self.homes)
    }

    /// The written places that overlap this one.
    pub fn writers(&mut self, id: PlaceId) -> &SiteSet {
        for place in self.entries[id].writers_seen..self.written.len() {
            let writer = self.written[place];
            if self.overlap(id, writer) {
                self.entries[id].writers.insert(writer);
            }
        }
        self.entries[id].writers_seen = self.written.len();
        &self.entries[id].writers
    }

    pub fn read(&mut self, id: PlaceId, reader: InstanceId) -> Content {
        if !self.is_followed {
            return Content::ANYTHING;
        } else if self.entries[id].found.is_none() {
            self.entries[id].found = Some(Content::NOTHING);
            self.read.push(id);
            let initial = self.entries[id].place.initial(self.module, &mut self.homes);
            self.show(id, &initial);
            for writer in self.writers(id).iter().collect::<Vec<_>>() {
                self.entries[writer].audience.push(id);
                self.pass_on(writer, id);
            }
        }
        self.entries[id].readers.insert(reader);
        self.entries[id].found.unwrap_or(Content::ANYTHING)
    }

    /// `stops` are the bounds that a range which keeps growing is widened to.
    pub fn write(&mut self, id: PlaceId, content: &Content, stops: &[i128]) {
        if !self.is_followed {
            return;
        } else if self.entries[id].written.is_none() {
            self.add_writer(id);
        }
        let entry = &mut self.entries[id];
        let old = entry.written.unwrap_or(Content::NOTHING);
        let mut new = old.join(content, &mut self.homes);
        if entry.written == Some(new) {
            return;
        }
        entry.changes += 1;
        if entry.changes > EXACT_CHANGES {
            new = old.widen(new, if entry.changes > STOPPED_CHANGES { &[-1, 0] } else { stops });
        }
        if let (Some(Cell::Int(ty)), Some(number)) = (entry.place.cell, &mut new.number) {
            *number = number.meet(Interval::of_type(ty)).unwrap_or(*number);
        }
        entry.written = Some(new);
        for place in 0..self.entries[id].audience.len() {
            self.pass_on(id, self.entries[id].audience[place]);
        }
    }

    fn add_writer(&mut self, writer: PlaceId) {
        self.written.push(writer);
        for place in 0..self.read.len() {
            let id = self.read[place];
            if self.overlap(id, writer) {
                self.entries[id].writers.insert(writer);
                self.entries[writer].audience.push(id);
            }
            self.entries[id].writers_seen = self.written.len();
        }
    }

    fn pass_on(&mut self, writer: PlaceId, id: PlaceId) {
        if let Entry { place, written: Some(content), .. } = &self.entries[writer] {
            let reading = self.place(id).reading_of(place, content, &self.homes);
            self.show(id, &reading);
        }
    }

    fn show(&mut self, id: PlaceId, reading: &Reading) {
        self.expose(reading.exposed);
        let entry = &mut self.entries[id];
        let old = entry.found.unwrap_or(Content::NOTHING);
        let mut new = old.join(&reading.content, &mut self.homes);
        let is_any_number =
            (new.is_forged || new.is_junk) && entry.place.cell != Some(Cell::Pointer);
        if is_any_number && entry.place.cell.is_some() {
            new = Content::FORGED;
        } else if new.is_forged {
            new = Content { homes: new.homes, is_junk: new.is_junk, ..Content::FORGED };
        }
        if new != old {
            entry.found = Some(new);
            self.stale.absorb(&entry.readers);
        }
    }

    pub fn expose(&mut self, homes: Set) {
        let exposed = self.homes.union(self.exposed, self.homes.traits(homes).roots);
        if exposed != self.exposed {
            self.exposed = exposed;
            self.stale.absorb(&self.exposure_readers);
        }
    }

    pub fn exposed(&mut self, reader: InstanceId) -> Set {
        self.exposure_readers.insert(reader);
        self.exposed
    }

    pub fn add_size_bound(&mut self, home: usize) {
        if self.size_bounds.len() < SIZE_BOUNDS && !self.size_bounds.contains(&home) {
            self.size_bounds.push(home);
        }
    }
}
