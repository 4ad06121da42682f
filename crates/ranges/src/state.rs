//! An abstract state within one function.

use super::blanks::Blanks;
use super::interval::Interval;
use super::linear::{Linear, Symbol};
use super::numbers::Numbers;
use super::regions::{Regions, Set};
use base::numbers::IntType;
use module::{Cell, SiteId, VarId, Variable};
use std::rc::Rc;

/// The least recently used are evicted first.
const MOST_CELLS: usize = 40;

/// Two values with one of these are the same object.
pub type ObjectId = usize;

#[derive(Clone, Debug, Default)]
pub struct State {
    /// A variable that is not listed may hold anything.
    pub values: Vec<(VarId, Value)>,
    pub numbers: Numbers,
    pub objects: Vec<Object>,
    pub cells: Vec<KnownCell>,
    /// What some symbols are the truth of.
    pub tests: Vec<(Symbol, Rc<Test>)>,
    /// The regions that may have dead objects, of those whose ends are followed.
    pub freed: Set,
    pub blanks: Blanks,
    /// Whether a signed variable may hold an unbounded result, which lies outside its type.
    pub has_overflowed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Number(Linear),
    Object(ObjectId),
}

/// The object part of a pointer.
#[derive(Clone, Copy, Debug)]
pub struct Object {
    pub regions: Set,
    pub may_be_null: bool,
    /// Whether it may be uninitialised, or a small number.
    pub may_be_odd: bool,
    /// Whether it lives, whatever else of its regions is dead.
    pub is_alive: bool,
    /// Whether its region has made none since.
    pub is_newest: bool,
    /// Where it is no object, this is any number that fits the rest of the state.
    pub size: Linear,
    /// An offset that is zero if this is null.
    pub null_offset: Option<Linear>,
    /// Its region, if it is that region's one object. A state has at most one of each name.
    pub name: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    pub object: ObjectId,
    pub offset: Linear,
}

/// The value of a cell: a number, or a pointer's offset and its object.
#[derive(Clone, Copy, Debug)]
pub struct Datum {
    pub number: Linear,
    pub object: Option<ObjectId>,
}

#[derive(Clone, Copy, Debug)]
pub struct KnownCell {
    pub at: Pointer,
    pub cell: Cell,
    pub datum: Datum,
}

#[derive(Clone, Debug)]
pub enum Test {
    Unknown,
    NotNegative(Linear),
    Zero(Linear),
    IsNull(ObjectId),
    /// Whether the object is that of a site of static duration.
    IsSite(ObjectId, SiteId),
    Not(Rc<Test>),
    Both(Rc<[Test; 2]>),
    /// Two forms of one test.
    Alike(Rc<[Test; 2]>),
}

impl Test {
    pub fn constant(holds: bool) -> Self {
        Self::Zero(Linear::constant((!holds).into()))
    }

    pub fn not(self) -> Self {
        if let Self::Not(inner) = self {
            Rc::unwrap_or_clone(inner)
        } else {
            Self::Not(Rc::new(self))
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self::Both(Rc::new([self, other]))
    }
}

impl Object {
    /// It lives, and is not null.
    pub fn of(regions: Set, size: Linear) -> Self {
        Self {
            regions,
            may_be_null: false,
            may_be_odd: false,
            is_alive: true,
            is_newest: false,
            size,
            null_offset: None,
            name: None,
        }
    }

    pub fn is_surely_object(&self) -> bool {
        !self.may_be_null && !self.may_be_odd
    }
}

impl State {
    /// What any execution may be in.
    pub fn any() -> Self {
        let mut state = Self { freed: Set::ALL, ..Self::default() };
        state.blanks.are_anywhere = true;
        state
    }

    /// A state that includes this and the other, and knows nothing of any variable.
    pub fn at_its_least(&self, other: &Self, regions: &mut Regions) -> Self {
        let freed = regions.union(self.freed, other.freed);
        let has_overflowed = self.has_overflowed || other.has_overflowed;
        Self { freed, blanks: self.blanks.join(&other.blanks), has_overflowed, ..Self::default() }
    }

