//! Calls through pointers, virtual ones among them.
//!
//! The functions whose addresses are taken, and that take and give just what a call does, are tables that all
//! such calls share: one for each choice of signs.

use super::calls::Invocation;
use super::lowerer::{Convention, Dispatch, Lowerer};
use base::numbers::IntType;
use builder::{Lowered, Type, Unsupported, Value};
use module::{Compare, Emitter, Foreign, Instruction, MemoryOp, NodeId, TableId, Undefined, VarId};
use std::rc::Rc;

/// Where the results of all callees come together.
struct Meeting {
    results: Vec<(Type, Vec<VarId>)>,
    node: NodeId,
}

impl Lowerer<'_> {
    pub fn call_through(&mut self, invocation: &Invocation) -> Lowered<Vec<Value>> {
        let callee = self.value(invocation.instruction.operands[0])?;
        let object = self.out.simple(callee).address()?.object;
        let types: Vec<_> =
            invocation.instruction.results.iter().map(|&it| self.local_type(it)).collect();
        let results =
            types.into_iter().map(|ty| (ty.clone(), self.out.variables_for("tmp", &ty))).collect();
        let meeting = Meeting { results, node: self.out.node() };
        self.out.require(object.clone().is(Compare::NotEqual, 0), Undefined::Null);
        let dispatch = self.dispatch_for(invocation);
        for (convention, table) in &dispatch.tables {
            let arguments = self.arguments(convention, invocation)?;
            let (values, results) = self.results("tmp", convention);
            let was_found = self.out.variable("tmp", IntType::BOOL);
            let call = module::Call { arguments, results }.into();
            self.out.emit(Instruction::CallThrough {
                object: object.clone(),
                table: *table,
                call,
                was_found,
            });
            let next = self.out.when(was_found.into());
            let values = self.as_expected(values, convention, invocation);
            self.meet(&meeting, values);
            self.out.move_to(next);
        }
        for &(site, id) in &dispatch.others {
            let next = self.out.when(object.clone().is(Compare::Equal, site));
            let values = self.invoke(id, invocation, self.targets.pointer_calls.get(&id).copied());
            self.meet(&meeting, values);
            self.out.move_to(next);
        }
        let mut tables = dispatch.tables.iter().map(|&(_, table)| table);
        let first = tables.next();
        let tested = tables.flat_map(|table| &self.out.module[table]).map(|&(site, _)| site);
        let tested = tested.chain(dispatch.others.iter().map(|&(site, _)| site)).collect();
        self.out.memory(MemoryOp::Miscall(object.clone(), tested, first));
        let mut objects = vec![object];
        for &argument in invocation.arguments {
            objects.extend(self.value(argument)?.address().ok().map(|it| it.object));
        }
        let what = self.out.located("a call through a pointer to an unknown function");
        let results =
            meeting.results.iter().flat_map(|(_, variables)| variables).copied().collect();
        self.out.emit(Instruction::Foreign(
            Foreign { what, is_library: false, objects, results, target: None }.into(),
        ));
        self.out.enter(meeting.node);
        Ok(meeting
            .results
            .iter()
            .map(|(ty, variables)| Value::stored_in(ty.clone(), variables))
            .collect())
    }

    fn meet(&mut self, meeting: &Meeting, values: Lowered<Vec<Value>>) {
        let assigned = values.and_then(|values| {
            for ((ty, variables), value) in meeting.results.iter().zip(values) {
                let value = self.out.convert(value, ty)?;
                self.out.assign_parts(variables, &value.parts);
            }
            Ok(())
        });
        if let Err(Unsupported(what)) = assigned {
            self.out.escape_or_guess(
                meeting.results.iter().flat_map(|(_, variables)| variables).copied().collect(),
                what,
                false,
            );
        }
        self.out.goto(meeting.node);
    }

    fn dispatch_for(&mut self, invocation: &Invocation) -> Rc<Dispatch> {
        let scalars = self.scalars(invocation);
        if let Some(known) = self.dispatches.get(&scalars) {
            return known.clone();
        }
        let (mut tables, mut others) = (Vec::<(Convention, module::Table)>::new(), Vec::new());
        for id in self.addressed.clone() {
            let global = &self.program.globals[id];
            let is_exact = global.function().is_some_and(|it| {
                (it.is_variadic || it.parameters.len() == scalars.0.len())
                    && it.results == scalars.1
            });
            // It stands in the tables of virtual functions of all types.
            let is_pure = *global.name == *"__cxa_pure_virtual";
            let Some(mut convention) = self
                .convention(id)
                .ok()
                .filter(|_| (is_exact || is_pure) && self.fits(id, invocation))
            else {
                continue;
            };
            let site = self.site_of_global(id);
            match self.out.module.site(site).function {
                Some(function)
                    if is_exact
                        && !convention.is_variadic
                        && !self.targets.watched.contains(&id) =>
                {
                    for ty in convention
                        .parameters
                        .iter_mut()
                        .chain(&mut convention.results)
                        .filter(|it| it.is_pointer())
                    {
                        *ty = Type::Void.pointer();
                    }
                    match tables.iter_mut().find(|(own, _)| *own == convention) {
                        Some((_, table)) => table.push((site, function)),
                        None => tables.push((convention, vec![(site, function)])),
                    }
                }
                _ => others.push((site, id)),
            }
        }
        let add = |(convention, mut table): (Convention, module::Table)| {
            table.sort_unstable();
            self.out.module.tables.push(table);
            (convention, TableId::new(self.out.module.tables.len() - 1))
        };
        let dispatch = Rc::new(Dispatch { tables: tables.into_iter().map(add).collect(), others });
        self.dispatches.insert(scalars, dispatch.clone());
        dispatch
    }
}
