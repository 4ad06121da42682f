//! Functions: their parameters, their calls, and the frame of the one that is being lowered.

use super::assembly::variables_in_memory;
use crate::ast::{Id, Kind, Node, Syntax};
use crate::lower::computing::float_uses::has_sum_of_product;
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::contains;
use crate::lower::state::frame::Frame;
use crate::lower::state::functions::Instance;
use crate::lower::state::scopes::Scope;
use crate::lower::state::symbols::Linked;
use crate::lower::understood::understand;
use crate::omitted::Omitted;
use builder::{
    Building, FunctionState, Level, Lowered, Place, Sizes, Storage, Type, Value, unsupported,
};
use module::{
    Call, Emitter, Expr, Function, FunctionId, Instruction, MemoryOp, Pointer, Step, Undefined,
};
use rustc_hash::FxHashSet;

pub fn parameters(function: &Node) -> impl Iterator<Item = &Node> {
    function.inner.iter().filter(|part| part.is(Kind::ParmVarDecl))
}

impl<'a> Lowerer<'a> {
    pub fn result_type(&mut self, function: Linked<'a>) -> Lowered<Type> {
        if let Type::Function(result) = self.global_type(function)? {
            Ok((*result).clone())
        } else {
            unsupported("a call of what is no function")
        }
    }

    pub fn parameter_types(&mut self, function: Linked<'a>) -> Lowered<Vec<Type>> {
        self.in_file_scope(function.unit, |this| {
            parameters(function.node).map(|parameter| this.written_type(parameter)).collect()
        })
    }

    pub fn call_defined(
        &mut self,
        function: Linked<'a>,
        mut arguments: Vec<Value>,
    ) -> Lowered<Value> {
        let id = self.instance(function)?;
        let Instance { parameters, result, variable_arguments, .. } =
            self.instances.all[&id].clone();
        if arguments.len() < parameters.len() {
            return unsupported(format!(
                "a call of `{}` with too few arguments",
                function.node.name()
            ));
        }
        let mut passed = Vec::new();
        if !variable_arguments.is_empty() {
            passed = self.pass_variable_arguments(arguments.split_off(parameters.len()))?.parts();
        }
        for (place, argument) in arguments.into_iter().enumerate() {
            self.note_temporary(&argument.ty);
            passed.extend(
                self.convert(argument, parameters.get(place).map_or(&Type::Void, |(ty, _)| ty))?
                    .parts,
            );
        }
        let (value, results) = if result.is_aggregate() {
            let slot = self.automatic_object("result", result.clone(), false)?.address()?;
            passed.extend(slot.clone().parts());
            (Value::pointer(result, slot), Vec::new())
        } else {
            let results = self.out.variables_for(&format!("{}()", function.node.name()), &result);
            (Value::stored_in(result, &results), results)
        };
        self.out.emit(Instruction::Call(id, Box::new(Call { arguments: passed, results })));
        Ok(value)
    }

    /// A compiler may copy a struct of this type, and that copy again to where a callee finds it.
    pub fn note_temporary(&mut self, ty: &Type) {
        if ty.is_aggregate()
            && let Ok(bytes) = self.fixed_size(ty)
        {
            self.out.function().temporary_bytes += 2 * bytes;
        }
    }

    /// The function in the module. Its body is lowered later.
    pub fn instance(&mut self, function: Linked<'a>) -> Lowered<FunctionId> {
        let is_model = self.units[function.unit].0.model;
        let called_from = is_model.then(|| self.out.called_from.unwrap_or(self.out.span));
        // No fault is a target where branches are covered, so the calls share a model that only runs follow.
        let is_shared = self.options.cover && self.out.current.level == Level::Runs;
        let key = (
            (function.unit, function.node.id),
            called_from.filter(|_| !is_shared),
            self.out.current.level,
        );
        if let Some(&known) = self.instances.by_key.get(&key) {
            return Ok(known);
        }
        let (types, result) = (self.parameter_types(function)?, self.result_type(function)?);
        let id = self.out.add_function(function.node.name());
        let caller = std::mem::replace(&mut self.out.owner, id);
        let mut passed = Vec::new();
        for (parameter, ty) in parameters(function.node).zip(types) {
            let variables = self.out.variables_for(parameter.name(), &ty);
            passed.push((ty, variables));
        }
        let returned = self.out.variables_for(&format!("{}()", function.node.name()), &result);
        let (slot, results) =
            if result.is_aggregate() { (returned, Vec::new()) } else { (Vec::new(), returned) };
        let variable_arguments = if self.reads_variable_arguments(function) {
            self.out.pointer_variables("arguments").into()
        } else {
            Vec::new()
        };
        let named = passed.iter().flat_map(|(_, variables)| variables);
        let declared = self.out.function();
        declared.parameters =
            variable_arguments.iter().chain(named).chain(&slot).copied().collect();
        declared.results = results;
        declared.called_from = called_from;
        function.node.visit(&mut |_| {
            declared.weight += 1;
            true
        });
        self.out.owner = caller;
        let name =
            if is_model { self.out.function_name.clone() } else { function.node.name().into() };
        let instance = Instance {
            function,
            name,
            level: self.out.current.level,
            parameters: passed,
            result,
            slot,
            variable_arguments,
        };
        self.instances.all.insert(id, instance);
        self.instances.by_key.insert(key, id);
        self.instances.waiting.push_back(id);
        Ok(id)
    }

