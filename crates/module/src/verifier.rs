//! Checks the rules of form that the engines take for granted, in linear time.
//!
//! A module that breaks one is a fault of the front end or of a pass. Without this check, an engine might
//! read it in a way of its own, and give a wrong verdict.

use super::{
    Call, Cell, Expr, Function, FunctionId, Instruction, MemoryOp, Module, NodeId, Point, Step,
    TargetId, VarId,
};
use crate::indices::SiteId;

/// A rule that a module breaks, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flaw {
    pub at: Point,
    pub rule: Rule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Each node, variable, function, site, table, source and target that is named exists.
    NamesExist,
    /// Each node but the entry follows an earlier one. Loops are found by the edges that lead back.
    NodesAreInOrder,
    ParametersAreNotAssigned,
    /// A call has an argument for each parameter, and no more results than its callee.
    CallsFitCallees,
    /// A number is loaded and stored as one part, and a pointer as two.
    PartsFitCells,
    /// An [`Instruction::IsRun`] is followed at once by the test of its answer.
    IsRunIsTested,
}

impl Module {
    pub fn verify(&self) -> Result<(), Flaw> {
        self.function_ids().try_for_each(|id| self.verify_function(id))
    }

    fn verify_function(&self, id: FunctionId) -> Result<(), Flaw> {
        let function = &self[id];
        let flaw_at = |node, rule| Flaw { at: Point { function: id, node }, rule };
        let mut interface = function.parameters.iter().chain(&function.results);
        if function.nodes.is_empty() || !interface.all(|&variable| function.has(variable)) {
            return Err(flaw_at(Function::ENTRY, Rule::NamesExist));
        }
        let mut verifier = Verifier::new(self, function);
        for node in function.node_ids() {
            verifier.check_node(node).map_err(|rule| flaw_at(node, rule))?;
        }
        Ok(())
    }
}

impl Function {
    fn has(&self, variable: VarId) -> bool {
        variable.index() < self.variables.len()
    }
}

struct Verifier<'m> {
    module: &'m Module,
    function: &'m Function,
    is_parameter: Vec<bool>,
    /// For each node, whether one that has been checked leads to it.
    is_led_to: Vec<bool>,
}

impl<'m> Verifier<'m> {
    fn new(module: &'m Module, function: &'m Function) -> Self {
        let mut is_parameter = vec![false; function.variables.len()];
        for parameter in &function.parameters {
            is_parameter[parameter.index()] = true;
        }
        let mut is_led_to = vec![false; function.nodes.len()];
        is_led_to[Function::ENTRY.index()] = true;
        Self { module, function, is_parameter, is_led_to }
    }

    fn check_node(&mut self, node: NodeId) -> Result<(), Rule> {
        require(self.is_led_to[node.index()], Rule::NodesAreInOrder)?;
        let step = &self.function[node].step;
        for next in step.successors() {
            *self.is_led_to.get_mut(next.index()).ok_or(Rule::NamesExist)? = true;
        }
        match step {
            Step::Do(instruction, next) => {
                self.check_operands(instruction)?;
                self.check_instruction(instruction, *next)
            }
            Step::Branch(condition, ..) => self.check_expression(condition),
            Step::Escape(escape) => self.check_targets(&escape.targets),
            Step::Return | Step::Halt => Ok(()),
        }
    }

    fn check_operands(&self, instruction: &Instruction) -> Result<(), Rule> {
        let operands = instruction.operands();
        for expression in operands.read {
            self.check_expression(expression)?;
        }
        for &variable in operands.written.into_iter().chain(operands.updated) {
            require(self.function.has(variable), Rule::NamesExist)?;
            require(!self.is_parameter[variable.index()], Rule::ParametersAreNotAssigned)?;
        }
        Ok(())
    }

    fn check_expression(&self, expression: &Expr) -> Result<(), Rule> {
        if let Expr::Var(variable) = *expression {
            return require(self.function.has(variable), Rule::NamesExist);
        }
        expression.operands().iter().try_for_each(|operand| self.check_expression(operand))
    }

    fn check_instruction(&self, instruction: &Instruction, next: NodeId) -> Result<(), Rule> {
        match instruction {
            Instruction::Target(target) => self.check_targets(&[*target]),
            Instruction::Foreign(call) => self.check_targets(call.target.as_slice()),
            Instruction::Input(_, source) => {
                require(source.index() < self.module.sources.len(), Rule::NamesExist)
            }
            Instruction::IsRun { .. } => {
                require(matches!(self.function[next].step, Step::Branch(..)), Rule::IsRunIsTested)
            }
            Instruction::Call(callee, call) => self.check_call(*callee, call),
            Instruction::CallThrough { table, call, .. } => {
                let table = self.module.tables.get(table.index()).ok_or(Rule::NamesExist)?;
                table.iter().try_for_each(|&(site, callee)| {
                    self.check_site(site)?;
                    self.check_call(callee, call)
                })
            }
            Instruction::Memory(operation) => self.check_memory_operation(operation),
            Instruction::Skip
            | Instruction::Start
            | Instruction::Assign(..)
            | Instruction::IsUnusual(_)
            | Instruction::Require(..)
            | Instruction::Unmodelled { .. }
            | Instruction::Copy(_)
            | Instruction::Fill(_)
            | Instruction::Apart(_)
            | Instruction::PointerTo { .. }
            | Instruction::SetJump { .. }
            | Instruction::LongJump { .. } => Ok(()),
        }
    }

