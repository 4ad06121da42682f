//! Calls through pointers.
//!
//! The functions whose addresses are taken, and that take and give just what a call does, are one
//! table that all such calls share. The few others that a call may mean are tested one by one.

use crate::ast::Syntax;
use crate::lower::linking::names::is_replaceable;
use crate::lower::lowerer::Lowerer;
use crate::lower::state::functions::{Dispatch, Passed};
use crate::lower::state::symbols::Linked;
use base::numbers::IntType;
use builder::{Lowered, Type, Value, unsupported};
use module::{
    Compare, Emitter, Expr, Foreign, Instruction, MemoryOp, SiteId, TableId, Undefined, VarId,
};
use std::rc::Rc;
use surroundings::Surroundings;

/// With more functions than this whose types only resemble a call's, none of them is tested.
const MOST_MISFITS: usize = 16;

impl<'a> Lowerer<'a> {
    pub fn call_through(&mut self, pointer: Value, arguments: Vec<Value>) -> Lowered<Value> {
        let Type::Function(result) = pointer.ty.element()? else {
            return unsupported("a call of what is no function");
        };
        let object = pointer.address()?.object;
        let results = self.out.variables_for("tmp", &result);
        let after = self.out.node();
        self.out.require(object.clone().is(Compare::NotEqual, 0), Undefined::Null);
        let dispatch = self.dispatch_for(&result, &arguments);
        if let Some(table) = dispatch.table {
            let passed = arguments.iter().flat_map(|argument| argument.parts.clone()).collect();
            let call = Box::new(module::Call { arguments: passed, results: results.clone() });
            let was_found = self.out.variable("tmp", IntType::BOOL);
            let object = object.clone();
            self.out.emit(Instruction::CallThrough { object, table, call, was_found });
            let next = self.out.node();
            self.out.branch(was_found.into(), after, next);
            self.out.move_to(next);
        }
        for &(site, function) in &dispatch.others {
            let next = self.out.when(object.clone().is(Compare::Equal, site));
            self.or_escape(|this| {
                this.refuse_misfit(function, &result, &arguments)?;
                let own_result = this.result_type(function)?;
                let call = this.bare_call(
                    function.node.name(),
                    Some(function),
                    arguments.clone(),
                    own_result,
                );
                let value =
                    this.invoke(call, &[], this.targets.of_pointer_call(function.node.name()))?;
                let value = this.convert(value, &result)?;
                this.out.assign_parts(&results, &value.parts);
                Ok(())
            });
            self.out.goto(after);
            self.out.move_to(next);
        }
        if let Some(site) = self.surroundings.callback() {
            let next = self.out.when(object.clone().is(Compare::Equal, site));
            self.or_escape(|this| Surroundings::of(this).call_back(&result, &results));
            self.out.goto(after);
            self.out.move_to(next);
        }
        self.call_unknown(object, &dispatch, &arguments, results.clone());
        self.out.enter(after);
        Ok(Value::stored_in((*result).clone(), &results))
    }

    /// A call through a pointer of another type converts nothing.
    fn refuse_misfit(
        &mut self,
        function: Linked<'a>,
        result: &Type,
        arguments: &[Value],
    ) -> Lowered<()> {
        let name = function.node.name();
        if !self.out.covers_corruption() || !function.defined || self.targets.watches(name) {
            return Ok(());
        }
        let passed = Passed::all(result, arguments.iter().map(|argument| &argument.ty));
        let is_misread = |(own, passed): (&Passed, &Passed)| match (own, passed) {
            (Passed::Int(own), Passed::Int(passed)) if own.bits >= 32 => own.bits != passed.bits,
            (Passed::Int(_) | Passed::Float(_), Passed::Int(_) | Passed::Float(_)) => own != passed,
            _ => false,
        };
        if self.passes_as(function)?.iter().zip(&passed).any(is_misread) {
            return unsupported(format!("a call of `{name}` through a pointer of another type"));
        }
        Ok(())
    }

