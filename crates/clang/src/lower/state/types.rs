//! The types that have been met.

use crate::ast::Node;
use crate::lower::nodes::Key;
use builder::{Composite, MemberId, Record, Type};
use module::Cause;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Types<'a> {
    pub parsed: FxHashMap<(usize, &'a str), Type>,
    /// Whether the last type parsed has a name that hides another.
    pub hides: bool,
    pub tags: FxHashMap<Key, Type>,
    /// Each record's unit and declaration, and its layout once that is needed.
    pub records: Vec<(usize, &'a Node, Option<Layout>)>,

    pub enumerators: FxHashMap<Key, i128>,
    /// Each by its part, their number and its kind, with its place among the records.
    pub composites: Vec<((Type, u64, Composite), usize)>,
}

/// The error names what keeps a record from being laid out.
pub type Layout = Result<Rc<Record>, Cause>;

#[derive(Default)]
pub struct Members {
    pub by_node: FxHashMap<Key, MemberId>,
    pub by_declaration: FxHashMap<String, MemberId>,
}
