//! Places in memory: some bytes of some regions. And what a read of one makes of a write to another, or
//! of the images that it starts with.

use super::content::Content;
use super::interval::Interval;
use super::regions::{Regions, Set};
use base::numbers::IntType;
use module::{Cell, Image, Relocation, SENTINEL, SiteId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// Regions that are no views, each set with the offsets at which the place may start.
    pub parts: Vec<(Set, Interval)>,
    pub length: Interval,
    /// `None` for a run of bytes.
    pub cell: Option<Cell>,
}

/// What a read finds, and the regions whose addresses it takes as numbers.
pub struct Reading {
    pub content: Content,
    pub exposed: Set,
}

/// Whether runs of bytes that start at these offsets, and are at most so long, may have one in common.
pub fn runs_overlap(a: Interval, a_length: i128, b: Interval, b_length: i128) -> bool {
    a.low < b.high + b_length
        && b.low < a.high + a_length
        && a.minus(b).within(1 - a_length, b_length - 1).is_some()
}

impl Place {
    /// Offsets in a view become offsets in its root. With the set of all, they say nothing.
    pub fn new(
        regions: &mut Regions,
        set: Set,
        start: Interval,
        length: Interval,
        cell: Option<Cell>,
    ) -> Self {
        let parts = match set {
            Set::EMPTY => Vec::new(),
            Set::ALL => vec![(set, Interval::NATURAL)],
            _ if !regions.traits(set).has_view => vec![(set, start)],
            _ => {
                let mut groups: Vec<(Interval, base::IdSet<usize>)> = Vec::new();
                for member in regions.members(set) {
                    let region = regions.region(member);
                    let start = region.start.map_or(start, |view| view.plus(start).of_offsets());
                    match groups.iter_mut().find(|(own, _)| *own == start) {
                        Some((_, roots)) => drop(roots.insert(region.root)),
                        None => groups.push((start, base::IdSet::of(region.root))),
                    }
                }
                groups.into_iter().map(|(start, roots)| (regions.intern(roots), start)).collect()
            }
        };
        Self { parts, length, cell }
    }

