//! Answers what the surroundings ask about the program.

use super::entry::{Taken, formals, taken_by};
use super::lowerer::{Frame, Lowerer};
use super::undefined::known_name;
use super::variadic::Passing;
use crate::ir::{GlobalId, Linkage, Op};
use crate::link::Role;
use base::{Deadline, Error};
use builder::{FunctionState, Level, Lowered, Type, Value, unsupported};
use module::{Emitter, Expr, FUZZER_ENTRY, FunctionId, Module, Pointer, SiteId};
use surroundings::evidence::Uses;
use surroundings::{Formal, Mentions, Moment, Parts, Program, Prototype, State, Symbol, SymbolId};

fn global_of(symbol: &Symbol) -> GlobalId {
    GlobalId::new(symbol.id.index())
}

impl Lowerer<'_> {
    pub fn symbol_of(&self, id: GlobalId) -> Symbol {
        let global = &self.program.globals[id];
        let is_library = self.program.is_library(id);
        let path = global.at.map(|at| &self.program.paths[at.path].name);
        // Without all its types, a harness could not define it.
        let is_shown =
            global.function().is_none_or(|it| it.parameters.iter().all(|it| it.shown.is_some()));
        let name = if global.is_defined() { &global.name } else { known_name(&global.name) };
        Symbol {
            id: SymbolId::new(id.index()),
            name: name.into(),
            is_function: global.function().is_some(),
            is_defined: global.is_defined(),
            is_static: global.linkage == Linkage::Internal || is_library,
            has_public_alias: false,
            header: path.filter(|&path| **path != *self.program.file_of(id).path).cloned(),
            is_of_system: (is_library || !is_shown) && !surroundings::is_input(name),
            is_pure: global.function().is_some_and(|it| it.attributes.is_pure),
            has_section: global.has_section,
            is_retained: false,
        }
    }

    /// What the function takes, if it is an entry that has no fixed form.
    fn chosen_entry(&self, function: &Symbol) -> Lowered<Option<Vec<Taken>>> {
        if self.out.module.interface.entry != *function.name
            || ["main", FUZZER_ENTRY].contains(&&*function.name)
        {
            return Ok(None);
        }
        match self.program.globals[global_of(function)].function().and_then(taken_by) {
            None => unsupported(
                "a parameter of the entry that is more than numbers, or a container of them",
            ),
            taken => Ok(taken),
        }
    }

    pub fn call_symbol(&mut self, function: &Symbol, mut arguments: Vec<Value>) -> Lowered<Value> {
        let id = global_of(function);
        let convention = self.convention(id)?;
        if arguments.len() < convention.parameters.len() {
            return unsupported(format!("a call of `{}` with too few arguments", function.name));
        }
        let further = arguments.split_off(convention.parameters.len());
        let mut parts = Vec::new();
        for (argument, ty) in arguments.into_iter().zip(&convention.parameters) {
            parts.extend(self.out.convert(argument, ty)?.parts);
        }
        if convention.is_variadic {
            parts.extend(
                self.pass_variable_arguments(
                    further.into_iter().map(|it| (it, Passing::Alone)).collect(),
                )?
                .parts(),
            );
        }
        let mut values = self.emit_call(id, parts)?;
        if let Some(thrown) = values.pop_if(|_| convention.tells_throw) {
            self.after_throw(thrown.scalar()?, id);
        }
        Ok(values.into_iter().next().unwrap_or(Value::VOID))
    }

    /// What becomes of an exception that comes out of a function which the surroundings have called.
    fn after_throw(&mut self, has_thrown: Expr, callee: GlobalId) {
        let is_from_library = self.out.owner != Module::START && self.program.is_model(callee);
        if is_from_library {
            return self.out.escape_if(has_thrown, "an exception that passes the C library");
        }
        let after = self.out.when(has_thrown);
        // Otherwise it was a finding where it was thrown.
        if self.preparer.catchers.are_approximate {
            self.fail("an exception that nothing catches");
        }
        self.out.halt();
        self.out.move_to(after);
    }
}

