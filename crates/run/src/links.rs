//! The objects that the pointers within the entry's arguments lead to.
//!
//! An element gets its values when a run first touches it, and each of its pointers then gets an object
//! that has none yet. So an argument is as deep as the run looks, and no deeper.

use super::memory::{Memory, Origin};
use crate::given::{Given, GivenPointer};
use crate::place::Place;
use crate::stop::{Outcome, Stop};
use module::{Extent, Input, InputArray, LARGEST_OBJECT, Link, SiteId, ValueType};

/// An object of unknown length has this many bytes, past which a run is not followed.
const OPEN_BYTES: u64 = 1 << 20;
const LARGEST_COUNTED: u64 = 1 << 28;
/// A counted array of more bytes is as large as can be, and a replay makes what the run touches.
const HUGE_BYTES: i128 = 1 << 56;
const LONGEST_STRING: u64 = 1 << 16;
const NULL: Place = Place { object: 0, offset: 0 };

/// What a link's column asks for.
enum Choice {
    /// Null for a link to its own type; the object around it, if one has the type; else a new one.
    Plain,
    New,
    Null,
    /// So many elements into an earlier object; for a link to its own type, so many nodes back.
    Shared(i128),
}

impl Choice {
    fn of(value: i128) -> Self {
        match value % 4 {
            0 => Self::Plain,
            1 => Self::New,
            Link::NULL => Self::Null,
            _ => Self::Shared(value / 4),
        }
    }
}

impl<'a> Memory<'a> {
    /// Gives the elements of `object` from byte `first` on their values.
    pub(super) fn fill_from_input(
        &mut self,
        object: i64,
        bytes: &mut [u8],
        mut first: usize,
        array: &'a InputArray,
        input: &Input,
    ) -> Outcome {
        let stride = array.element_bytes as usize;
        let is_nested = object != array.object;
        if let Some(text) = input.text(object) {
            let listed = first.min(text.len())..bytes.len().min(text.len());
            bytes[listed.clone()].copy_from_slice(&text[listed.clone()]);
            first = first.max(listed.end);
        }
        for (index, cells) in bytes.chunks_mut(stride).enumerate().skip(first / stride) {
            let element = if is_nested { self.take_element(array) } else { index as u64 };
            for (place, field) in array.fields.iter().enumerate() {
                let value = input.cell((array.object, place), element, field.ty).to_le_bytes();
                let start = field.offset as usize;
                let width = field.ty.bytes() as usize;
                if let Some(cell) = cells.get_mut(start..start + width) {
                    cell.copy_from_slice(&value[..width]);
                }
            }
            if let Some(given) =
                self.given(object, array).filter(|_| is_nested || !array.links.is_empty())
            {
                given.elements.push(element);
            }
            if cells.len() == stride && !self.is_surveyed {
                self.fill_links(
                    Element { object, array, index: index as u64, place: element },
                    cells,
                    input,
                )?;
            }
        }
        Ok(())
    }

    fn take_element(&mut self, array: &InputArray) -> u64 {
        let taken = self.elements_taken.entry(array.object).or_default();
        *taken += 1;
        *taken - 1
    }

    /// Its entry in the record, if one is kept.
    fn given(&mut self, object: i64, array: &InputArray) -> Option<&mut Given> {
        let given = &mut self.record.as_mut()?.given;
        let new = || Given {
            object,
            site: SiteId::of(array.object),
            length: None,
            elements: Vec::new(),
            pointers: Vec::new(),
        };
        Some(given.entry(object).or_insert_with(new))
    }

    fn fill_links(&mut self, element: Element<'a>, cells: &mut [u8], input: &Input) -> Outcome {
        let array = element.array;
        let width = self.module.interface.pointer_bytes as usize;
        for (place, link) in array.links.iter().enumerate() {
            let choice =
                input.cell((array.object, array.fields.len() + place), element.place, Link::CHOICE);
            let pointer = self.pointer_for(element, link, Choice::of(choice), cells, input)?;
            // In a union, the numbers that share its bytes stay.
            if pointer != NULL {
                let address = self.address(pointer)?.to_le_bytes();
                cells[link.offset as usize..][..width].copy_from_slice(&address[..width]);
            }
            if let Some(given) = self.given(element.object, array) {
                let Place { object, offset } = pointer;
                given.pointers.push(GivenPointer {
                    element: element.index,
                    link: place,
                    object,
                    offset,
                });
            }
        }
        Ok(())
    }