    /// All that a variable can hold.
    /// How many things it knows of.
    pub fn size(&self) -> u64 {
        (self.values.len() + self.objects.len() + self.cells.len() + self.numbers.facts.len())
            as u64
    }

    pub fn values_of(&self, variable: &Variable) -> Interval {
        let Variable { ty, is_offset, .. } = *variable;
        let may_exceed =
            self.has_overflowed && ty.signed && ty.bits >= IntType::INT.bits && !is_offset;
        if may_exceed { Interval::ALL } else { Interval::of_type(ty) }
    }

    pub fn value(&self, variable: VarId) -> Option<Value> {
        self.values.iter().rfind(|(own, _)| *own == variable).map(|(_, value)| *value)
    }

    pub fn set(&mut self, variable: VarId, value: Value) {
        match self.values.iter_mut().rfind(|(own, _)| *own == variable) {
            Some((_, old)) => *old = value,
            None => self.values.push((variable, value)),
        }
    }

    /// Those that have values, and these.
    pub fn variables_with(&self, others: &[VarId]) -> Vec<VarId> {
        let mut variables: Vec<_> = self.values.iter().map(|(variable, _)| *variable).collect();
        variables.retain(|variable| !others.contains(variable));
        variables.extend(others);
        variables
    }

    pub fn add_object(&mut self, object: Object) -> ObjectId {
        self.objects.push(object);
        self.objects.len() - 1
    }

    pub fn named(&self, region: usize) -> Option<ObjectId> {
        self.objects.iter().position(|object| object.name == Some(region))
    }

    /// Whether it lives, if it is an object at all.
    pub fn is_alive(&self, object: ObjectId, regions: &Regions) -> bool {
        let Object { regions: set, is_alive, .. } = self.objects[object];
        let traits = regions.traits(set);
        is_alive
            || !traits.has_mortal
            || !traits.has_transient && !traits.has_outside && !regions.meet(set, self.freed)
    }

    /// Whether the pointer's offset is zero if its object is null.
    pub fn is_plain(&self, Pointer { object, offset }: Pointer) -> bool {
        let object = &self.objects[object];
        let offset = self.numbers.folded(offset);
        !object.may_be_null
            || offset.as_constant() == Some(0)
            || object.null_offset.is_some_and(|form| self.numbers.folded(form) == offset)
    }

    pub fn find_cell(&self, at: Pointer, cell: Cell) -> Option<usize> {
        let offset = self.numbers.folded(at.offset);
        self.cells.iter().rposition(|known| {
            known.at.object == at.object
                && known.cell == cell
                && self.numbers.folded(known.at.offset) == offset
        })
    }

    pub fn remember(&mut self, cell: KnownCell) {
        if self.cells.len() >= MOST_CELLS {
            self.cells.remove(0);
        }
        self.cells.push(cell);
    }

    /// Takes two objects as one from here on.
    pub fn replace_object(&mut self, old: ObjectId, new: ObjectId) {
        for (_, value) in &mut self.values {
            if *value == Value::Object(old) {
                *value = Value::Object(new);
            }
        }
        for cell in &mut self.cells {
            for object in std::iter::once(&mut cell.at.object).chain(&mut cell.datum.object) {
                if *object == old {
                    *object = new;
                }
            }
        }
    }

    /// No block of the heap is known to live any more, unless its region has no dead objects.
    pub fn doubt_blocks(&mut self, regions: &Regions) {
        for object in &mut self.objects {
            object.is_alive &= !regions.traits(object.regions).has_heap;
        }
    }

    /// The end of objects of these regions.
    pub fn end_lives(&mut self, ended: Set, regions: &mut Regions) {
        for object in self.objects.iter_mut().filter(|object| regions.meet(object.regions, ended)) {
            object.is_alive = false;
        }
        if !regions.traits(ended).has_transient || regions.traits(ended).only.is_none() {
            self.freed = regions.union(self.freed, regions.traits(ended).roots);
        }
    }
}
