//! What the walk keeps.

use crate::ast::Id;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use surroundings::evidence::{Besides, Form, Guard, Root};

/// What is known at a point of a function.
#[derive(Clone, Default)]
pub struct State {
    pub variables: FxHashMap<Id, Form>,
    pub guards: BTreeSet<Guard>,
    /// Whether a jump has left, so that the next statement is not reached from here.
    pub has_left: bool,
}

impl State {
    pub fn join(&mut self, other: State) {
        if self.has_left {
            *self = other;
        } else if !other.has_left {
            self.guards.retain(|guard| other.guards.contains(guard));
            for (id, form) in other.variables {
                self.variables.entry(id).and_modify(|own| own.join(&form)).or_insert(form);
            }
        }
    }
}

/// Memory that all functions share.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shared {
    Member(Root),
    Global(Box<str>),
    /// All arrays of pointers, and all variables whose address is taken.
    Addressed,
}

#[derive(Default)]
pub struct Contexts {
    pub known: FxHashMap<(usize, Id), Vec<Context>>,
    pub depth: usize,
    pub has_called_through_pointer: bool,
}

pub struct Context {
    pub arguments: Vec<Form>,
    pub guards: BTreeSet<Guard>,
    pub result: Option<Form>,
}

#[derive(Default)]
pub struct Detours {
    /// The body of the current function, and then the loops and switches around the current statement.
    pub around: Vec<Id>,
    /// The variables whose address is taken.
    pub addressed: FxHashSet<Id>,
    /// The members and the globals whose address is taken.
    pub addressed_memory: FxHashSet<Shared>,
    /// The bodies of the switches around the current statement.
    pub switches: Vec<Id>,
    pub held: FxHashMap<Holder, Besides>,
    pub has_grown: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Holder {
    /// A variable, at a jump within this statement.
    Carried {
        within: Id,
        variable: Id,
    },
    Memory(Shared),
}

impl Detours {
    /// Whether anything has been learnt since the last time.
    pub fn take_growth(&mut self) -> bool {
        std::mem::take(&mut self.has_grown)
    }

    pub fn keep(&mut self, holder: Holder, value: &Form) {
        let mut origins = value.origins();
        origins.pointers.retain(|it| matches!(it, Root::Parameter(_) | Root::Static));
        if origins != Besides::default() {
            let known = self.held.entry(holder).or_default();
            let before = known.clone();
            known.add(&origins);
            self.has_grown |= *known != before;
        }
    }

    pub fn recall(&self, holder: &Holder, value: &mut Form) {
        if let Some(known) = self.held.get(holder) {
            value.besides.add(known);
        }
    }
}