    fn call_unknown(
        &mut self,
        object: Expr,
        missed: &Dispatch,
        arguments: &[Value],
        results: Vec<VarId>,
    ) {
        let tested = missed.others.iter().map(|(site, _)| *site).collect();
        self.out.memory(MemoryOp::Miscall(object.clone(), tested, missed.table));
        let given = arguments.iter().filter_map(|argument| argument.address().ok());
        self.out.emit(Instruction::Foreign(Box::new(Foreign {
            what: self.out.located("a call through a pointer to an unknown function"),
            is_library: false,
            objects: given.map(|pointer| pointer.object).chain([object]).collect(),
            results,
            target: None,
        })));
    }

    fn dispatch_for(&mut self, result: &Type, arguments: &[Value]) -> Rc<Dispatch<'a>> {
        let passed = Passed::all(result, arguments.iter().map(|argument| &argument.ty));
        let is_plain =
            !passed.contains(&Passed::Otherwise) && !passed[1..].contains(&Passed::Nothing);
        if let Some(known) = self.dispatches.get(&passed).filter(|_| is_plain) {
            return known.clone();
        }
        let (mut fitting, mut misfits) = (Vec::new(), Vec::new());
        for (unit, name) in self.targets.addressed_functions.clone() {
            let Some(function) = self.in_file_scope(unit, |this| this.linked(&name)) else {
                continue;
            };
            if !self.accepts(function, arguments) {
                continue;
            }
            let fits = !function.defined
                || self.targets.watches(&name)
                || self.passes_as(function).is_ok_and(|own| own == passed);
            if fits {
                fitting.push((unit, function));
            } else {
                misfits.push((unit, function));
            }
        }
        if misfits.len() > MOST_MISFITS {
            misfits.clear();
        }
        let (mut table, mut others) = (Vec::new(), Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        let fitting = fitting.into_iter().map(|candidate| (candidate, is_plain));
        for ((unit, function), fits) in fitting.chain(misfits.into_iter().map(|it| (it, false))) {
            let Some(site) = self.site_of_function(unit, function) else { continue };
            if !seen.insert(site) {
                continue;
            }
            let body = self.out.module.site(site).function;
            match body {
                Some(id) if fits && self.is_called_plainly(unit, function) => {
                    table.push((site, id))
                }
                _ => others.push((site, function)),
            }
        }
        let dispatch = Rc::new(Dispatch { table: self.add_table(table), others });
        self.dispatches.insert(passed, dispatch.clone());
        dispatch
    }

    fn add_table(&mut self, mut table: module::Table) -> Option<TableId> {
        if table.is_empty() {
            return None;
        }
        table.sort_unstable();
        self.out.module.tables.push(table);
        Some(TableId::new(self.out.module.tables.len() - 1))
    }

    fn site_of_function(&mut self, unit: usize, function: Linked<'a>) -> Option<SiteId> {
        let address = self.in_file_scope(unit, |this| this.global(function.node.name())?.address());
        Some(SiteId::of(address.ok()?.object.constant()?))
    }

    fn passes_as(&mut self, function: Linked<'a>) -> Lowered<Vec<Passed>> {
        Ok(Passed::all(&self.result_type(function)?, self.parameter_types(function)?.iter()))
    }

    /// Whether a call of the function is nothing but that.
    fn is_called_plainly(&mut self, unit: usize, function: Linked<'a>) -> bool {
        let name = function.node.name();
        !self.targets.watches(name)
            && !self.in_file_scope(unit, |this| this.never_returns(name))
            && !is_replaceable(function.node)
            && !self.reads_variable_arguments(function)
    }

    fn accepts(&mut self, function: Linked<'a>, arguments: &[Value]) -> bool {
        let Ok(types) = self.parameter_types(function) else { return false };
        let is_open = function.node.kind.ty.as_ref().is_some_and(|ty| {
            ty.qual_type.contains("...)") || !function.defined && ty.qual_type.ends_with("()")
        });
        let is_alike = |(ty, argument): (&Type, &Value)| {
            std::mem::discriminant(ty) == std::mem::discriminant(&argument.ty)
        };
        (types.len() == arguments.len() || is_open && types.len() < arguments.len())
            && types.iter().zip(arguments).all(is_alike)
    }
}
