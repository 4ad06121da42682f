//! A flowgraph under construction, whose memory operations are still abstract.

pub use super::operations::*;
use crate::flowgraph::{
    Expr, FunctionId, Instruction, NodeId, Program, Source, SourceId, SourceKind, Span, Step,
    Target, TargetId, TargetKind, Undefined, ValueType, VarId, Variable,
};
use crate::term::IntType;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Builder {
    pub program: Program,
    /// The node that the next instruction fills.
    pub cursor: NodeId,
    pub span: Span,
    pub owner: Option<FunctionId>,
    pub function_name: String,
    /// Where the user's code calls the library model that is being lowered.
    pub called_from: Option<Span>,
    pub checks: Vec<Undefined>,
    pub sites: Vec<Site>,
    pub operations: Vec<(NodeId, MemoryOp, Context)>,
    pub offsets: Vec<VarId>,
    pub sharing: Sharing,
    /// Set once, before all else: see [`SourceKind::Unusual`].
    unusual: Option<VarId>,
    check_targets: FxHashMap<(Span, Undefined), TargetId>,
}

/// Where a memory operation was lowered.
#[derive(Clone)]
pub struct Context {
    pub owner: Option<FunctionId>,
    pub function_name: String,
    pub called_from: Option<Span>,
}

impl Builder {
    pub fn node(&mut self) -> NodeId {
        self.program.add_node(Step::Halt, self.span)
    }

    /// Fills the current node. What follows is unreachable until the cursor is moved.
    pub fn finish(&mut self, step: Step) {
        let cursor = self.cursor;
        self.program[cursor] = crate::flowgraph::Node { step, span: self.span };
        self.cursor = self.node();
    }

    pub fn emit(&mut self, instruction: Instruction) {
        let next = NodeId::new(self.program.nodes.len());
        self.finish(Step::Do(instruction, next));
    }

    pub fn assign(&mut self, variable: VarId, value: impl Into<Expr>) {
        self.emit(Instruction::Assign(variable, value.into()));
    }

    pub fn goto(&mut self, node: NodeId) {
        self.finish(Step::Do(Instruction::Skip, node));
    }

    /// Falls through to `node` and goes on from there.
    pub fn enter(&mut self, node: NodeId) {
        self.goto(node);
        self.cursor = node;
    }

    /// A branch that the source does not show.
    pub fn branch(&mut self, condition: Expr, then: NodeId, otherwise: NodeId) {
        let node = self.cursor;
        self.finish(Step::Branch(condition, then, otherwise));
        self.program[node].span.length = 0;
    }

    /// Starts code that runs only if `condition` holds; [`Self::enter`] the result to end it.
    pub fn when(&mut self, condition: Expr) -> NodeId {
        let (then, after) = (self.node(), self.node());
        self.branch(condition, then, after);
        self.cursor = then;
        after
    }

    pub fn end_if(&mut self, condition: Expr, step: Step) {
        let after = self.when(condition);
        self.finish(step);
        self.cursor = after;
    }

    pub fn assume(&mut self, condition: Expr) {
        self.end_if(condition.negated(), Step::Halt);
    }

    pub fn escape_step(&mut self, what: &str) -> Step {
        Step::Escape(self.located(what).into())
    }

    pub fn escape(&mut self, what: &str) {
        let step = self.escape_step(what);
        self.finish(step);
    }

    pub fn unmodelled(&mut self, writes: Vec<VarId>, what: &str, essential: bool) {
        let what = self.located(what).into();
        self.emit(Instruction::Unmodelled { writes, what, essential });
    }

    fn located(&self, what: &str) -> String {
        format!("{what} at {}", self.program.place(self.called_from.unwrap_or(self.span)))
    }

    /// Adds to what the report says that its verdicts assume.
    pub fn note_assumption(&mut self, assumption: impl Into<String>) {
        let (assumptions, assumption) =
            (&mut self.program.interface.assumptions, assumption.into());
        if !assumptions.contains(&assumption) {
            assumptions.push(assumption);
        }
    }

