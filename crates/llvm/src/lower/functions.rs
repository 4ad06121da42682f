//! Functions: their instances, their blocks, and the jumps between those.

use super::lowerer::{Convention, Frame, Instance, Lowerer};
use super::places::Extent;
use super::values::{declared_type, wrapped};
use crate::ir::{BlockId, Body, GlobalId, Instruction, LocalId, Op, Operand, Origin};
use crate::passes::signs;
use base::names::readable;
use base::numbers::IntType;
use builder::{Building, FunctionState, Level, Lowered, Type, Unsupported, Value, unsupported};
use module::{
    Compare, Emitter, Expr, Function, FunctionId, MemoryOp, NodeId, Pointer, Span, Step, Undefined,
};
use std::ops::Range;
use std::rc::Rc;
use typed_index_collections::TiVec;

/// With more functions than this, the calls of one of the library's share an instance.
const MANY_FUNCTIONS: usize = 3000;

/// The nodes that a block has become, and the places of its targets among those of the function.
struct Extents {
    nodes: Range<usize>,
    targets: Range<usize>,
}

impl Lowerer<'_> {
    pub fn convention(&self, id: GlobalId) -> Lowered<Convention> {
        let global = &self.program.globals[id];
        let Some(function) = global.function() else {
            return match &global.kind {
                crate::ir::GlobalKind::Unreadable(cause) => unsupported(cause),
                _ => unsupported("a call of what is no function"),
            };
        };
        Ok(Convention {
            parameters: function
                .parameters
                .iter()
                .map(|it| declared_type(it.scalar, it.shown.as_ref()))
                .collect(),
            results: function
                .results
                .iter()
                .map(|&it| declared_type(it, function.shown_result.as_ref()))
                .collect(),
            tells_throw: self.preparer.throwing.may_throw(id),
            is_variadic: function.is_variadic,
        })
    }

    /// The function in the module. Its body is lowered later.
    pub fn instance(&mut self, id: GlobalId) -> Lowered<FunctionId> {
        let (global, level) = (&self.program.globals[id], self.out.current.level);
        let called_from = self.program.is_library(id).then(|| self.user_span());
        // No fault is a target where branches are covered.
        let is_for_proofs = self.program.is_model(id) && level != Level::Runs;
        let is_shared =
            self.covers && !is_for_proofs || self.out.module.functions.len() > MANY_FUNCTIONS;
        let keys = [(id, called_from, level), (id, None, level)];
        if let Some(&known) =
            keys[..=usize::from(is_shared)].iter().find_map(|key| self.instances.get(key))
        {
            return Ok(known);
        }
        let convention = self.convention(id)?;
        let name = readable(&global.name).into_owned();
        let function = self.out.add_function(&name);
        let caller = std::mem::replace(&mut self.out.owner, function);
        let names =
            global.function().into_iter().flat_map(|it| &it.parameters).map(|it| it.name.as_str());
        let mut parameters = Vec::new();
        for (name, ty) in names.zip(&convention.parameters) {
            let variables = self.out.variables_for(name, ty);
            self.declare(ty, &variables);
            parameters.extend(variables);
        }
        if convention.is_variadic {
            parameters.extend(self.out.pointer_variables("arguments"));
        }
        let results = convention
            .all_results()
            .iter()
            .flat_map(|ty| self.out.variables_for(&format!("{name}()"), ty))
            .collect();
        let declared = self.out.function();
        (declared.parameters, declared.results, declared.called_from) =
            (parameters, results, called_from);
        declared.weight = global.body().map_or(0, Body::size);
        self.out.owner = caller;
        self.instances.insert(keys[usize::from(is_shared)], function);
        let name = if called_from.is_some() { self.out.function_name.clone() } else { name };
        self.waiting.push_back(Instance { global: id, function, name, level });
        Ok(function)
    }

    pub fn lower_instance(&mut self, Instance { global: id, function, name, level }: Instance) {
        let global = &self.program.globals[id];
        self.enter_file_of(id);
        self.out.owner = function;
        self.out.called_from = self.out.function().called_from;
        self.out.function_name = name;
        self.out.made_targets.clear();
        self.out.span = self.out.called_from.unwrap_or_else(|| self.span_of_global(id));
        let may_fold_fused = self.out.dialect.optimises;
        self.out.current =
            FunctionState { level, may_fold_fused, objects: Vec::new(), preamble: Function::ENTRY };
        let start = self.out.node();
        self.out.move_to(start);
        match (self.preparer.body(id), self.convention(id)) {
            (Some(body), Ok(convention)) => self.lower_body(id, body, &convention),
            _ => {
                let cause =
                    global.function().and_then(|it| it.body.as_ref()?.as_ref().err()).cloned();
                let results = self.out.function().results.clone();
                self.out.escape_or_guess(results, cause.unwrap_or_default(), false);
                self.out.finish(Step::Return);
            }
        }
        self.on_entry(|this| this.out.goto(start));
        self.out.finish_function();
        self.out.leave_function();
    }

    pub fn span_of_global(&mut self, id: GlobalId) -> Span {
        let at =
            self.program.globals[id].at.filter(|at| at.line > 0 && !self.program.is_library(id));
        at.map_or(self.out.span, |at| {
            self.places.span(at, Extent::Token, self.program, &mut self.out.module)
        })
    }

    fn enter_body(&mut self, id: GlobalId, body: Rc<Body>, convention: &Convention) {
        let mut frame = Frame {
            signs: self.program.globals[id]
                .function()
                .map(|it| signs(&body, it, self.program))
                .unwrap_or_default(),
            values: vec![None; body.locals.len()].into(),
            definitions: body.definitions().into_iter().map(|it| it.cloned()).collect(),
            users: vec![Vec::new(); body.locals.len()].into(),
            uses_left: body.use_counts(),
            exit: self.out.node(),
            ..Frame::default()
        };
        let mut homes: TiVec<LocalId, _> = vec![Body::ENTRY; body.locals.len()].into();
        for (id, block) in body.blocks.iter_enumerated() {
            for instruction in &block.instructions {
                for local in instruction.operands.iter().filter_map(|it| it.local()) {
                    frame.exported.extend((homes[local] != id).then_some(local));
                    if let Some(Instruction {
                        op: Op::Call(_) | Op::Cast(_) | Op::Load(_) | Op::Offset(_),
                        ..
                    }) = frame.definitions[local]
                    {
                        frame.users[local].push(instruction.clone());
                    }
                }
                instruction.results.iter().for_each(|&result| homes[result] = id);
            }
        }
        let function = self.out.function();
        let (mut parameters, mut results) =
            (function.parameters.iter().copied(), function.results.iter().copied());
        let width = |ty: &Type| if ty.is_pointer() { 2 } else { 1 };
        for (value, ty) in frame.values.iter_mut().zip(&convention.parameters) {
            *value = Some(Value::stored_in(
                ty.clone(),
                &Vec::from_iter(parameters.by_ref().take(width(ty))),
            ));
        }
        frame.variable_arguments = parameters.collect();
        frame.results = convention
            .all_results()
            .into_iter()
            .map(|ty| (ty.clone(), results.by_ref().take(width(&ty)).collect()))
            .collect();
        self.frame = Frame { body, ..frame };
    }

    fn lower_body(&mut self, id: GlobalId, body: Rc<Body>, convention: &Convention) {
        self.enter_body(id, body.clone(), convention);
        let starts: TiVec<BlockId, _> = body.blocks.iter().map(|_| self.out.node()).collect();
        let predecessors = body.predecessors();
        let mut extents = TiVec::<BlockId, Extents>::new();
        self.out.goto(starts[Body::ENTRY]);
        for (id, block) in body.blocks.iter_enumerated() {
            let (first_node, first_target) =
                (self.out.function().nodes.len(), self.out.made_targets.len());
            self.out.move_to(starts[id]);
            self.frame.pending.clear();
            if let Some(first) = block.instructions.iter().find(|it| it.at.line > 0) {
                self.stand_at_instruction(first);
            }
            let is_head = predecessors[id].iter().any(|&from| from >= id);
            self.out.emit(if is_head {
                module::Instruction::Start
            } else {
                module::Instruction::Skip
            });
            for (number, instruction) in block.instructions.iter().enumerate() {
                let next = block.instructions.get(number + 1);
                self.frame.used_next = next
                    .into_iter()
                    .flat_map(|it| &it.operands)
                    .filter_map(|it| it.local())
                    .collect();
                for local in instruction.operands.iter().filter_map(|it| it.local()) {
                    self.frame.uses_left[local] -= 1;
                }
                self.stand_at_instruction(instruction);
                let outcome = match next {
                    Some(_) => self.instruction(instruction),
                    None => self.jump(instruction, &block.next, &starts),
                };
                if let Err(Unsupported(what)) = outcome {
                    self.guess(&instruction.results, what);
                }
            }
            extents.push(Extents {
                nodes: first_node..self.out.function().nodes.len(),
                targets: first_target..self.out.made_targets.len(),
            });
        }
        self.out.move_to(self.frame.exit);
        for object in std::mem::take(&mut self.out.current.objects) {
            self.out.memory(MemoryOp::Release { pointer: Pointer::to(object), is_free: false });
        }
        self.out.finish(Step::Return);
        self.aim_escapes(&body, &extents);
    }

    fn stand_at_instruction(&mut self, instruction: &Instruction) {
        if instruction.at.line > 0 {
            self.out.span =
                self.places.span(instruction.at, Extent::Token, self.program, &mut self.out.module);
            if self.frame.owner.replace(instruction.owner) != Some(instruction.owner) {
                self.out.function_name =
                    readable(&self.program.globals[instruction.owner].name).into();
            }
        }
    }

    /// Gives each escape the targets of the blocks that may follow it.
    fn aim_escapes(&mut self, body: &Body, extents: &TiVec<BlockId, Extents>) {
        let may_go_back = self.out.function().has_landing();
        for (id, extent) in extents.iter_enumerated() {
            let nodes =
                &mut self.out.module.functions[self.out.owner.index()].nodes[extent.nodes.clone()];
            if !nodes.iter().any(|it| it.step.is_escape()) {
                continue;
            }
            let reached = body.reached_from(if may_go_back { Body::ENTRY } else { id });
            let later = extents.iter().zip(reached).filter(|(_, is_reached)| *is_reached);
            let mut targets: Vec<_> = later
                .flat_map(|(it, _)| &self.out.made_targets[it.targets.clone()])
                .copied()
                .collect();
            targets.sort_unstable();
            targets.dedup();
            for node in nodes {
                if let Step::Escape(escape) = &mut node.step {
                    escape.targets.clone_from(&targets);
                }
            }
        }
    }

    fn jump(
        &mut self,
        jump: &Instruction,
        next: &[BlockId],
        starts: &TiVec<BlockId, NodeId>,
    ) -> Lowered<()> {
        let origin = |origin: Origin| match origin {
            Origin::Source(test) if !jump.is_library => Some(test),
            Origin::Source(_) | Origin::Compiler => None,
        };
        match (&jump.op, &jump.operands[..], next) {
            (Op::Goto, _, &[only]) => self.out.goto(starts[only]),
            (&Op::Branch(own), &[condition], &[then, otherwise]) => {
                let holds = wrapped(&self.value(condition)?, IntType::BOOL)?;
                let Some(test) = origin(own).filter(|_| holds.constant().is_none()) else {
                    self.out.branch(holds, starts[then], starts[otherwise]);
                    return Ok(());
                };
                let span = self.span_of_test(condition, jump);
                let then = self.covering((span, test, 0), "true", starts[then]);
                let otherwise = self.covering((span, test, 1), "false", starts[otherwise]);
                self.out.finish(Step::Branch(holds, then, otherwise));
            }
            (Op::Switch(cases, own), &[operand], _) => {
                let value = self.whole(operand)?;
                let Type::Int(ty) = value.ty else { return unsupported("this `switch`") };
                let number = self.out.simple(value).scalar()?;
                let span = self.span_of_test(operand, jump);
                for (side, &block) in next.iter().enumerate() {
                    let mut start = starts[block];
                    if let Some(test) = origin(*own) {
                        let body = self.frame.body.clone();
                        let first = body.blocks[block]
                            .instructions
                            .iter()
                            .find(|it| it.at.line > 0)
                            .filter(|_| side < cases.len());
                        let at = first.map_or(span, |it| {
                            self.places.span(
                                it.at,
                                Extent::Token,
                                self.program,
                                &mut self.out.module,
                            )
                        });
                        start = self.covering(
                            (at, test, side),
                            if side < cases.len() { "taken" } else { "no case" },
                            start,
                        );
                    }
                    let Some(&case) = cases.get(side) else {
                        self.out.goto(start);
                        break;
                    };
                    let otherwise = self.out.node();
                    self.out.branch(
                        Expr::compare(
                            Compare::Equal,
                            ty,
                            number.clone(),
                            Expr::Const(case).cast(ty),
                        ),
                        start,
                        otherwise,
                    );
                    self.out.move_to(otherwise);
                }
            }
            (Op::Return, operands, _) if operands.len() == self.frame.results.len() => {
                for (&operand, (ty, variables)) in operands.iter().zip(self.frame.results.clone()) {
                    let value = self.fitted(operand, &ty)?;
                    self.out.assign_parts(&variables, &value.parts);
                }
                self.out.goto(self.frame.exit);
            }
            (Op::Unreachable, ..) => {
                self.out.require(Expr::Const(0), Undefined::Other);
                self.out.halt();
            }
            _ => return unsupported("a jump that does not fit its function"),
        }
        Ok(())
    }

    /// The jump itself has the place of its statement.
    fn span_of_test(&mut self, tested: Operand, jump: &Instruction) -> Span {
        let definition = tested.local().and_then(|it| self.frame.definitions[it].as_ref());
        let at = definition
            .filter(|it| it.at.line > 0 && it.owner == jump.owner)
            .map_or(jump.at, |it| it.at);
        if at.line > 0 {
            self.out.span = self.places.span(at, Extent::Test, self.program, &mut self.out.module);
        }
        self.out.span
    }
}

impl Convention {
    pub fn all_results(&self) -> Vec<Type> {
        self.results
            .iter()
            .cloned()
            .chain(self.tells_throw.then_some(Type::Int(IntType::BOOL)))
            .collect()
    }
}
