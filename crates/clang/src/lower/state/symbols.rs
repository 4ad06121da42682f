//! What is known of the names at file scope.

use crate::ast::Node;
use crate::lower::nodes::Key;
use builder::{Lowered, unsupported};
use rustc_hash::{FxHashMap, FxHashSet};
use surroundings::SymbolId;
use typed_index_collections::TiVec;

/// A function or a variable at file scope.
#[derive(Clone, Copy)]
pub struct Linked<'a> {
    pub unit: usize,
    pub node: &'a Node,
    pub defined: bool,
}

/// What makes two uses mean the same object.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Static {
    Defined(Key),
    /// By its name, which all files share.
    Undefined(String),
    /// By its text, and by the pool in which equal ones are sure to be merged.
    String(String),
}

#[derive(Default)]
pub struct Symbols<'a> {
    /// The names that linking by name would get wrong.
    pub indirect: FxHashSet<&'a str>,
    /// The names with a declaration that is not understood, and why.
    pub doubtful: FxHashMap<&'a str, String>,
    /// For each alias, the units that declare it, and what it stands for there.
    pub aliases: FxHashMap<&'a str, Vec<Alias<'a>>>,
    /// The constructors and the destructors.
    pub unbidden: Vec<Linked<'a>>,
    /// The units whose `getopt` stops at the first operand.
    pub with_posix_getopt: FxHashSet<usize>,
    /// The functions whose X/Open variant a unit's headers choose.
    pub of_x_open: FxHashSet<(usize, &'a str)>,
    /// The functions that some unit's headers replace by those of C23.
    pub of_c23: FxHashSet<&'a str>,
    /// By unit and name.
    pub never_returning: FxHashSet<(usize, &'a str)>,
    /// The definitions that an alias with external linkage stands for.
    pub publicly_aliased: FxHashSet<Key>,
    /// Those that the surroundings have been told of.
    pub described: TiVec<SymbolId, Linked<'a>>,
    pub ids: FxHashMap<Key, SymbolId>,
}

pub struct Alias<'a> {
    pub is_static: bool,
    pub meant: Linked<'a>,
}

impl Symbols<'_> {
    /// Fails unless the name means the one function or variable that bears it.
    pub fn require_direct(&self, name: &str) -> Lowered<()> {
        if self.indirect.contains(name) {
            return unsupported(format!("`{name}`, which is an alias or has several versions,"));
        }
        self.doubtful.get(name).map_or(Ok(()), unsupported)
    }
}