    /// The starts of this place and of the other, wherever they may overlap.
    fn meetings<'p>(
        &'p self,
        other: &'p Self,
        regions: &'p Regions,
    ) -> impl Iterator<Item = (Interval, Interval)> + 'p {
        let pairs =
            self.parts.iter().flat_map(|ours| other.parts.iter().map(move |theirs| (ours, theirs)));
        pairs.filter_map(|(&(a_regions, a), &(b_regions, b))| {
            let is_near = a.low < b.high + other.length.high && b.low < a.high + self.length.high;
            let overlap = is_near
                && regions.meet(a_regions, b_regions)
                && runs_overlap(a, self.length.high, b, other.length.high);
            overlap.then_some((a, b))
        })
    }

    pub fn overlaps(&self, other: &Self, regions: &Regions) -> bool {
        self.meetings(other, regions).next().is_some()
    }

    /// Whether this cell is either wholly within the other place or wholly without.
    pub fn is_never_cut_by(&self, other: &Self, regions: &Regions) -> bool {
        let cuts = |boundary: Interval, start| {
            boundary.minus(start).within(1, self.length.high - 1).is_some()
        };
        let mut meetings = self.meetings(other, regions);
        !meetings.any(|(own, start)| cuts(start, own) || cuts(start.plus(other.length), own))
    }

    pub fn reading_of(&self, written: &Place, content: &Content, regions: &Regions) -> Reading {
        let is_whole = self.cell.is_some() && self.is_never_cut_by(written, regions);
        let is_same = is_whole && written.cell.is_some() && written.length == self.length;
        let flags =
            Content { is_forged: content.is_forged, is_junk: content.is_junk, ..Content::NOTHING };
        let is_bytewise = written.cell.is_none() || written.length.high == 1;
        let byte =
            content.number.map(|number| number.wrapped(IntType::BYTE)).filter(|_| is_bytewise);
        let found = match (self.cell, content.number) {
            _ if content.number.is_none()
                && content.offset.is_none()
                && content.regions == Set::EMPTY =>
            {
                flags
            }
            (Some(Cell::Pointer), None) if is_same => {
                return Reading { content: *content, exposed: Set::EMPTY };
            }
            (Some(Cell::Int(ty)), Some(number)) if is_same => match number.wrapped(ty) {
                same if same == number => *content,
                wrapped => Content::numbers(wrapped),
            },
            (Some(Cell::Pointer), _) if is_whole && content.is_zero() => Content::null(),
            (None, _) if content.is_zero() => Content::numbers(Interval::exactly(0)),
            (Some(_), _) if is_whole && content.is_zero() => Content::numbers(Interval::exactly(0)),
            (Some(Cell::Int(ty)), _) if let (true, Some(byte)) = (is_whole, byte) => {
                repeated(byte, ty)
            }
            (None, _) if let Some(byte) = byte => Content::numbers(byte),
            _ => Content::FORGED,
        };
        let is_forged = found.is_forged || flags.is_forged;
        Reading {
            content: Content { is_forged, is_junk: flags.is_junk, ..found },
            exposed: content.regions,
        }
    }

    /// What this place holds before any store.
    pub fn initial(&self, module: &module::Module, regions: &mut Regions) -> Reading {
        let mut all = Reading { content: Content::NOTHING, exposed: Set::EMPTY };
        for &(set, start) in &self.parts {
            if set == Set::ALL {
                return Reading { content: Content::ANYTHING, exposed: Set::ALL };
            } else if regions.traits(set).has_outside || regions.traits(set).has_stream {
                all.content.is_forged = true;
            }
            for region in regions.members(set) {
                match regions.site(region).and_then(|site| site.image.as_ref()) {
                    Some(image) if image.content == module::Content::Known => {
                        self.read_image(image, start, module, regions, &mut all);
                    }
                    Some(_) => all.content.is_forged = true,
                    None => {}
                }
            }
        }
        all
    }

    fn read_image(
        &self,
        image: &Image,
        start: Interval,
        module: &module::Module,
        regions: &mut Regions,
        all: &mut Reading,
    ) {
        let width = if self.cell.is_some() { self.length.high } else { 1 };
        let Some(start) = start.within(0, i128::from(image.size) - width) else { return };
        let pointer_bytes = i128::from(module.interface.pointer_bytes);
        let mut relocated = rustc_hash::FxHashSet::default();
        for relocation in &image.relocations {
            let at = Interval::exactly(relocation.at.into());
            if !runs_overlap(start, self.length.high, at, pointer_bytes) {
                continue;
            }
            let pointer = pointed_at(relocation, module, regions);
            let is_near = |low, high| start.minus(at).within(low, high).is_some();
            if self.cell == Some(Cell::Pointer) && !is_near(1 - width, -1) && !is_near(1, width - 1)
            {
                all.content = all.content.join(&pointer, regions);
                relocated.insert(at.low);
            } else {
                all.content.is_forged = true;
                all.exposed = regions.union(all.exposed, pointer.regions);
            }
        }
        let Some(cell) = self.cell else {
            let high = if image.bytes.is_empty() { 0 } else { u8::MAX.into() };
            all.content = all.content.join(&Content::numbers(Interval::new(0, high)), regions);
            return;
        };
        let step = start.congruence().0.max(1) as usize;
        let mut numbers: Option<Interval> = None;
        for offset in
            (start.low..=start.high).step_by(step).filter(|offset| !relocated.contains(offset))
        {
            let word = image.number(offset as u64, width as u64);
            let number =
                Interval::exactly(if let Cell::Int(ty) = cell { ty.wrap_word(word) } else { word });
            numbers = Some(numbers.map_or(number, |known| known.join(number)));
            if offset >= image.bytes.len() as i128 {
                break;
            }
        }
        let found = match (cell, numbers) {
            (_, None) => return,
            (Cell::Int(_), Some(numbers)) => Content::numbers(numbers),
            (Cell::Pointer, Some(numbers)) if numbers.single() == Some(0) => Content::null(),
            (Cell::Pointer, Some(_)) => Content::FORGED,
        };
        all.content = all.content.join(&found, regions);
    }
}

/// A number whose bytes are all alike.
fn repeated(byte: Interval, ty: IntType) -> Content {
    match byte.single() {
        _ if ty.bits <= 8 => Content::numbers(byte.wrapped(ty)),
        Some(byte) if ty.bits <= 64 => {
            Content::numbers(Interval::exactly(ty.wrap_word(byte * 0x0101_0101_0101_0101)))
        }
        _ => Content::FORGED,
    }
}

fn pointed_at(relocation: &Relocation, module: &module::Module, regions: &mut Regions) -> Content {
    let offset = Some(Interval::exactly(relocation.offset));
    let displaced = Content { offset, is_displaced: true, ..Content::NOTHING };
    match relocation.object {
        0 => Content { may_be_null: true, ..displaced },
        SENTINEL => Content { may_be_odd: true, ..displaced },
        ..0 => Content::FORGED,
        site => {
            let size =
                module.site(SiteId::of(site)).image.as_ref().map_or(0, |image| image.size.into());
            let regions = regions.just(site as usize);
            let room = size - relocation.offset;
            Content {
                regions,
                offset,
                size: Some(Interval::exactly(size)),
                room,
                ..Content::NOTHING
            }
        }
    }
}
