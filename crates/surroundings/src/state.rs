//! What the surroundings keep between the calls that a front end makes of them.

use crate::entry::shape::Shape;
use crate::evidence::Uses;
use crate::library::models::Parts;
use crate::symbol::Symbol;
use base::Error;
use builder::{Place, Type};
use module::{Cause, FunctionId, Pointer, SiteId, TargetId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

/// What the user and the front end say before anything is lowered.
#[derive(Default)]
pub struct Settings {
    pub entry: Option<String>,
    pub shapes: Vec<Shape>,
    /// The functions that may run before any access to a volatile object.
    pub interrupts: Vec<String>,
    /// The parts of the library's models that the program gets.
    pub models: Parts,
    /// What may change the meaning of any code, or run some before or after the entry.
    pub unmodelled: Option<Cause>,
    /// What stops proofs, and no search.
    pub doubt: Option<Cause>,
}

#[derive(Default)]
pub struct State {
    pub settings: Settings,
    /// The first error, which ends the lowering.
    pub failure: Option<Error>,
    pub(crate) definitions: Vec<Symbol>,
    /// Those of the library's functions that the program defines itself.
    pub(crate) replaced: OnceCell<Vec<&'static str>>,
    pub(crate) entry: Option<Symbol>,
    pub(crate) standard_input: Option<Pointer>,
    /// It stands for all that has run before the entry.
    pub(crate) earlier_calls: Option<FunctionId>,
    /// It stands for what other handlers may do where the compiler is told that memory changes.
    pub(crate) barrier: Option<FunctionId>,
    /// Whether a function without a body may call the program's.
    pub(crate) is_called_from_outside: bool,
    pub(crate) interrupts: Interrupts,
    pub(crate) leaks: Leaks,
    pub(crate) shapes: Shapes,
}

#[derive(Default)]
pub struct Leaks {
    pub count: Option<Place>,
    /// Whether the entry may free what its caller has allocated.
    pub is_given_blocks: bool,
    pub sites: Vec<(SiteId, TargetId)>,
    /// It asks about each site.
    pub search: Option<FunctionId>,
}

#[derive(Default)]
pub struct Interrupts {
    pub named: Vec<Symbol>,
    pub presumed: Vec<Symbol>,
    /// It runs any of those, any number of times.
    pub runner: Option<FunctionId>,
    /// Whether the program has masked them. `None` where it never does.
    pub mask: Option<Place>,
}

#[derive(Default)]
pub struct Shapes {
    /// `None` where the entry's parameters have a fixed form.
    pub mentioned: Option<FxHashSet<String>>,
    /// The parameters that are or lead to a struct, with that.
    pub parameter_records: FxHashSet<(String, usize)>,
    /// The places of the user's statements that have met their pointers.
    pub used_statements: FxHashSet<usize>,
    /// The nested arrays' sites, by the name of their pointer, and those that have no fields yet.
    pub sites: FxHashMap<String, SiteId>,
    pub unfilled: Vec<(SiteId, Type)>,
    pub callback: Option<SiteId>,
    pub uses: Uses,
}

impl State {
    /// The site of the function that an entry is given in a run, if it is given one.
    pub fn callback(&self) -> Option<SiteId> {
        self.shapes.callback
    }
}
