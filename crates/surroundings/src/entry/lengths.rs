//! How many elements each pointer among an entry's parameters, or a struct's members, leads to.
//!
//! The user's word comes first. Where bounds are checked, the next is the declared length, and then what
//! the code shows: an integer that bounds the accesses, a search for a terminator, or no indexing at all.

use super::shape::ShapeLength;
use crate::context::Surroundings;
use crate::evidence::Root;
use base::Error;
use base::numbers::IntType;
use builder::{Building, Lowered, Sizes, Type, unsupported};
use module::Undefined;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Unknown,
    Fixed(u64),
    /// By the neighbour at this place.
    Counted(usize),
    Terminated,
    /// The code touches only the first.
    OneCell,
}

/// A parameter, or a member.
pub struct Neighbour {
    pub name: String,
    pub ty: Type,
    /// What its declaration says.
    pub length: Option<ShapeLength>,
    pub root: Option<Root>,
}

impl Neighbour {
    fn may_count(&self) -> bool {
        matches!(self.ty, Type::Int(ty) if (16..=64).contains(&ty.bits) || ty == IntType::BYTE)
    }
}

impl Surroundings<'_> {
    /// One for each neighbour. They are the members of `record`, or else the parameters.
    pub fn lengths(
        &mut self,
        record: Option<usize>,
        neighbours: &[Neighbour],
    ) -> Lowered<Vec<Length>> {
        let mut lengths = Vec::new();
        for (place, neighbour) in neighbours.iter().enumerate() {
            let length = match self.stated_length(record, neighbours, place)? {
                Some(length) => length,
                None if !self.out.checks(Undefined::Bounds) || !neighbour.ty.is_pointer() => {
                    Length::Unknown
                }
                None => declared_length(neighbours, place)
                    .unwrap_or_else(|| self.used_length(neighbours, place)),
            };
            lengths.push(length);
        }
        Ok(lengths)
    }

    fn stated_length(
        &mut self,
        record: Option<usize>,
        neighbours: &[Neighbour],
        place: usize,
    ) -> Lowered<Option<Length>> {
        for (number, shape) in self.state.settings.shapes.clone().iter().enumerate() {
            let is_owner = match (&shape.owner, record) {
                (Some(owner), Some(record)) => self.is_called(record, owner),
                (owner, record) => owner.is_none() && record.is_none(),
            };
            let pointee =
                neighbours[place].ty.element().ok().filter(|_| neighbours[place].ty.is_pointer());
            if !is_owner
                || shape.pointer != neighbours[place].name
                || pointee.as_ref().is_none_or(|it| matches!(it, Type::Function(_)))
            {
                continue;
            }
            self.state.shapes.used_statements.insert(number);
            let wrong = match &shape.length {
                &ShapeLength::Fixed(count) => return Ok(Some(Length::Fixed(count))),
                ShapeLength::Terminated if matches!(pointee, Some(Type::Int(_) | Type::Void)) => {
                    return Ok(Some(Length::Terminated));
                }
                ShapeLength::Terminated => {
                    format!("`{shape}` points to no characters, so it is no string")
                }
                ShapeLength::Named(name) => match neighbours.iter().position(|it| {
                    it.name == *name && matches!(it.ty, Type::Int(IntType { bits: 8..=64, .. }))
                }) {
                    Some(count) => return Ok(Some(Length::Counted(count))),
                    None => format!("there is no integer `{name}` beside `{shape}`"),
                },
            };
            self.state.failure = Some(Error::Usage(wrong.clone()));
            return unsupported(wrong);
        }
        Ok(None)
    }

    /// By its tag, by a typedef, or by a parameter that is or leads to one.
    fn is_called(&mut self, record: usize, name: &str) -> bool {
        self.record(&Type::Record(record)).is_ok_and(|it| it.tag == name)
            || self.state.shapes.parameter_records.contains(&(name.into(), record))
            || self.program(|program| program.type_named(name)) == Some(Type::Record(record))
    }

    pub fn require_shapes_used(&mut self) -> Result<(), Error> {
        if let Some(error) = self.state.failure.take() {
            return Err(error);
        }
        let mut shapes = self.state.settings.shapes.iter().enumerate();
        match shapes.find(|(number, _)| !self.state.shapes.used_statements.contains(number)) {
            Some((_, shape)) => Err(Error::Usage(format!(
                "`{shape}` is no pointer that {} is given and uses; --buffer and --string take PARAMETER, PARAMETER.MEMBER or TAG.MEMBER",
                self.out.module.interface.entry
            ))),
            None => Ok(()),
        }
    }

    fn used_length(&mut self, neighbours: &[Neighbour], place: usize) -> Length {
        let own = &neighbours[place];
        let element = self.element_of(&own.ty);
        let Ok(unit) = element.and_then(|it| self.fixed_size(&it)) else { return Length::Unknown };
        let character = Type::Int(IntType { bits: 8, signed: self.out.dialect.char_signed });
        let is_text = own.ty.element().is_ok_and(|it| it == character);
        let is_constant = matches!(own.ty, Type::Pointer { is_const: true, .. });
        let uses = self.state.shapes.uses.of(own.root);
        let integers: Vec<_> =
            neighbours.iter().filter(|it| it.may_count()).filter_map(|it| it.root).collect();
        let lengths = uses.lengths(&integers, unit);
        // Of several that bound the same accesses, the nearest is taken, and rather one that follows.
        let count = (0..neighbours.len())
            .filter(|&other| neighbours[other].root.is_some_and(|it| lengths.contains(&it)))
            .min_by_key(|&other| (other.abs_diff(place), other < place));
        let is_scanned = is_constant && uses.has_tested_element && !uses.has_given_index();
        let is_string = is_text
            && !uses.has_open_write
            && (uses.is_library_string
                || !uses.is_compared_by_offset && (uses.seeks_zero || is_scanned));
        match count {
            Some(_) if is_constant && uses.is_library_string => Length::Unknown,
            Some(count) => Length::Counted(count),
            None if is_string => Length::Terminated,
            // One pointer of a range may well have no element.
            None if uses.is_one_cell(unit) && !uses.is_compared_by_offset => Length::OneCell,
            None => Length::Unknown,
        }
    }
}

fn declared_length(neighbours: &[Neighbour], place: usize) -> Option<Length> {
    match neighbours[place].length.as_ref()? {
        ShapeLength::Named(name) => {
            neighbours.iter().position(|it| it.name == *name && it.may_count()).map(Length::Counted)
        }
        &ShapeLength::Fixed(count) => Some(Length::Fixed(count)),
        ShapeLength::Terminated => Some(Length::Terminated),
    }
}