    /// The behaviour is undefined unless `holds`; if that kind is checked, its failure is a target.
    pub fn require(&mut self, holds: Expr, kind: Undefined) {
        if holds.constant().is_some_and(|value| value != 0) {
            return;
        } else if !self.checks.contains(&kind) {
            let node = self.cursor;
            self.emit(Instruction::Require(holds, kind));
            self.program[node].span = self.called_from.unwrap_or(self.span);
            return;
        } else if let Expr::Arith(crate::flowgraph::Arith::And, IntType::BOOL, _, both) = holds {
            // A test of its own for each bound shows a run how near it came.
            return both.into_iter().for_each(|part| self.require(part, kind));
        }
        let target = self.check_target(kind);
        let after = self.when(holds.negated());
        self.emit(Instruction::Target(target));
        self.emit(Instruction::Require(Expr::Const(0), kind));
        self.finish(Step::Halt);
        self.cursor = after;
    }

    /// For what is undefined, and yet does no harm natively: it ends an execution only on request.
    pub fn require_if_checked(&mut self, holds: Expr, kind: Undefined) {
        if self.checks.contains(&kind) {
            self.require(holds, kind);
        }
    }

    /// Where `fails` holds, a check of this kind can be neither failed nor passed. `what` is the cause.
    pub fn doubt(&mut self, fails: Expr, kind: Undefined, what: &str) {
        if self.checks.contains(&kind) && fails.constant() != Some(0) {
            let (target, after) = (self.check_target(kind), self.unusually());
            let passes = self.when(fails);
            self.unmodelled(Vec::new(), what, true);
            self.emit(Instruction::Target(target));
            self.enter(passes);
            self.enter(after);
        }
    }

    fn check_target(&mut self, kind: Undefined) -> TargetId {
        let span = self.called_from.unwrap_or(self.span);
        *self.check_targets.entry((Span { length: 0, ..span }, kind)).or_insert_with(|| {
            self.program.targets.push(Target {
                span,
                function: self.function_name.clone(),
                description: kind.description().to_owned(),
                kind: TargetKind::Undefined(kind),
            });
            TargetId::new(self.program.targets.len() - 1)
        })
    }

    /// Code that is not modelled may fail a check too, so it must not leave a program without targets.
    pub fn check_escapes(&mut self) {
        let (Some(&kind), []) = (self.checks.first(), &self.program.targets[..]) else { return };
        let reachable = self.program.reverse_postorder(self.program.start);
        let escapes = |&node: &NodeId| matches!(self.program[node].step, Step::Escape(_));
        if let Some(node) = reachable.into_iter().find(escapes) {
            self.program.targets.push(Target {
                span: self.program[node].span,
                function: self.program.interface.entry.clone(),
                description: "undefined behaviour in code that is not modelled".into(),
                kind: TargetKind::Undefined(kind),
            });
        }
    }

    pub fn memory(&mut self, operation: MemoryOp) {
        let context = Context {
            owner: self.owner,
            function_name: self.function_name.clone(),
            called_from: self.called_from,
        };
        self.operations.push((self.cursor, operation, context));
        self.emit(Instruction::Skip);
    }

    pub fn variable(&mut self, name: &str, ty: IntType) -> VarId {
        self.program.add_variable(Variable {
            name: name.into(),
            ty,
            array: None,
            owner: self.owner,
            declared: false,
        })
    }

    /// A variable of which all calls share one copy.
    pub fn global(&mut self, name: &str, ty: IntType) -> VarId {
        let variable = self.variable(name, ty);
        self.program[variable].owner = None;
        variable
    }

    pub fn pointer_variables(&mut self, name: &str) -> Vec<VarId> {
        let pair = vec![
            self.variable(&format!("object({name})"), OBJECT),
            self.variable(&format!("offset({name})"), OFFSET),
        ];
        self.offsets.push(pair[1]);
        pair
    }

