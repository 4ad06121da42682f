//! Values as linear forms over what the entry is given.

use builder::{MemberId, Type};
use std::collections::{BTreeMap, BTreeSet};

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Root {
    Parameter(usize),
    /// That member of any struct of its type.
    Member(MemberId),
    /// The address of a variable or a function at file scope.
    Static,
    /// Any other pointer.
    Elsewhere,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    Given(Root),
    /// What a pointer leads to, at this offset.
    Cell(Root, i128),
    /// How far a variable has moved in a loop, or a pointer in shared memory.
    Counter(usize),
    Computed(usize),
}

/// `None` where it is no constant.
pub type Factor = Option<i128>;

/// A number, or a pointer with its offset in bytes. After a join it has the terms of both sides.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Form {
    pub pointers: BTreeSet<Root>,
    pub terms: BTreeMap<Atom, Factor>,
    pub constant: i128,
    /// The pointers whose element this number is.
    pub read_from: BTreeSet<Root>,
    /// The integers that may make it wrap around, if they are huge.
    pub wraps_with: BTreeSet<Root>,
    pub besides: Besides,
}

/// What a value may also be, by ways that the form does not follow. It counts only where the value is tested.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Besides {
    pub pointers: BTreeSet<Root>,
    pub is_null: bool,
    /// Whether it may be a number beyond the size of any array, whatever the entry is given.
    pub is_huge: bool,
    /// Whether it may be a part of such a number that the entry is given.
    pub is_quotient: bool,
    /// The objects that it may be the address of a part of.
    pub inside: BTreeSet<Root>,
}

impl Besides {
    pub fn add(&mut self, other: &Self) {
        self.pointers.extend(&other.pointers);
        self.is_null |= other.is_null;
        self.is_huge |= other.is_huge;
        self.is_quotient |= other.is_quotient;
        self.inside.extend(&other.inside);
    }
}

pub fn product(a: Factor, b: Factor) -> Factor {
    a?.checked_mul(b?)
}

impl Form {
    pub fn of(root: Root, ty: &Type) -> Self {
        match ty {
            Type::Pointer { .. } => Self::pointer(root),
            _ => Self::atom(Atom::Given(root)),
        }
    }

    pub fn pointer(root: Root) -> Self {
        Self { pointers: [root].into(), ..Self::default() }
    }

    pub fn atom(atom: Atom) -> Self {
        Self { terms: [(atom, Some(1))].into(), ..Self::default() }
    }

    pub fn number(constant: i128) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn as_constant(&self) -> Option<i128> {
        (self.pointers.is_empty() && self.terms.is_empty()).then_some(self.constant)
    }

    /// All that it may be.
    pub fn origins(&self) -> Besides {
        let mut origins = self.besides.clone();
        origins.pointers.extend(&self.pointers);
        origins
    }

    pub fn is_moved(&self) -> bool {
        self.constant != 0 || !self.terms.is_empty()
    }

    /// The integers among its terms that the entry is given.
    pub fn integers(&self) -> impl Iterator<Item = (Root, Factor)> {
        self.terms.iter().filter_map(|(atom, &factor)| match atom {
            &Atom::Given(root) => Some((root, factor)),
            _ => None,
        })
    }

    /// The same, after an operation that may wrap around.
    pub fn wrapping(mut self) -> Self {
        let integers: Vec<_> = self.integers().map(|(root, _)| root).collect();
        self.wraps_with.extend(integers);
        self
    }

    pub fn plus(mut self, other: &Self) -> Self {
        for (&atom, &factor) in &other.terms {
            let own = self.terms.entry(atom).or_insert(Some(0));
            *own = own.zip(factor).and_then(|(a, b)| a.checked_add(b));
        }
        self.terms.retain(|_, factor| *factor != Some(0));
        self.pointers.extend(&other.pointers);
        self.wraps_with.extend(&other.wraps_with);
        self.besides.add(&other.besides);
        self.constant = self.constant.saturating_add(other.constant);
        self
    }

    /// Of a pointer, this takes the offset.
    pub fn times(&self, by: Factor) -> Self {
        Self {
            terms: self.terms.iter().map(|(&atom, &factor)| (atom, product(factor, by))).collect(),
            constant: self.constant.saturating_mul(by.unwrap_or(1)),
            wraps_with: self.wraps_with.clone(),
            besides: Besides {
                is_huge: self.besides.is_huge,
                is_quotient: self.besides.is_quotient,
                ..Besides::default()
            },
            ..Self::default()
        }
    }

    pub fn join(&mut self, other: &Self) {
        if self.as_constant().is_some() && other.as_constant().is_none() {
            self.constant = other.constant;
        } else if other.as_constant().is_none() || self.as_constant().is_some() {
            self.constant = self.constant.max(other.constant);
        }
        for (&atom, &factor) in &other.terms {
            let own = self.terms.entry(atom).or_insert(factor);
            *own = own.filter(|_| *own == factor);
        }
        self.pointers.extend(&other.pointers);
        self.besides.add(&other.besides);
        self.read_from.extend(&other.read_from);
        self.wraps_with.extend(&other.wraps_with);
    }
}
