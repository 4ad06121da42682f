//! Memory as a whole, insensitive to flow. A write is passed on to each place that is read and overlaps
//! it, once, when it adds something; so an access that adds nothing costs one lookup.

use super::content::{Content, SIZE_BOUNDS};
use super::interval::Interval;
use super::places::{Place, Reading};
use super::regions::{Regions, Set};
use base::IdSet;
use module::{Cell, LARGEST_OBJECT, Module, SiteId, SiteKind};
use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

base::typed_indices!(PlaceId, InstanceId);

/// A place's content changes so often before its bounds are widened to the program's constants, and
/// then to none.
const EXACT_CHANGES: u32 = 3;
const STOPPED_CHANGES: u32 = 7;

pub struct Heap<'a> {
    module: &'a Module,
    pub regions: Regions<'a>,
    /// Without this, anything may be anywhere.
    is_followed: bool,
    entries: TiVec<PlaceId, Entry>,
    interned: FxHashMap<(Set, Interval, Interval, Option<Cell>), PlaceId>,
    written: Vec<PlaceId>,
    read: Vec<PlaceId>,
    /// The regions that a pointer made of a number may lead to, and that code outside may know of.
    exposed: Set,
    exposure_readers: IdSet<InstanceId>,
    /// The single objects of unknown size that numbers in memory are compared with.
    pub size_bounds: Vec<usize>,
    /// The instances that have read something which has changed since.
    pub stale: IdSet<InstanceId>,
}

struct Entry {
    place: Place,
    written: Option<Content>,
    changes: u32,
    found: Option<Content>,
    readers: IdSet<InstanceId>,
    /// The written places that overlap it, among so many of the first.
    writers: IdSet<PlaceId>,
    writers_seen: usize,
    /// For one that is written, the places that are read and overlap it.
    audience: Vec<PlaceId>,
}

impl<'a> Heap<'a> {
    pub fn new(module: &'a Module, is_followed: bool) -> Self {
        let mut regions = Regions::new(module);
        let is_known_outside = |&site: &SiteId| {
            site == SiteId::NULL
                || module.site(site).is_library
                || module.site(site).kind == SiteKind::External
        };
        let known_outside = regions.intern(
            (0..=module.sites.len()).filter(|&it| is_known_outside(&SiteId::new(it))).collect(),
        );
        Self {
            module,
            regions,
            is_followed,
            entries: TiVec::new(),
            interned: FxHashMap::default(),
            written: Vec::new(),
            read: Vec::new(),
            exposed: if is_followed { known_outside } else { Set::ALL },
            exposure_readers: IdSet::default(),
            size_bounds: Vec::new(),
            stale: IdSet::default(),
        }
    }

    pub fn place(&self, id: PlaceId) -> &Place {
        &self.entries[id].place
    }

    pub fn places(&self) -> usize {
        self.entries.len()
    }

    pub fn cell_at(&mut self, regions: Set, start: Interval, cell: Cell) -> PlaceId {
        let length = Interval::exactly(cell.bytes(self.module.interface.pointer_bytes).into());
        self.intern(regions, start.of_offsets(), length, Some(cell))
    }

    pub fn bytes_at(&mut self, regions: Set, start: Interval, length: Interval) -> PlaceId {
        self.intern(regions, start.of_offsets(), length.of_offsets(), None)
    }

    /// All bytes of the objects that these regions are, or lie in.
    pub fn whole(&mut self, regions: Set) -> PlaceId {
        let roots = self.regions.traits(regions).roots;
        self.bytes_at(roots, Interval::exactly(0), Interval::exactly(LARGEST_OBJECT))
    }

    fn intern(
        &mut self,
        regions: Set,
        start: Interval,
        length: Interval,
        cell: Option<Cell>,
    ) -> PlaceId {
        *self.interned.entry((regions, start, length, cell)).or_insert_with(|| {
            self.entries.push_and_get_key(Entry {
                place: Place::new(&mut self.regions, regions, start, length, cell),
                written: None,
                changes: 0,
                found: None,
                readers: IdSet::default(),
                writers: IdSet::default(),
                writers_seen: 0,
                audience: Vec::new(),
            })
        })
    }

    pub fn overlap(&self, a: PlaceId, b: PlaceId) -> bool {
        self.place(a).overlaps(self.place(b), &self.regions)
    }

    /// The written places that overlap this one.
    pub fn writers(&mut self, id: PlaceId) -> &IdSet<PlaceId> {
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
            let initial = self.entries[id].place.initial(self.module, &mut self.regions);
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
        let mut new = old.join(content, &mut self.regions);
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
            let reading = self.place(id).reading_of(place, content, &self.regions);
            self.show(id, &reading);
        }
    }

    fn show(&mut self, id: PlaceId, reading: &Reading) {
        self.expose(reading.exposed);
        let entry = &mut self.entries[id];
        let old = entry.found.unwrap_or(Content::NOTHING);
        let mut new = old.join(&reading.content, &mut self.regions);
        let is_any_number =
            (new.is_forged || new.is_junk) && entry.place.cell != Some(Cell::Pointer);
        if is_any_number && entry.place.cell.is_some() {
            new = Content::FORGED;
        } else if new.is_forged {
            new = Content { regions: new.regions, is_junk: new.is_junk, ..Content::FORGED };
        }
        if new != old {
            entry.found = Some(new);
            self.stale.absorb(&entry.readers);
        }
    }

    pub fn expose(&mut self, regions: Set) {
        let exposed = self.regions.union(self.exposed, self.regions.traits(regions).roots);
        if exposed != self.exposed {
            self.exposed = exposed;
            self.stale.absorb(&self.exposure_readers);
        }
    }

    pub fn exposed(&mut self, reader: InstanceId) -> Set {
        self.exposure_readers.insert(reader);
        self.exposed
    }

    pub fn add_size_bound(&mut self, region: usize) {
        if self.size_bounds.len() < SIZE_BOUNDS && !self.size_bounds.contains(&region) {
            self.size_bounds.push(region);
        }
    }
}