    /// Lowers the body of the next function that has none; false when all have one.
    pub fn lower_next_instance(&mut self) -> bool {
        let Some(id) = self.instances.waiting.pop_front() else { return false };
        let instance = self.instances.all[&id].clone();
        let Linked { unit, node, .. } = instance.function;
        self.enter_unit(unit);
        self.scopes = vec![Scope::default()];
        self.out.owner = id;
        self.out.called_from = self.out.function().called_from;
        self.out.span = self.span(node);
        self.out.function_name = instance.name.clone();
        self.out.made_targets.clear();
        let results = self.out.function().results.clone();
        let result = match Value::stored_in(instance.result.clone(), &instance.slot).address() {
            Ok(slot) => Place::at(instance.result.clone(), slot),
            Err(_) => {
                Place { ty: instance.result.clone(), storage: Storage::Variables(results.clone()) }
            }
        };
        let has_jumps =
            contains(node, |part| matches!(part.kind.kind, Kind::LabelStmt | Kind::SwitchStmt));
        let (body, exit) = (self.out.node(), self.out.node());
        let mut tags = FxHashSet::default();
        node.visit(&mut |part| {
            tags.extend(
                matches!(part.kind.kind, Kind::RecordDecl | Kind::EnumDecl).then_some(part.id),
            );
            true
        });
        self.out.current = FunctionState {
            level: instance.level,
            may_fold_fused: self.out.dialect.optimises && has_sum_of_product(node),
            objects: Vec::new(),
            preamble: Function::ENTRY,
        };
        self.frame = Frame {
            tags,
            assigned: if self.out.features.set_jump {
                super::jumps::assigned_variables(node)
            } else {
                Vec::new()
            },
            addressed: addressed(node, &self.units[unit].0.omitted),
            has_jumps,
            variable_arguments: instance.variable_arguments.clone(),
            label_addresses: self.label_addresses(node),
            exit,
            result: Some(result),
            ..Frame::default()
        };
        self.out.cursor = body;
        if self.units[unit].0.effects_in_parameters.contains(&node.id) {
            self.out.escape("a side effect in the length of a parameter");
        } else if self.units[unit].0.misled_by_unseen_tags.contains(&node.id) {
            self.out.escape("a type that is defined within an expression or a parameter");
        }
        for (parameter, (passed, variables)) in parameters(node).zip(&instance.parameters) {
            self.or_escape(|this| {
                understand(parameter)?;
                let ty = this.evaluated_type(parameter)?;
                let place = this.local(parameter, ty, false)?;
                this.store(&place, Value::stored_in(passed.clone(), variables))?;
                this.end_initialising(&place);
                Ok(())
            });
        }
        if let Some(body) = node.body() {
            self.statement(body);
        }
        match results[..] {
            [status] if node.name() == "main" => self.out.assign(status, 0),
            [] => {}
            _ => {
                let what = "whether the result of a function that ends without `return` is used";
                self.out.doubt(Expr::Const(1), Undefined::Uninitialised, what);
                self.uninitialise(&results);
            }
        }
        self.out.enter(exit);
        for object in std::mem::take(&mut self.out.current.objects) {
            self.out.memory(MemoryOp::Release { pointer: Pointer::to(object), is_free: false });
        }
        self.out.finish(Step::Return);
        self.on_entry(|this| this.out.goto(body));
        self.aim_escapes(node);
        self.out.finish_function();
        self.out.leave_function();
        true
    }

    pub fn leave(&mut self, value: Option<&'a Node>) -> Lowered<()> {
        match (value.map(|value| self.value(value)).transpose()?, self.frame.result.clone()) {
            (Some(value), Some(result)) => drop(self.store(&result, value)?),
            _ => {
                let results = self.out.function().results.clone();
                self.uninitialise(&results);
            }
        }
        self.run_cleanups(0);
        self.out.goto(self.frame.exit);
        Ok(())
    }
}

fn addressed(function: &Node, omitted: &Omitted) -> FxHashSet<Id> {
    let mut found = FxHashSet::default();
    // What is volatile keeps its value across a `longjmp`, as memory does.
    let has_landing =
        contains(function, |part| part.callee().is_some_and(super::jumps::is_set_jump));
    function.visit(&mut |part| {
        let is_kept =
            has_landing && part.kind.ty.as_ref().is_some_and(|ty| ty.is_qualified("volatile"));
        if matches!(part.kind.kind, Kind::VarDecl | Kind::ParmVarDecl)
            && (is_kept || part.has(Kind::CleanupAttr))
        {
            found.insert(part.id);
        }
        if let Some(assembly) = omitted.assembly.get(&part.id) {
            found.extend(variables_in_memory(part, assembly));
        }
        if part.is(Kind::UnaryOperator) && part.opcode() == "&" {
            found.extend(
                part.inner
                    .first()
                    .and_then(|operand| operand.bare().reference())
                    .map(|named| named.id),
            );
        }
        true
    });
    found
}
