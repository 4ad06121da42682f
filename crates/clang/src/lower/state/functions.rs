//! The functions that have been called, by name or through a pointer.

use super::symbols::Linked;
use crate::lower::nodes::Key;
use base::numbers::IntType;
use builder::{Level, Type};
use module::{FunctionId, SiteId, Span, TableId, ValueType, VarId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Instances<'a> {
    /// Those that have no body yet.
    pub waiting: std::collections::VecDeque<FunctionId>,
    pub all: FxHashMap<FunctionId, Instance<'a>>,
    /// A model has one for each place where the user's code calls into the library.
    pub by_key: FxHashMap<(Key, Option<Span>, Level), FunctionId>,
}

#[derive(Clone)]
pub struct Instance<'a> {
    pub function: Linked<'a>,
    /// That of the user's function in which its targets stand.
    pub name: String,
    pub level: Level,
    pub parameters: Vec<(Type, Vec<VarId>)>,
    pub result: Type,
    /// The address at which an aggregate is returned.
    pub slot: Vec<VarId>,
    /// The address of the variable arguments, where they are read.
    pub variable_arguments: Vec<VarId>,
}

impl Instances<'_> {
    /// Whether anything calls the function.
    pub fn has(&self, function: Key) -> bool {
        [Level::Program, Level::Interrupt]
            .into_iter()
            .any(|level| self.by_key.contains_key(&(function, None, level)))
    }

    /// Those that a handler may interrupt.
    pub fn of_program(&self) -> Vec<FunctionId> {
        let own = self.all.iter().filter(|(_, instance)| instance.level == Level::Program);
        let mut functions: Vec<_> = own.map(|(id, _)| *id).collect();
        functions.sort_unstable();
        functions
    }
}

/// By how the result and then each argument is passed.
pub type Dispatches<'a> = FxHashMap<Vec<Passed>, Rc<Dispatch<'a>>>;

pub struct Dispatch<'a> {
    pub table: Option<TableId>,
    /// Each with its site.
    pub others: Vec<(SiteId, Linked<'a>)>,
}

/// How a value is passed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Passed {
    Nothing,
    Int(IntType),
    Float(base::numbers::Float),
    Pointer,
    Otherwise,
}

impl Passed {
    pub fn of(ty: &Type) -> Self {
        match ty.scalar() {
            Some(ValueType::Int(ty)) => Self::Int(ty),
            Some(ValueType::Float(float)) => Self::Float(float),
            None if ty.is_pointer() => Self::Pointer,
            None if *ty == Type::Void => Self::Nothing,
            None => Self::Otherwise,
        }
    }

    pub fn all<'t>(result: &'t Type, arguments: impl Iterator<Item = &'t Type>) -> Vec<Self> {
        std::iter::once(result).chain(arguments).map(Self::of).collect()
    }
}