    /// `value` as it is now, evaluated once.
    pub fn held(&mut self, value: Expr, ty: IntType) -> Expr {
        if value.constant().is_some() {
            return value;
        }
        let variable = self.variable("tmp", ty);
        self.assign(variable, value);
        variable.into()
    }

    /// The number of a new site, which is also its first object.
    pub fn site(&mut self, name: &str, kind: SiteKind, element_bytes: Option<u64>) -> usize {
        self.sites.push(Site { name: name.into(), kind, element_bytes, ..Site::default() });
        self.sites.len()
    }

    pub fn source(&mut self, name: &str, ty: ValueType, kind: SourceKind) -> SourceId {
        let position = self.global(&format!("reads({name})"), IntType::unsigned(100));
        self.program.sources.push(Source {
            name: name.into(),
            ty,
            kind,
            position,
            span: self.span,
            object_name: None,
        });
        SourceId::new(self.program.sources.len() - 1)
    }

    /// Starts code that runs only if the environment so chooses, as with [`Self::when`].
    pub fn perhaps(&mut self, name: &str) -> NodeId {
        let (chosen, _) = self.input(name, ValueType::Int(IntType::BOOL), SourceKind::Environment);
        self.when(chosen.into())
    }

    /// Whether this is an execution in which the surroundings do unusual things.
    pub fn is_unusual(&mut self) -> Expr {
        if let Some(variable) = self.unusual {
            return variable.into();
        }
        const NAME: &str = "the surroundings are unusual";
        let variable = self.global(NAME, IntType::BOOL);
        let source = self.source(NAME, ValueType::Int(IntType::BOOL), SourceKind::Unusual);
        let read = Step::Do(Instruction::Input(variable, source), self.program.start);
        self.program.start = self.program.add_node(read, Span::default());
        self.unusual = Some(variable);
        variable.into()
    }

    /// Starts code that only proofs go through, as with [`Self::when`]. One choice switches on all
    /// such code, so each piece must also allow for doing nothing.
    pub fn unusually(&mut self) -> NodeId {
        let is_unusual = self.is_unusual();
        self.when(is_unusual)
    }

    /// Anything may happen where `condition` holds, but runs go on.
    pub fn stop_proofs_if(&mut self, condition: Expr, what: &str) {
        let (after, escape) = (self.unusually(), self.escape_step(what));
        self.end_if(condition, escape);
        self.enter(after);
    }

    /// Reads a new source into a new variable.
    pub fn input(&mut self, name: &str, ty: ValueType, kind: SourceKind) -> (VarId, SourceId) {
        let (variable, source) = (self.variable(name, ty.bits()), self.source(name, ty, kind));
        self.emit(Instruction::Input(variable, source));
        (variable, source)
    }

    pub fn make_uninitialised(&mut self, variable: VarId) {
        let Variable { name, ty, .. } = self.program[variable].clone();
        let ty = if ty == OBJECT { IntType::signed(1) } else { ty };
        let source = self.source(&name, ValueType::Int(ty), SourceKind::Uninitialised);
        self.emit(Instruction::Input(variable, source));
    }

    /// Starts a loop over `index` from zero to before `count`; [`Self::end_count`] ends it.
    pub fn start_count(&mut self, count: Expr) -> Counted {
        let (index, head) = (self.variable("index", IntType::I64), self.node());
        self.assign(index, 0);
        self.enter(head);
        self.emit(Instruction::Start);
        let after = self.when(Expr::Var(index).is(crate::flowgraph::Compare::Less, count));
        Counted { index, head, after }
    }

    pub fn end_count(&mut self, Counted { index, head, after }: Counted) {
        self.assign(index, Expr::Var(index).plus(1));
        self.goto(head);
        self.cursor = after;
    }
}

pub struct Counted {
    pub index: VarId,
    head: NodeId,
    after: NodeId,
}
