//! Widening: the longer a state keeps changing, the less is kept of it.

use crate::inclusion::includes;
use crate::join::{Slots, join, sizes};
use crate::regions::Regions;
use crate::state::{State, Value};

/// Each keeps less than the one before it.
#[derive(Clone, Copy)]
pub enum Widening<'a> {
    /// The plain join.
    None,
    /// A bound that moves goes on to one of these thresholds.
    To(&'a [i128]),
    ToSigns,
    /// The same, with no cells and no relations.
    WithoutRelations,
    /// No two variables have a symbol or an object in common any more.
    Full,
    /// Each variable may hold anything.
    ToTop,
}

const SIGNS: &[i128] = &[-1, 0];

impl Widening<'_> {
    pub fn apply(self, old: &State, new: &State, slots: Slots, regions: &mut Regions) -> State {
        match self {
            Self::None => enclosing(old, new, slots, None, regions),
            Self::To(thresholds) => enclosing(old, new, slots, Some(thresholds), regions),
            Self::ToSigns => enclosing(old, new, slots, Some(SIGNS), regions),
            Self::WithoutRelations => unrelated(old, new, slots, regions),
            Self::Full => widened_fully(&join(old, new, slots, None, regions), slots, regions),
            Self::ToTop => old.at_its_least(new, regions),
        }
    }
}

/// A state that includes both. Where the join does not show that it does, it says less until it does.
fn enclosing(
    old: &State,
    new: &State,
    slots: Slots,
    stops: Option<&[i128]>,
    regions: &mut Regions,
) -> State {
    let mut joined = join(old, new, slots, stops, regions);
    if !includes(&joined, new, slots, regions) {
        joined.numbers.facts.clear();
        if !includes(&joined, new, slots, regions) {
            return widened_fully(&joined, slots, regions);
        }
    }
    joined
}

/// A widening that keeps no cells and no facts, but still the ranges.
fn unrelated(old: &State, new: &State, slots: Slots, regions: &mut Regions) -> State {
    let mut bare = old.clone();
    bare.cells.clear();
    let mut joined = enclosing(&bare, new, slots, Some(SIGNS), regions);
    joined.numbers.facts.clear();
    joined
}

/// With no cells and no facts, and no symbol or object in two variables.
fn widened_fully(state: &State, slots: Slots, regions: &mut Regions) -> State {
    let mut widened = State {
        freed: state.freed,
        blanks: state.blanks.clone(),
        has_overflowed: state.has_overflowed,
        ..State::default()
    };
    for &(variable, value) in &state.values {
        let value = match value {
            Value::Number(_) => {
                Value::Number(widened.numbers.fresh(state.values_of(&slots.function[variable])))
            }
            Value::Object(id) => {
                let mut object = state.objects[id];
                object.is_alive = state.is_alive(id, regions);
                object.size = widened.numbers.fresh(sizes());
                object.null_offset = None;
                object.name = None;
                Value::Object(widened.add_object(object))
            }
        };
        widened.values.push((variable, value));
    }
    widened
}
