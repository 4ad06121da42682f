//! How many elements each pointer among an entry's parameters, or a struct's members, leads to.
//!
//! The user's word comes first. Where bounds are checked, the next is the declared length, and then what
//! the code shows: an integer that bounds the accesses, a search for a terminator, or no indexing at all.

use super::uses::Root;
use crate::ast::{Node, Syntax};
use crate::lower::Lowerer;
use crate::lower::linking::names::Linked;
use crate::shape::ShapeLength;
use crate::tokens::Tokens;
use crate::types::{Lowered, Type, unsupported};
use base::Error;
use base::numbers::IntType;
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
pub struct Neighbour<'a> {
    pub name: String,
    pub ty: Type,
    pub declaration: Option<&'a Node>,
    pub root: Option<Root>,
}

impl Neighbour<'_> {
    fn may_count(&self) -> bool {
        matches!(self.ty, Type::Int(ty) if (16..=64).contains(&ty.bits) || ty == IntType::BYTE)
    }
}

impl<'a> Lowerer<'a> {
    /// One for each neighbour. They are the members of `record`, or else the parameters.
    pub fn lengths(
        &mut self,
        record: Option<usize>,
        neighbours: &[Neighbour<'a>],
    ) -> Lowered<Vec<Length>> {
        let mut lengths = Vec::new();
        for (place, neighbour) in neighbours.iter().enumerate() {
            let length = match self.stated_length(record, neighbours, place)? {
                Some(length) => length,
                None if !self.out.checks(Undefined::Bounds) || !neighbour.ty.is_pointer() => {
                    Length::Unknown
                }
                None => self
                    .declared_length(neighbours, place)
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
        for (number, shape) in self.options.shapes.iter().enumerate() {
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
            self.shapes.used_statements.insert(number);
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
            self.failure = Some(Error::Usage(wrong.clone()));
            return unsupported(wrong);
        }
        Ok(None)
    }

    /// By its tag, by a typedef, or by a parameter that is or leads to one.
    fn is_called(&mut self, record: usize, name: &str) -> bool {
        let typedef = self.units[self.unit].1.typedefs.get(name).copied();
        self.tag_name(record) == name
            || self.shapes.parameter_records.contains(&(name.into(), record))
            || typedef
                .is_some_and(|it| self.typedef_type(it).is_ok_and(|ty| ty == Type::Record(record)))
    }

    pub fn require_shapes_used(&mut self) -> Result<(), Error> {
        if let Some(error) = self.failure.take() {
            return Err(error);
        }
        let mut shapes = self.options.shapes.iter().enumerate();
        match shapes.find(|(number, _)| !self.shapes.used_statements.contains(number)) {
            Some((_, shape)) => Err(Error::Usage(format!(
                "`{shape}` is no pointer that {} is given and uses; --buffer and --string take PARAMETER, PARAMETER.MEMBER or TAG.MEMBER",
                self.out.module.interface.entry
            ))),
            None => Ok(()),
        }
    }

    /// The AST has the parameter as a pointer, so its brackets are read from the source.
    fn declared_length(&mut self, neighbours: &[Neighbour<'a>], place: usize) -> Option<Length> {
        let span = self.span(neighbours[place].declaration?);
        let text = self.out.module.text(span)?;
        let inside = text
            .split_once('[')
            .filter(|(before, _)| !before.contains(['(', ')']))?
            .1
            .split_once(']')?
            .0;
        let words: Vec<_> = inside
            .split_whitespace()
            .filter(|word| !["static", "const", "restrict"].contains(word))
            .collect();
        let [word] = words[..] else { return None };
        if let Some(count) = neighbours.iter().position(|it| it.name == word) {
            return neighbours[count].may_count().then_some(Length::Counted(count));
        }
        let count = match self.enumerator_named(word) {
            Some(value) => u64::try_from(value.ok()?).ok(),
            None => number(word).or_else(|| self.macro_number(word)),
        };
        count.filter(|&count| count < 1 << 32).map(Length::Fixed)
    }

    /// The value of a macro that the entry's file defines once, as a number.
    fn macro_number(&self, name: &str) -> Option<u64> {
        let text = String::from_utf8_lossy(&self.units[self.unit].0.text);
        let definitions = text.lines().filter_map(|line| {
            line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("define")
        });
        let mut own = definitions
            .map(|rest| Tokens(rest.as_bytes()).collect::<Vec<_>>())
            .filter(|tokens| tokens.first() == Some(&name.as_bytes()));
        match (own.next()?.as_slice(), own.next()) {
            ([_, value] | [_, b"(", value, b")"], None) => number(str::from_utf8(value).ok()?),
            _ => None,
        }
    }

    fn used_length(&mut self, neighbours: &[Neighbour], place: usize) -> Length {
        let own = &neighbours[place];
        let element = self.element_of(&own.ty);
        let Ok(unit) = element.and_then(|it| self.fixed_size(&it)) else { return Length::Unknown };
        let character = Type::Int(IntType { bits: 8, signed: self.dialect().char_signed });
        let is_text = own.ty.element().is_ok_and(|it| it == character);
        let is_constant = matches!(own.ty, Type::Pointer { is_const: true, .. });
        let uses = self.shapes.uses.of(own.root);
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

    /// The names of the members that the entry, or what it may call, mentions.
    pub fn mentioned_members(&mut self, entry: Linked<'a>) -> rustc_hash::FxHashSet<String> {
        let (mut members, mut seen) =
            (rustc_hash::FxHashSet::default(), rustc_hash::FxHashSet::default());
        let mut pending = vec![entry];
        while let Some(Linked { unit, node, .. }) = pending.pop() {
            let mut names = rustc_hash::FxHashSet::default();
            node.visit(&mut |part| {
                if part.is(crate::ast::Kind::MemberExpr) && !members.contains(part.name()) {
                    members.insert(part.name().to_owned());
                }
                names.extend(part.reference().map(|named| &*named.name));
                true
            });
            let globals = names
                .into_iter()
                .filter_map(|name| self.in_file_scope(unit, |this| this.linked(name)));
            pending.extend(globals.filter(|global| seen.insert((global.unit, global.node.id))));
        }
        members
    }
}

fn number(word: &str) -> Option<u64> {
    let digits = word.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => digits.parse().ok().filter(|_| !digits.starts_with('0')),
    }
}
