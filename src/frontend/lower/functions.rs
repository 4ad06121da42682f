//! Copies of functions: one for each call while the budget lasts, and then one for all.

use super::names::{Linked, Scope};
use super::places::Place;
use super::understood::understand;
use super::values::Value;
use super::{Key, Lowerer, contains};
use crate::flowgraph::{Function, FunctionId, Instruction, NodeId, Span, Step, VarId};
use crate::frontend::ast::{Id, Kind, Node, Syntax};
use crate::frontend::builder::{MemoryOp, Pointer};
use crate::frontend::types::{Lowered, Type, unsupported};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many AST nodes may be lowered in all before calls start to share their callees.
const COPY_BUDGET: usize = 60_000;

#[derive(Default)]
pub struct Instances<'a> {
    all: Vec<Instance<'a>>,
    lowered: usize,
    first: FxHashMap<Key, FunctionId>,
    spent: usize,
}

#[derive(Clone)]
struct Instance<'a> {
    function: Linked<'a>,
    caller: Option<FunctionId>,
    called_from: Option<Span>,
    parameters: Vec<(Type, Vec<VarId>)>,
    result: Type,
    /// The address at which an aggregate is returned.
    slot: Vec<VarId>,
    /// The address of the variable arguments, where they are read.
    variable_arguments: Vec<VarId>,
}

/// What is known of the function that is being lowered.
#[derive(Default)]
pub struct Frame {
    pub locals: FxHashSet<Id>,
    pub places: FxHashMap<Id, Place>,
    /// The variables whose address is taken.
    pub addressed: FxHashSet<Id>,
    pub has_jumps: bool,
    pub labels: FxHashMap<Id, NodeId>,
    pub breaks: Vec<Jump>,
    pub continues: Vec<Jump>,
    /// The objects that end with the call.
    pub objects: Vec<VarId>,
    pub variable_arguments: Vec<VarId>,
    /// Where the code that runs before the body ends so far.
    preamble: NodeId,
    exit: NodeId,
    result: Option<Place>,
}

#[derive(Clone, Copy)]
pub struct Jump {
    pub to: NodeId,
    /// How many scopes it stays within.
    pub depth: usize,
}

impl Instances<'_> {
    /// Whether anything calls the function.
    pub fn has(&self, function: Key) -> bool {
        self.first.contains_key(&function)
    }
}

pub fn parameters(function: &Node) -> impl Iterator<Item = &Node> {
    function.inner.iter().filter(|part| part.is(Kind::ParmVarDecl))
}

impl<'a> Lowerer<'a> {
    pub(super) fn result_type(&mut self, function: Linked<'a>) -> Lowered<Type> {
        if let Type::Function(result) = self.global_type(function)? {
            Ok((*result).clone())
        } else {
            unsupported("a call of what is no function")
        }
    }

    pub(super) fn parameter_types(&mut self, function: Linked<'a>) -> Lowered<Vec<Type>> {
        self.in_file_scope(function.unit, |this| {
            parameters(function.node).map(|parameter| this.written_type(parameter)).collect()
        })
    }