impl Program for Lowerer<'_> {
    fn state(&mut self) -> &mut State {
        &mut self.surroundings
    }

    fn definitions(&mut self) -> Vec<Symbol> {
        let is_own = |&id: &GlobalId| {
            let global = &self.program.globals[id];
            (global.function().is_some() || global.variable().is_some())
                && global.is_defined()
                && self.program.file_of(id).role != Role::Models
        };
        self.program.globals.keys().filter(is_own).map(|id| self.symbol_of(id)).collect()
    }

    fn symbol(&mut self, name: &str) -> Option<Symbol> {
        self.program.named(name).map(|id| self.symbol_of(id))
    }

    fn function_named(&mut self, name: &str) -> Option<Symbol> {
        self.definitions().into_iter().find(|it| it.is_function && *it.name == *name)
    }

    fn model(&mut self, name: &str) -> Option<Symbol> {
        // More parts may have been read than the program gets.
        let is_served = !Parts::exports(name) || self.surroundings.settings.models.serves(name);
        self.program.models.get(name).filter(|_| is_served).map(|&id| self.symbol_of(id))
    }

    fn addressed_functions(&mut self) -> Vec<Symbol> {
        self.addressed.iter().map(|&id| self.symbol_of(id)).collect()
    }

    fn unbidden(&mut self, moment: Moment) -> Lowered<Vec<Symbol>> {
        let functions = match moment {
            Moment::BeforeEntry => &self.program.constructors,
            Moment::AtExit => &self.program.destructors,
        };
        let own = functions.iter().filter(|&&id| {
            self.program.globals[id].mentioned().chain([id]).any(|it| !self.program.is_library(it))
        });
        if own.map(|&id| self.program.homes[id]).collect::<std::collections::BTreeSet<_>>().len()
            > 1
        {
            self.out
                .note_assumption("the files are initialised in the order in which they were read");
        }
        Ok(functions.iter().map(|&id| self.symbol_of(id)).collect())
    }

    fn require_direct(&self, _: &str) -> Lowered<()> {
        Ok(())
    }

    fn stand_at(&mut self, symbol: &Symbol) {
        self.enter_file_of(global_of(symbol));
        self.out.span = self.span_of_global(global_of(symbol));
    }

    fn prototype(&mut self, function: &Symbol) -> Lowered<Prototype> {
        let id = global_of(function);
        let convention = self.convention(id)?;
        let parameters = match self.chosen_entry(function)? {
            Some(taken) => self.entry_types(&taken)?,
            None => convention.parameters,
        };
        Ok(Prototype {
            result: convention.results.first().cloned().unwrap_or(Type::Void),
            parameters,
        })
    }

    fn formals(&mut self, function: &Symbol) -> Vec<Formal> {
        if let Ok(Some(taken)) = self.chosen_entry(function) {
            return formals(&taken);
        }
        let id = global_of(function);
        let counts = self.preparer.body(id).map(|body| body.use_counts());
        let formal = |(place, parameter): (usize, &crate::ir::Parameter)| Formal {
            name: parameter.name.clone(),
            is_used: counts.as_ref().is_none_or(|counts| counts.raw[place] > 0),
            length: None,
        };
        self.program.globals[id]
            .function()
            .into_iter()
            .flat_map(|it| &it.parameters)
            .enumerate()
            .map(formal)
            .collect()
    }

    fn type_named(&mut self, _: &str) -> Option<Type> {
        None
    }

    fn mentions(&mut self, definition: &Symbol) -> Mentions {
        let global = &self.program.globals[global_of(definition)];
        let mut mentions = Mentions::default();
        let site = |id: GlobalId| self.sites.get(&id).copied();
        mentions.symbols = global
            .mentioned()
            .filter(|&id| self.program.globals[id].is_defined())
            .map(|id| self.symbol_of(id))
            .collect();
        let Some(body) = global.body() else {
            // Nothing is known of a body that is not understood.
            let all = self.sites.values().copied().filter(|_| global.function().is_some());
            mentions.changed = global.mentioned().filter_map(site).chain(all).collect();
            return mentions;
        };
        for instruction in body.instructions() {
            let sites = instruction.operands.iter().filter_map(|it| site(it.global()?));
            match instruction.op {
                Op::Load(_) => mentions.read.extend(sites),
                _ => mentions.changed.extend(sites),
            }
            mentions.calls_through_pointers |=
                matches!(instruction.op, Op::Call(_)) && instruction.callee().is_none();
            mentions.touches_volatile |= matches!(instruction.op, Op::Load(access) | Op::Store(access) if access.is_volatile || access.is_atomic);
        }
        mentions
    }

    fn uses(&mut self, _: &Symbol, parameters: &[Type]) -> Uses {
        Uses::unseen(8 * self.out.pointer_bytes() as u8, parameters.len())
    }

    fn call(&mut self, function: &Symbol, mut arguments: Vec<Value>) -> Lowered<Value> {
        if let Some(taken) = self.chosen_entry(function)? {
            arguments = self.entry_arguments(global_of(function), &taken, arguments)?;
        }
        self.call_symbol(function, arguments)
    }

    fn address(&mut self, symbol: &Symbol) -> Lowered<Pointer> {
        Ok(Pointer::to(self.site_of_global(global_of(symbol))))
    }

    fn site_of(&self, variable: &Symbol) -> Option<SiteId> {
        self.sites.get(&global_of(variable)).copied()
    }

    fn lowered(&self, function: &Symbol, level: Level) -> Option<FunctionId> {
        self.instances.get(&(global_of(function), None, level)).copied()
    }

    fn interruptible(&self) -> Vec<FunctionId> {
        let own = self.instances.iter().filter(|((.., level), _)| *level == Level::Program);
        let mut functions: Vec<_> = own.map(|(_, &id)| id).collect();
        functions.sort_unstable();
        functions
    }

    fn lower_waiting(&mut self, deadline: &Deadline) -> Result<(), Error> {
        while self.surroundings.failure.is_none()
            && let Some(instance) = self.waiting.pop_front()
        {
            self.lower_instance(instance);
            if deadline.has_passed() {
                return Err(Error::OutOfTime);
            }
        }
        self.frame = Frame::default();
        self.out.current = FunctionState::default();
        self.surroundings.failure.take().map_or(Ok(()), Err)
    }
}