    fn check_memory_operation(&self, operation: &MemoryOp) -> Result<(), Rule> {
        let parts_of = |cell| if cell == Cell::Pointer { 2 } else { 1 };
        match operation {
            MemoryOp::Load(parts, access) => {
                require(parts.len() == parts_of(access.cell), Rule::PartsFitCells)
            }
            MemoryOp::Store { access, parts, .. } => {
                require(parts.len() == parts_of(access.cell), Rule::PartsFitCells)
            }
            MemoryOp::Allocate { site, .. }
            | MemoryOp::Renew { site, .. }
            | MemoryOp::Revive { site, .. }
            | MemoryOp::IsLost(_, site, _) => self.check_site(*site),
            // The others have only operands.
            _ => Ok(()),
        }
    }

    fn check_call(&self, callee: FunctionId, call: &Call) -> Result<(), Rule> {
        let callee = self.module.functions.get(callee.index()).ok_or(Rule::NamesExist)?;
        let fits = call.arguments.len() == callee.parameters.len()
            && call.results.len() <= callee.results.len();
        require(fits, Rule::CallsFitCallees)
    }

    fn check_site(&self, site: SiteId) -> Result<(), Rule> {
        require((1..=self.module.sites.len()).contains(&site.index()), Rule::NamesExist)
    }

    fn check_targets(&self, targets: &[TargetId]) -> Result<(), Rule> {
        let exists = |target: &TargetId| target.index() < self.module.targets.len();
        require(targets.iter().all(exists), Rule::NamesExist)
    }
}

fn require(holds: bool, rule: Rule) -> Result<(), Rule> {
    if holds { Ok(()) } else { Err(rule) }
}

#[cfg(test)]
mod tests {
    use super::{Call, Cell, Expr, Function, Instruction, MemoryOp, Module, NodeId, Rule, Step};
    use crate::{Access, Node, Pointer, Span, TargetId, VarId, Variable};
    use base::numbers::IntType;

    const PARAMETER: VarId = VarId::new(0);
    const LOCAL: VarId = VarId::new(1);

    fn broken_rule(steps: Vec<Step>) -> Option<Rule> {
        let variable =
            Variable { name: "x".into(), ty: IntType::I64, is_offset: false, declared: true };
        let function = Function {
            nodes: steps.into_iter().map(|step| Node { step, span: Span::default() }).collect(),
            variables: vec![variable; 2],
            parameters: vec![PARAMETER],
            ..Function::default()
        };
        let module = Module { functions: vec![function], ..Module::default() };
        module.verify().err().map(|flaw| flaw.rule)
    }

    fn broken_by(instruction: Instruction) -> Option<Rule> {
        broken_rule(vec![Step::Do(instruction, NodeId::new(1)), Step::Return])
    }

    fn call_with(arguments: Vec<Expr>) -> Instruction {
        Instruction::Call(Module::START, Box::new(Call { arguments, results: Vec::new() }))
    }

    fn load_of(cell: Cell) -> Instruction {
        let pointer = Pointer { object: PARAMETER.into(), offset: 0.into() };
        let access = Access { pointer, cell, label: String::new(), within: None, is_atomic: false };
        Instruction::Memory(Box::new(MemoryOp::Load(vec![LOCAL], access)))
    }

    #[test]
    fn an_instruction_that_keeps_the_rules_passes() {
        assert_eq!(broken_by(Instruction::Assign(LOCAL, PARAMETER.into())), None);
        assert_eq!(broken_by(call_with(vec![LOCAL.into()])), None);
        assert_eq!(broken_by(load_of(Cell::Int(IntType::I64))), None);
    }

    #[test]
    fn each_broken_rule_is_named() {
        let missing = Expr::from(VarId::new(2)).plus(1);
        let cases = [
            (Instruction::Assign(LOCAL, missing), Rule::NamesExist),
            (Instruction::Target(TargetId::new(0)), Rule::NamesExist),
            (Instruction::Assign(PARAMETER, 1.into()), Rule::ParametersAreNotAssigned),
            (call_with(Vec::new()), Rule::CallsFitCallees),
            (load_of(Cell::Pointer), Rule::PartsFitCells),
            (Instruction::IsRun { to: LOCAL }, Rule::IsRunIsTested),
        ];
        for (instruction, rule) in cases {
            assert_eq!(broken_by(instruction), Some(rule));
        }
    }

    #[test]
    fn nodes_must_exist_and_be_in_order() {
        let jump = |to| Step::Do(Instruction::Skip, NodeId::new(to));
        assert_eq!(broken_rule(vec![jump(1), jump(1)]), None);
        assert_eq!(broken_rule(vec![jump(1)]), Some(Rule::NamesExist));
        assert_eq!(broken_rule(vec![jump(2), Step::Return, jump(1)]), Some(Rule::NodesAreInOrder));
    }
}
