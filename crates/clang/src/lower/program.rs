//! Answers what the surroundings ask about the program.

use super::control::functions::parameters;
use super::linking::names::is_of_system;
use super::lowerer::Lowerer;
use super::nodes::contains;
use super::state::frame::Frame;
use super::state::symbols::{Linked, Static, Symbols};
use crate::ast::{Kind, Node, Syntax};
use crate::type_effects::names_in_lengths;
use base::{Deadline, Error};
use builder::{FunctionState, Level, Lowered, Type, Value};
use module::{FunctionId, Pointer, SiteId};
use surroundings::evidence::Uses;
use surroundings::{Formal, Mentions, Moment, Program, Prototype, State, Symbol};

impl<'a> Lowerer<'a> {
    pub fn symbol_of(&mut self, linked: Linked<'a>) -> Symbol {
        let Linked { unit, node, defined } = linked;
        let Symbols { described, ids, .. } = &mut self.symbols;
        let id = *ids.entry((unit, node.id)).or_insert_with(|| described.push_and_get_key(linked));
        let declared = self.units[unit].1.values.get(node.name());
        Symbol {
            id,
            name: node.name().into(),
            is_function: node.is(Kind::FunctionDecl),
            is_defined: defined,
            is_static: declared.is_some_and(|it| it.is_static),
            has_public_alias: self.symbols.publicly_aliased.contains(&(unit, node.id)),
            header: node.kind.loc.file.clone().filter(|_| node.kind.loc.included),
            is_of_system: is_of_system(node, self.options),
            is_pure: node.has(Kind::ConstAttr) || node.has(Kind::PureAttr),
            has_section: node.has(Kind::SectionAttr),
            is_retained: node.has(Kind::UsedAttr),
        }
    }

    fn linked_as(&self, symbol: &Symbol) -> Linked<'a> {
        self.symbols.described[symbol.id]
    }
}

impl Program for Lowerer<'_> {
    fn state(&mut self) -> &mut State {
        &mut self.surroundings
    }

    fn definitions(&mut self) -> Vec<Symbol> {
        let mut definitions = Vec::new();
        for (unit, (file, index)) in
            self.units.iter().enumerate().filter(|(_, (file, _))| !file.model)
        {
            for node in &file.root.inner {
                let declared = index.values.get(node.name());
                let defined = declared.is_some_and(|it| it.strength > 0 && it.node.id == node.id);
                if defined || node.body().is_some() || node.kind.init.is_some() {
                    definitions.push(Linked { unit, node, defined });
                }
            }
        }
        definitions.into_iter().map(|it| self.symbol_of(it)).collect()
    }

    fn symbol(&mut self, name: &str) -> Option<Symbol> {
        self.linked(name).map(|it| self.symbol_of(it))
    }

    fn function_named(&mut self, name: &str) -> Option<Symbol> {
        let function = (0..self.units.len()).find_map(|unit| {
            self.in_file_scope(unit, |this| this.linked(name)).filter(|it| it.node.body().is_some())
        });
        function.map(|it| self.symbol_of(it))
    }

    fn model(&mut self, name: &str) -> Option<Symbol> {
        self.modelled(name).map(|it| self.symbol_of(it))
    }

    fn addressed_functions(&mut self) -> Vec<Symbol> {
        let names = self.targets.addressed_functions.clone().into_iter();
        names
            .filter_map(|(unit, name)| self.in_file_scope(unit, |this| this.symbol(&name)))
            .collect()
    }

    fn unbidden(&mut self, moment: Moment) -> Lowered<Vec<Symbol>> {
        let functions = self.by_priority(match moment {
            Moment::BeforeEntry => Kind::ConstructorAttr,
            Moment::AtExit => Kind::DestructorAttr,
        })?;
        Ok(functions.into_iter().map(|it| self.symbol_of(it)).collect())
    }

    fn require_direct(&self, name: &str) -> Lowered<()> {
        self.symbols.require_direct(name)
    }

    fn stand_at(&mut self, symbol: &Symbol) {
        let Linked { unit, node, .. } = self.linked_as(symbol);
        self.enter_unit(unit);
        self.out.span = self.span(node);
    }

    fn prototype(&mut self, function: &Symbol) -> Lowered<Prototype> {
        let function = self.linked_as(function);
        Ok(Prototype {
            parameters: self.parameter_types(function)?,
            result: self.result_type(function)?,
        })
    }

    fn formals(&mut self, function: &Symbol) -> Vec<Formal> {
        let function = self.linked_as(function).node;
        let formal = |parameter: &Node| {
            let names_it = |part: &Node| {
                part.reference().is_some_and(|named| named.id == parameter.id)
                    || names_in_lengths(part).any(|name| name == parameter.name())
            };
            Formal {
                name: parameter.name().into(),
                is_used: contains(function, names_it),
                length: self.declared_length(function, parameter),
            }
        };
        parameters(function).map(formal).collect()
    }

    fn type_named(&mut self, typedef: &str) -> Option<Type> {
        let typedef = *self.units[self.unit].1.typedefs.get(typedef)?;
        self.typedef_type(typedef).ok()
    }

    fn mentions(&mut self, definition: &Symbol) -> Mentions {
        let Linked { unit, node, .. } = self.linked_as(definition);
        self.in_file_scope(unit, |this| this.find_mentions(node))
    }

    fn uses(&mut self, entry: &Symbol, parameters: &[Type]) -> Uses {
        let entry = self.linked_as(entry);
        self.in_file_scope(entry.unit, |this| this.find_uses(entry, parameters))
    }

    fn call(&mut self, function: &Symbol, arguments: Vec<Value>) -> Lowered<Value> {
        self.call_defined(self.linked_as(function), arguments)
    }

    fn address(&mut self, symbol: &Symbol) -> Lowered<Pointer> {
        self.in_file_scope(self.linked_as(symbol).unit, |this| this.global(&symbol.name)?.address())
    }

    fn site_of(&self, variable: &Symbol) -> Option<SiteId> {
        let Linked { unit, node, .. } = self.linked_as(variable);
        self.site_of_static(&Static::Defined((unit, node.id)))
    }

    fn lowered(&self, function: &Symbol, level: Level) -> Option<FunctionId> {
        let Linked { unit, node, .. } = self.linked_as(function);
        self.instances.by_key.get(&((unit, node.id), None, level)).copied()
    }

    fn interruptible(&self) -> Vec<FunctionId> {
        self.instances.of_program()
    }

    fn lower_waiting(&mut self, deadline: &Deadline) -> Result<(), Error> {
        while self.surroundings.failure.is_none() && self.lower_next_instance() {
            if deadline.has_passed() {
                return Err(Error::OutOfTime);
            }
        }
        self.frame = Frame::default();
        self.out.current = FunctionState::default();
        self.scopes.clear();
        self.surroundings.failure.take().map_or(Ok(()), Err)
    }
}