    pub(super) fn call_defined(
        &mut self,
        function: Linked<'a>,
        mut arguments: Vec<Value>,
    ) -> Lowered<Value> {
        let id = self.instance(function)?;
        let Instance { parameters, result, variable_arguments, .. } =
            self.instances.all[id.index()].clone();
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
            let results = self.variables_for(&format!("{}()", function.node.name()), &result);
            (Value::stored_in(result, &results), results)
        };
        self.out.emit(Instruction::Call { function: id, arguments: passed, results });
        Ok(value)
    }

    fn instance(&mut self, function: Linked<'a>) -> Lowered<FunctionId> {
        let (all, key) = (&self.instances.all, (function.unit, function.node.id));
        let mut callers = std::iter::successors(self.out.owner, |id| all[id.index()].caller);
        let recursive =
            callers.find(|id| std::ptr::eq(all[id.index()].function.node, function.node));
        if let Some(known) = recursive.or(self
            .instances
            .first
            .get(&key)
            .copied()
            .filter(|_| self.instances.spent > COPY_BUDGET))
        {
            return Ok(known);
        }
        let (types, result) = (self.parameter_types(function)?, self.result_type(function)?);
        let id = FunctionId::new(self.instances.all.len());
        let caller = self.out.owner.replace(id);
        let named = parameters(function.node).zip(types);
        let parameters: Vec<_> = named
            .map(|(parameter, ty)| (self.variables_for(parameter.name(), &ty), ty))
            .map(|(variables, ty)| (ty, variables))
            .collect();
        let returned = self.variables_for(&format!("{}()", function.node.name()), &result);
        let (slot, results) =
            if result.is_aggregate() { (returned, Vec::new()) } else { (Vec::new(), returned) };
        let variable_arguments = match self.reads_variable_arguments(function.node) {
            true => self.out.pointer_variables("arguments"),
            false => Vec::new(),
        };
        let named = parameters.iter().flat_map(|(_, variables)| variables);
        let all_parameters = variable_arguments.iter().chain(named).chain(&slot).copied().collect();
        let entry = self.out.node();
        self.out.program.functions.push(Function {
            name: function.node.name().into(),
            entry,
            parameters: all_parameters,
            results,
        });
        self.out.owner = caller;
        let called_from = self.units[function.unit]
            .0
            .model
            .then(|| self.out.called_from.unwrap_or(self.out.span));
        self.instances.all.push(Instance {
            function,
            caller,
            called_from,
            parameters,
            result,
            slot,
            variable_arguments,
        });
        self.instances.first.entry(key).or_insert(id);
        function.node.visit(&mut |_| {
            self.instances.spent += 1;
            true
        });
        Ok(id)
    }

    /// Lowers the body of the next copy that has none; false when all have one.
    pub(super) fn lower_next_instance(&mut self) -> bool {
        let id = FunctionId::new(self.instances.lowered);
        let Some(instance) = self.instances.all.get(id.index()).cloned() else { return false };
        self.instances.lowered += 1;
        let Linked { unit, node, .. } = instance.function;
        (self.unit, self.out.owner, self.out.called_from, self.scopes) =
            (unit, Some(id), instance.called_from, vec![Scope::default()]);
        self.out.span = self.span(node);
        if instance.called_from.is_none() {
            self.out.function_name = node.name().into();
        } else if let Some(user) =
            std::iter::successors(Some(id), |id| self.instances.all[id.index()].caller)
                .find(|id| self.instances.all[id.index()].called_from.is_none())
        {
            self.out.function_name = self.out.program[user].name.clone();
        }
        let Function { entry, results, .. } = self.out.program[id].clone();
        let result = match Value::stored_in(instance.result.clone(), &instance.slot).address() {
            Ok(slot) => Place::at(instance.result.clone(), slot),
            Err(_) => Place {
                ty: instance.result.clone(),
                home: super::places::Home::Variables(results.clone()),
            },
        };
        let has_jumps =
            contains(node, |part| matches!(part.kind.kind, Kind::GotoStmt | Kind::SwitchStmt));
        let (body, exit) = (self.out.node(), self.out.node());
        self.frame = Frame {
            addressed: addressed(node),
            has_jumps,
            variable_arguments: instance.variable_arguments.clone(),
            preamble: entry,
            exit,
            result: Some(result),
            ..Frame::default()
        };
        self.out.cursor = body;
        if self.units[unit].0.effects_in_parameters.contains(&node.id) {
            self.out.escape("a side effect in the length of a parameter");
        } else if self.units[unit].0.misled_by_unseen_tags.contains(&node.id) {
            self.out
                .escape("a type, in a file that defines one within an expression or a parameter");
        }
        for (parameter, (passed, variables)) in parameters(node).zip(&instance.parameters) {
            self.or_escape(|this| {
                understand(parameter)?;
                let ty = this.evaluated_type(parameter)?;
                let place = this.local(parameter, ty, false)?;
                this.store(&place, Value::stored_in(passed.clone(), variables)).map(drop)
            });
        }
        node.body().into_iter().for_each(|body| self.statement(body));
        match results[..] {
            [status] if node.name() == "main" => self.out.assign(status, 0),
            _ => self.uninitialise(&results),
        }
        self.out.enter(exit);
        for object in std::mem::take(&mut self.frame.objects) {
            self.out.memory(MemoryOp::Release(Pointer::to(object), false));
        }
        self.out.finish(Step::Return(id));
        self.on_entry(|this| this.out.goto(body));
        true
    }

    /// Appends to the code that runs before the function's body.
    pub(super) fn on_entry(&mut self, work: impl FnOnce(&mut Self)) {
        if self.out.owner.is_none() {
            return work(self);
        }
        let resume = std::mem::replace(&mut self.out.cursor, self.frame.preamble);
        work(self);
        self.frame.preamble = std::mem::replace(&mut self.out.cursor, resume);
    }

    pub(super) fn leave(&mut self, value: Option<&'a Node>) -> Lowered<()> {
        match (value.map(|value| self.value(value)).transpose()?, self.frame.result.clone()) {
            (Some(value), Some(result)) => drop(self.store(&result, value)?),
            _ => self
                .out
                .owner
                .into_iter()
                .for_each(|id| self.uninitialise(&self.out.program[id].results.clone())),
        }
        self.out.goto(self.frame.exit);
        Ok(())
    }
}

fn addressed(function: &Node) -> FxHashSet<Id> {
    let mut found = FxHashSet::default();
    function.visit(&mut |part| {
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
