//! What a front end tells of the names at file scope.

use crate::entry::shape::ShapeLength;
use builder::Type;
use module::SiteId;
use rustc_hash::FxHashSet;
use std::rc::Rc;
use std::sync::Arc;

base::typed_indices!(SymbolId);

/// A function or a variable at file scope.
#[derive(Clone)]
pub struct Symbol {
    pub id: SymbolId,
    pub name: Rc<str>,
    pub is_function: bool,
    pub is_defined: bool,
    pub is_static: bool,
    /// Whether an alias with external linkage stands for it.
    pub has_public_alias: bool,
    /// The header that declares it, unless the file itself does.
    pub header: Option<Arc<str>>,
    /// Whether a system header or the compiler declares it.
    pub is_of_system: bool,
    /// Whether a compiler may make one call of two.
    pub is_pure: bool,
    pub has_section: bool,
    /// Whether an attribute keeps it though nothing uses it.
    pub is_retained: bool,
}

impl Symbol {
    pub fn is_exported(&self) -> bool {
        self.is_defined && !self.is_static
    }
}

pub struct Prototype {
    pub parameters: Vec<Type>,
    pub result: Type,
}

/// A parameter of the entry.
pub struct Formal {
    pub name: String,
    pub is_used: bool,
    /// What stands in the brackets of its declaration.
    pub length: Option<ShapeLength>,
}

/// What one body or initialiser names, whether or not it is lowered.
#[derive(Default)]
pub struct Mentions {
    pub symbols: Vec<Symbol>,
    /// The sites that it assigns, or takes the address of.
    pub changed: Vec<SiteId>,
    /// The sites whose values it uses.
    pub read: Vec<SiteId>,
    /// The names of members.
    pub members: FxHashSet<String>,
    pub calls_through_pointers: bool,
    pub touches_volatile: bool,
}
