//! What the resolution of memory operations keeps track of.

use crate::flowgraph::VarId;
use crate::flowgraph::build::Builder;
use crate::flowgraph::build::points_to::PointsTo;
use crate::flowgraph::build::regions::Regions;
use module::{OBJECT, OFFSET, SiteId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// An array member or a row whose address was taken. Pointers carry no bounds, so this remembers where it
/// last lay.
pub struct Window {
    pub(super) sites: Vec<SiteId>,
    pub(super) object: VarId,
    pub(super) start: VarId,
    pub(super) bytes: u64,
}

impl Window {
    pub fn new(builder: &mut Builder, sites: Vec<SiteId>, bytes: u64) -> Self {
        let object = builder.global("object(member)", OBJECT);
        let start = builder.global("offset(member)", OFFSET);
        Self { sites, object, start, bytes }
    }
}

pub struct Bases(pub BTreeMap<SiteId, Base>);

#[derive(Clone, Copy)]
pub struct Base {
    pub(super) address: VarId,
    pub(super) is_chosen: VarId,
}

pub struct Outsiders {
    /// The sites that the program does not define, and those whose addresses it gives away.
    pub(super) known_outside: BTreeSet<SiteId>,
    /// For each function that nothing calls, its name and the sites that it may write.
    pub(super) handlers: Vec<(String, BTreeSet<SiteId>)>,
}

pub struct Resolver<'b, 'a> {
    pub(super) out: &'b mut Builder<'a>,
    pub(super) points_to: PointsTo,
    pub(super) regions: Regions,
    /// The sites that have one object at a time, whose number is the site's.
    pub(super) single: Vec<bool>,
    pub(super) outsiders: Outsiders,
    /// The sites whose objects `free` may be given.
    pub(super) freed: FxHashSet<SiteId>,
    /// By the places of their operations.
    pub(super) windows: FxHashMap<usize, Window>,
    /// For a site with one object at a time, its limit.
    pub(super) own_limits: FxHashMap<SiteId, VarId>,
    /// For each class, the array of its objects' limits.
    pub(super) class_limits: FxHashMap<usize, VarId>,
    /// For each field of an input array, where it went.
    pub(super) fields: FxHashMap<(i64, u64), FieldArray>,
    /// The arrays whose initial cells are too many to list, each with its site.
    pub(super) large_tables: FxHashSet<(SiteId, VarId)>,
    pub(super) bases: Bases,
}

pub struct FieldArray {
    pub(super) array: VarId,
    pub(super) is_bytes: bool,
}