    fn pointer_for(
        &mut self,
        element: Element,
        link: &Link,
        choice: Choice,
        cells: &[u8],
        input: &Input,
    ) -> Outcome<Place> {
        let Origin::Nested(array) = self.slots[link.site.index()].origin else {
            let is_null = matches!(choice, Choice::Null) && link.may_be_null;
            return Ok(if is_null {
                NULL
            } else {
                Place { object: link.site.object(), offset: 0 }
            });
        };
        let is_to_own_type = array.record.is_some() && array.record == element.array.record;
        let earlier = match choice {
            Choice::Null if link.may_be_null => Some(NULL),
            Choice::Plain if is_to_own_type => Some(NULL),
            _ if link.extent != Extent::Unknown => None,
            Choice::Plain => self.enclosing(element.object, array).next(),
            Choice::Shared(back) if is_to_own_type => {
                let offset = i128::from(element.index * array.element_bytes);
                let own = Place { object: element.object, offset };
                let nodes = std::iter::once(own).chain(self.enclosing(element.object, array));
                nodes.take(back as usize + 1).last()
            }
            Choice::Shared(elements) => {
                self.enclosing(element.object, array).next().or_else(|| {
                    let sibling = self.place(self.word_in(cells, link.sibling?));
                    let offset = sibling.offset + elements * i128::from(array.element_bytes);
                    (sibling.object > 0).then_some(Place { offset, ..sibling })
                })
            }
            Choice::New | Choice::Null => None,
        };
        if let Some(place) = earlier {
            return Ok(place);
        }
        let length = self.length_for(link, array, cells, input)?;
        let size = match (length, link.extent) {
            (Some(length), _) => length * array.element_bytes,
            (None, Extent::Unknown) => OPEN_BYTES.next_multiple_of(array.element_bytes),
            (None, _) => LARGEST_OBJECT as u64,
        };
        let object = self.allocate_nested(array, size, element.object)?;
        if let Some(given) = self.given(object, array) {
            given.length = length;
        }
        let start = Place { object, offset: 0 };
        if link.extent == Extent::Terminated {
            // No other string may take its elements meanwhile.
            self.bytes(start, size, false, input)?;
        }
        Ok(start)
    }

    fn length_for(
        &self,
        link: &Link,
        array: &InputArray,
        cells: &[u8],
        input: &Input,
    ) -> Outcome<Option<u64>> {
        let count = match link.extent {
            Extent::Unknown => return Ok(None),
            Extent::Fixed(count) => count.into(),
            Extent::Counted(offset, ty) => {
                let bytes = &cells[offset as usize..][..ValueType::Int(ty).bytes() as usize];
                ty.wrap_word(bytes.iter().rev().fold(0, |word, &byte| word << 8 | i128::from(byte)))
            }
            Extent::Terminated => {
                let first = self.elements_taken.get(&array.object).copied().unwrap_or(0);
                let is_end = |at: &u64| {
                    array
                        .columns()
                        .all(|(place, ty)| input.cell((array.object, place), first + at, ty) == 0)
                };
                i128::from((0..LONGEST_STRING).find(is_end).ok_or(Stop::TooLong)?) + 1
            }
        };
        if count.saturating_mul(array.element_bytes.into()) >= HUGE_BYTES {
            return Ok(None);
        }
        let count = u64::try_from(count.max(0))
            .ok()
            .filter(|&count| count <= LARGEST_COUNTED / array.element_bytes);
        count.map(Some).ok_or(Stop::TooLong)
    }

    /// The objects that lead to `object` and are of the array's type, the nearest first.
    fn enclosing(&self, object: i64, array: &InputArray) -> impl Iterator<Item = Place> {
        const FARTHEST: usize = 8;
        let holder = |object: &i64| Some(self.find(*object)?.holder);
        let has_type = move |object: &i64| match self.find(*object).map(|it| it.origin) {
            Some(Origin::Input(own) | Origin::Nested(own)) => {
                own.record.is_some() && own.record == array.record
            }
            _ => false,
        };
        let holders = std::iter::successors(holder(&object), holder).take(FARTHEST);
        holders.filter(has_type).map(|object| Place { object, offset: 0 })
    }

    fn word_in(&self, cells: &[u8], offset: u64) -> u64 {
        let bytes = &cells[offset as usize..][..self.module.interface.pointer_bytes as usize];
        bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
}

#[derive(Clone, Copy)]
struct Element<'a> {
    object: i64,
    array: &'a InputArray,
    /// In its object, and in the columns.
    index: u64,
    place: u64,
}
