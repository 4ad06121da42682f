//! What the blocks around the current statement declare.

use crate::ast::{Id, Node};
use builder::{Place, Type, Value};
use module::{SiteId, VarId};
use rustc_hash::FxHashMap;

/// What one block declares.
#[derive(Default)]
pub struct Scope<'a> {
    pub typedefs: FxHashMap<&'a str, Type>,
    /// Those of the typedefs that have their own.
    pub alignments: FxHashMap<&'a str, u64>,
    pub tags: FxHashMap<&'a str, Type>,
    pub values: FxHashMap<&'a str, Named>,
    /// The block or the `for`; none for a function's parameters.
    pub statement: Option<&'a Node>,
    pub objects: Vec<BlockObject>,
    /// Whether each of its variables has been written, where a jump may enter it past their declarations.
    pub written_flags: Vec<VarId>,
    pub cleanups: Vec<Cleanup<'a>>,
}

#[derive(Clone)]
pub enum Named {
    Variable(Place),
    Enumerator(Id),
    /// A variable whose declaration is not modelled.
    Unmodelled,
}

#[derive(Clone, Copy)]
pub struct BlockObject {
    pub object: VarId,
    pub site: SiteId,
    /// `None` for a variable array, into whose block no jump leads.
    pub bytes: Option<u64>,
}

impl Scope<'_> {
    /// Whether anything happens where it is left.
    pub fn has_end(&self) -> bool {
        !self.objects.is_empty() || !self.cleanups.is_empty() || !self.written_flags.is_empty()
    }
}

#[derive(Clone)]
pub struct Cleanup<'a> {
    pub function: &'a str,
    pub address: Value,
    /// How many of the function's labels come before the variable.
    pub labels_before: usize,
}
