//! The walk over the syntax, and the types that it meets.

use super::state::{Contexts, Detours, Shared, State};
use crate::ast::{Id, Node};
use crate::lower::lowerer::Lowerer;
use builder::{Sizes, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use surroundings::evidence::{Form, Uses};

pub struct Walk<'w, 'a> {
    pub lowerer: &'w mut Lowerer<'a>,
    pub uses: Uses,
    pub state: State,
    /// What the current function returns.
    pub result: Option<Form>,
    pub contexts: Contexts,
    pub detours: Detours,
    /// The parts of parameters that have been stored there.
    pub stored: FxHashMap<Shared, Form>,
    pub stepped: FxHashSet<Shared>,
    pub types: FxHashMap<(usize, &'a str), Type>,
    /// The numbers of the values that no root explains, by expression or by loop and variable.
    pub unknowns: FxHashMap<(Id, Id), usize>,
}

impl<'a> Walk<'_, 'a> {
    pub fn type_of(&mut self, node: &'a Node) -> Type {
        node.kind.ty.as_deref().map_or(Type::Void, |ty| self.type_named(ty.meant(), node))
    }

    /// `void` for a type that has no meaning at file scope.
    pub fn type_named(&mut self, text: &'a str, node: &'a Node) -> Type {
        let lowerer = &mut *self.lowerer;
        let parse = |lowerer: &mut Lowerer<'a>| {
            let is_variable = text.split('[').skip(1).any(|rest| {
                !rest.trim_start_matches(|it: char| it.is_ascii_digit()).starts_with(']')
            });
            if is_variable {
                return Type::Void;
            }
            lowerer.type_in_text(text, node, false).unwrap_or(Type::Void)
        };
        self.types.entry((lowerer.unit, text)).or_insert_with(|| parse(lowerer)).clone()
    }

    pub fn size_of(&mut self, ty: &Type) -> Option<i128> {
        self.lowerer.fixed_size(ty).ok().map(i128::from)
    }

    /// What one step adds to a value of this type.
    pub fn stride(&mut self, ty: &Type) -> Option<i128> {
        match ty {
            Type::Pointer { to, .. } if **to != Type::Void => self.size_of(to),
            _ => Some(1),
        }
    }

    pub fn unknown(&mut self, node: Id, variable: Id) -> usize {
        let next = self.unknowns.len();
        *self.unknowns.entry((node, variable)).or_insert(next)
    }
}
