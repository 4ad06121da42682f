//! How the code uses the pointers and integers that the entry is given.
//!
//! One walk over the syntax, into callees, keeps each value as a linear form and each test that
//! guards it. It notes the accesses through each pointer, and which integers bound them. The result
//! is evidence for a shape, which the report states. A test that it misses would narrow the inputs, so
//! `detours` also follows what each value may be past jumps and through memory.

mod calls;
mod detours;
mod evidence;
mod expressions;
mod forms;
mod guards;
mod statements;

pub use evidence::Uses;
pub use forms::Root;

use crate::ast::{Id, Kind, Node, Syntax};
use crate::lower::Lowerer;
use crate::lower::control::functions::parameters;
use crate::lower::linking::names::Linked;
use crate::types::Type;
use forms::Form;
use guards::Guard;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

const MOST_ROUNDS: usize = 6;

/// Gives the members of a struct the same numbers in each file that declares it.
#[derive(Default)]
pub struct Members {
    numbers: FxHashMap<(usize, Id), usize>,
    /// By the tag and the names of the members up to this one.
    by_declaration: FxHashMap<String, usize>,
}

impl Members {
    pub fn root(&self, unit: usize, member: Id) -> Option<Root> {
        self.numbers.get(&(unit, member)).copied().map(Root::Member)
    }

    fn add(&mut self, unit: usize, record: &Node) {
        let mut declaration = record.name().to_owned();
        for field in record.parts().filter(|it| it.is(Kind::FieldDecl)) {
            declaration = format!("{declaration} {}", field.name());
            let next = self.by_declaration.len();
            let number = *self.by_declaration.entry(declaration.clone()).or_insert(next);
            self.numbers.insert((unit, field.id), number);
        }
    }
}

/// What is known at a point of a function.
#[derive(Clone, Default)]
struct State {
    variables: FxHashMap<Id, Form>,
    guards: BTreeSet<Guard>,
    /// Whether a jump has left, so that the next statement is not reached from here.
    has_left: bool,
}

/// Memory that all functions share.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Shared {
    Member(Root),
    Global(Box<str>),
    /// All arrays of pointers, and all variables whose address is taken.
    Addressed,
}

struct Walk<'w, 'a> {
    lowerer: &'w mut Lowerer<'a>,
    uses: Uses,
    state: State,
    /// What the current function returns.
    result: Option<Form>,
    contexts: calls::Contexts,
    detours: detours::Detours,
    /// The parts of parameters that have been stored there.
    stored: FxHashMap<Shared, Form>,
    stepped: FxHashSet<Shared>,
    types: FxHashMap<(usize, &'a str), Type>,
    /// The numbers of the values that no root explains, by expression or by loop and variable.
    unknowns: FxHashMap<(Id, Id), usize>,
}

impl<'a> Lowerer<'a> {
    pub fn find_uses(&mut self, entry: Linked<'a>, types: &[Type]) -> Uses {
        let word_bits = 8 * self.options.pointer_bytes() as u8;
        let mut uses = Uses::default();
        for (number, (unit, _)) in self.units.iter().enumerate() {
            unit.root.visit(&mut |node| {
                if node.is(Kind::RecordDecl) {
                    uses.members.add(number, node);
                }
                matches!(node.kind.kind, Kind::TranslationUnitDecl | Kind::RecordDecl)
            });
        }
        let argument = |(place, (_, ty)): (usize, (_, &Type))| Form::of(Root::Parameter(place), ty);
        let arguments: Vec<_> =
            parameters(entry.node).zip(types).enumerate().map(argument).collect();
        // The walk reads every type at file scope, so lowering must not find what it has laid out.
        let known_types = std::mem::take(&mut self.types);
        let mut walk = Walk {
            lowerer: self,
            uses,
            state: State::default(),
            result: None,
            contexts: Default::default(),
            detours: Default::default(),
            stored: Default::default(),
            stepped: Default::default(),
            types: Default::default(),
            unknowns: Default::default(),
        };
        // The first round finds what shared memory holds, and the second uses that.
        for round in 0..MOST_ROUNDS {
            if !walk.detours.take_growth() && round >= 2 {
                break;
            }
            walk.uses = Uses::new(std::mem::take(&mut walk.uses.members), word_bits);
            walk.contexts = Default::default();
            walk.enter(entry, arguments.clone());
            for function in walk.lowerer.symbols.unbidden.clone() {
                walk.enter_with_any(function);
            }
        }
        let uses = walk.uses;
        self.types = known_types;
        uses
    }
}

impl<'a> Walk<'_, 'a> {
    fn type_of(&mut self, node: &'a Node) -> Type {
        node.kind.ty.as_deref().map_or(Type::Void, |ty| self.type_named(ty.meant(), node))
    }

    /// `void` for a type that has no meaning at file scope.
    fn type_named(&mut self, text: &'a str, node: &'a Node) -> Type {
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

    fn size_of(&mut self, ty: &Type) -> Option<i128> {
        self.lowerer.fixed_size(ty).ok().map(i128::from)
    }

    /// What one step adds to a value of this type.
    fn stride(&mut self, ty: &Type) -> Option<i128> {
        match ty {
            Type::Pointer { to, .. } if **to != Type::Void => self.size_of(to),
            _ => Some(1),
        }
    }

    fn unknown(&mut self, node: Id, variable: Id) -> usize {
        let next = self.unknowns.len();
        *self.unknowns.entry((node, variable)).or_insert(next)
    }
}

impl State {
    fn join(&mut self, other: State) {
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
