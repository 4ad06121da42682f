//! What is known of the function that is being lowered.

use crate::ast::Id;
use builder::Place;
use module::{NodeId, SiteId, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

/// What is known of the function that is being lowered.
#[derive(Default)]
pub struct Frame {
    /// For a variable that may be read before it is written, the variable that says whether it has been.
    pub written_flags: FxHashMap<VarId, VarId>,
    /// The objects of the `const` locals whose initialisers are being lowered.
    pub being_initialised: Vec<VarId>,
    /// The labels whose statements have been lowered, in order.
    pub passed_labels: Vec<Id>,
    pub locals: FxHashSet<Id>,
    pub places: FxHashMap<Id, Place>,
    /// The variables whose address is taken.
    pub addressed: FxHashSet<Id>,
    /// Those that it assigns to, if the program uses `setjmp`.
    pub assigned: Vec<Id>,
    /// The structs, unions and enumerations that it declares.
    pub tags: FxHashSet<Id>,
    pub has_jumps: bool,

    pub labels: FxHashMap<Id, NodeId>,
    pub breaks: Vec<Jump>,
    pub continues: Vec<Jump>,

    pub variable_arguments: Vec<VarId>,
    pub label_addresses: LabelAddresses,
    pub statements: Vec<Boundary>,

    pub exit: NodeId,
    pub result: Option<Place>,
}

#[derive(Clone, Copy)]
pub struct Jump {
    pub to: NodeId,
    /// How many scopes it stays within.
    pub depth: usize,
}

/// The labels of a function whose addresses are taken. They are offsets in one object.
#[derive(Default)]
pub struct LabelAddresses {
    pub site: SiteId,
    pub labels: Vec<Id>,
    /// The tests that the function's computed `goto`s share, and the address that they test.
    pub shared: Option<(NodeId, [VarId; 2])>,
}

/// How much had been lowered when a statement of the function's outermost block began.
#[derive(Clone, Copy)]
pub struct Boundary {
    pub nodes: usize,
    pub made_targets: usize,
}
