//! A module under construction.

use crate::criteria::Criteria;
use crate::dialect::Dialect;
use crate::features::Features;
use crate::types::Type;
use base::numbers::IntType;
use module::{
    Assumption, Cause, Effect, Emitter, Escape, Expr, Function, FunctionId, Hazard, Instruction,
    MemoryOp, Module, Node, NodeId, OBJECT, OFFSET, Site, SiteId, SiteKind, Source, SourceId,
    SourceKind, Span, Step, Target, TargetId, TargetKind, Undefined, ValueType, VarId, Variable,
};

#[derive(Default)]
pub struct Builder {
    pub module: Module,
    /// The function that nodes and variables are added to.
    pub owner: FunctionId,
    /// The node that the next instruction fills.
    pub cursor: NodeId,
    pub span: Span,
    pub function_name: String,
    /// Where the user's code calls the library model that is being lowered.
    pub called_from: Option<Span>,
    /// The targets that lowering has made for the current function, in order.
    pub made_targets: Vec<TargetId>,
    pub current: FunctionState,
    /// The dialect of the file whose code is being written.
    pub dialect: Dialect,
    /// Whether that file holds the library's models.
    pub in_model: bool,
    pub features: Features,
    pub criteria: Criteria,
    /// Where the code that runs before the entry ends so far.
    pub prologue: NodeId,
    /// Whether that code is being extended.
    pub initialising: bool,
    /// Whether any object in memory has been accessed as volatile.
    pub has_volatile_access: bool,
}

/// What is known of the function that is being written.
#[derive(Default)]
pub struct FunctionState {
    pub level: Level,
    /// Whether an optimiser may fold a product and a sum as one operation.
    pub may_fold_fused: bool,
    /// The objects that end with the call.
    pub objects: Vec<VarId>,
    /// Where the code that runs before the body ends so far.
    pub preamble: NodeId,
}

/// A function is lowered anew for each of these that calls it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Level {
    #[default]
    Program,
    /// No interrupt comes within it.
    Interrupt,
    /// A model that no proof follows, so what it leaves out is no target.
    Runs,
}

impl Emitter for Builder {
    fn node(&mut self) -> NodeId {
        self.add_node(Step::Halt)
    }

    fn move_to(&mut self, node: NodeId) {
        self.cursor = node;
    }

    fn goto(&mut self, node: NodeId) {
        self.finish(Step::Do(Instruction::Skip, node));
    }

    fn branch(&mut self, condition: Expr, then: NodeId, otherwise: NodeId) {
        let node = self.cursor;
        self.finish(Step::Branch(condition, then, otherwise));
        self.function()[node].span.length = 0;
    }

    fn halt(&mut self) {
        self.finish(Step::Halt);
    }

    fn start_loop(&mut self) {
        self.emit(Instruction::Start);
    }

    fn assign(&mut self, variable: VarId, value: impl Into<Expr>) {
        self.emit(Instruction::Assign(variable, value.into()));
    }

    fn variable(&mut self, name: &str, ty: IntType) -> VarId {
        self.function().add_variable(name, ty)
    }
}

impl Builder {
    pub fn assumes(&self, assumption: Assumption) -> bool {
        self.module.assumes(assumption)
    }

    pub fn pointer_bytes(&self) -> u64 {
        self.module.interface.pointer_bytes
    }

    /// `size_t`, or `ptrdiff_t`.
    pub fn word(&self, signed: bool) -> Type {
        Type::Int(IntType { bits: 8 * self.pointer_bytes() as u8, signed })
    }

    /// Whether proofs have to cover the undefined behaviour after which anything may happen.
    pub fn covers_corruption(&self) -> bool {
        !self.assumes(Assumption::NoCorruption) && !self.assumes(Assumption::Defined)
    }

    /// Here anything may happen, though a run goes on.
    pub fn stop_proofs(&mut self, what: impl Into<Cause>) {
        let is_unusual = self.is_unusual();
        let escape = self.escape_step(what);
        self.end_if(is_unusual, escape);
    }

    pub fn checks_accesses(&self) -> bool {
        let is_of_accesses =
            |kind: &Undefined| kind.is_memory_error() || *kind == Undefined::Uninitialised;
        self.module.checks.iter().any(is_of_accesses)
    }

    pub fn function(&mut self) -> &mut Function {
        &mut self.module[self.owner]
    }

    /// A function that has only its entry.
    pub fn add_function(&mut self, name: &str) -> FunctionId {
        let nodes = vec![Node { step: Step::Halt, span: self.span }];
        self.module.functions.push(Function { name: name.into(), nodes, ..Function::default() });
        FunctionId::new(self.module.functions.len() - 1)
    }

    pub fn add_node(&mut self, step: Step) -> NodeId {
        let span = self.span;
        let nodes = &mut self.function().nodes;
        nodes.push(Node { step, span });
        NodeId::new(nodes.len() - 1)
    }

    /// Fills the current node. What follows is unreachable until the cursor is moved.
    pub fn finish(&mut self, step: Step) {
        let (cursor, span) = (self.cursor, self.span);
        self.function()[cursor] = Node { step, span };
        self.cursor = self.node();
    }

    pub fn emit(&mut self, instruction: Instruction) {
        for kind in instruction.hazards() {
            if self.checks(kind) {
                self.check_target(kind);
            }
        }
        let next = NodeId::new(self.function().nodes.len());
        self.finish(Step::Do(instruction, next));
    }

    pub fn memory(&mut self, operation: MemoryOp) {
        self.emit(Instruction::Memory(Box::new(operation)));
    }

    pub fn effect(&mut self, effect: Effect, object: impl Into<Expr>, what: impl Into<Cause>) {
        self.memory(MemoryOp::Effect(effect, object.into(), what.into()));
    }

    pub fn share(&mut self, object: impl Into<Expr>) {
        self.effect(Effect::Share, object, Cause::default());
    }

    pub fn reveal(&mut self, object: impl Into<Expr>) {
        self.effect(Effect::Reveal, object, Cause::default());
    }

    pub fn end_if(&mut self, condition: Expr, step: Step) {
        let after = self.when(condition);
        self.finish(step);
        self.cursor = after;
    }

    pub fn escape_step(&mut self, what: impl Into<Cause>) -> Step {
        let what = self.located(what);
        Step::Escape(Box::new(Escape { what, targets: Vec::new(), is_pervasive: false }))
    }

    /// For a construct that may change what any code means.
    pub fn pervasive_escape_step(&mut self, what: impl Into<Cause>) -> Step {
        let what = self.located(what);
        Step::Escape(Box::new(Escape { what, targets: Vec::new(), is_pervasive: true }))
    }

    /// A proof gets no further. A run that guesses goes on with the code that follows.
    pub fn escape(&mut self, what: impl Into<Cause>) {
        self.escape_or_guess(Vec::new(), what, false);
    }

    /// The same, for a construct that may change what any code means.
    pub fn escape_pervasively(&mut self, what: impl Into<Cause>) {
        self.escape_or_guess(Vec::new(), what, true);
    }

    pub fn escape_if(&mut self, condition: Expr, what: impl Into<Cause>) {
        let after = self.when(condition);
        self.escape(what);
        self.enter(after);
    }

    /// A guess gives the variables the plainest values.
    pub fn escape_or_guess(
        &mut self,
        writes: Vec<VarId>,
        what: impl Into<Cause>,
        is_pervasive: bool,
    ) {
        let what = self.located(what);
        let (for_proofs, after) = (self.in_runs(), self.node());
        self.unmodelled(writes, &what, true);
        self.goto(after);
        self.move_to(for_proofs);
        self.finish(Step::Escape(Box::new(Escape { what, targets: Vec::new(), is_pervasive })));
        self.move_to(after);
    }

    pub fn unmodelled(&mut self, writes: Vec<VarId>, what: impl Into<Cause>, essential: bool) {
        let what = self.located(what);
        self.emit(Instruction::Unmodelled { writes, what, essential });
    }

    pub fn located(&self, what: impl Into<Cause>) -> Cause {
        what.into().at(self.module.place(self.called_from.unwrap_or(self.span)))
    }

    /// Adds to what the report says that its verdicts assume.
    pub fn note_assumption(&mut self, assumption: impl Into<String>) {
        self.module.interface.note_assumption(assumption.into());
    }

    /// Whether this kind of undefined behaviour is a target.
    pub fn checks(&self, kind: Undefined) -> bool {
        self.module.checks.contains(&kind)
    }

    /// The behaviour is undefined unless `holds`; if that kind is checked, its failure is a target.
    pub fn require(&mut self, holds: Expr, kind: Undefined) {
        if holds.constant().is_none_or(|value| value == 0) {
            self.emit(Instruction::Require(holds, kind));
        }
    }

    /// For an operation that has no value unless `holds`. Starts the code that gives it one all the same, as
    /// with [`Emitter::when`]; `None` where no execution does that. A requirement that always fails stands before it.
    pub fn go_on_unless(&mut self, holds: Expr, kind: Undefined) -> Option<NodeId> {
        if self.module.assumes(Assumption::Defined) || holds.constant().is_some_and(|it| it != 0) {
            self.require(holds, kind);
            return None;
        }
        let after = self.when(holds.negated());
        self.require(Expr::Const(0), kind);
        Some(after)
    }

    /// For what is undefined, and yet does no harm natively: it ends an execution only on request.
    pub fn require_if_checked(&mut self, holds: Expr, kind: Undefined) {
        if self.checks(kind) {
            self.require(holds, kind);
        }
    }

    /// For a fault after which the execution goes on.
    pub fn flag_if(&mut self, fails: Expr, kind: Undefined) {
        if self.checks(kind) && fails.constant() != Some(0) {
            let after = self.when(fails);
            self.flag(kind);
            self.enter(after);
        }
    }

    /// An execution that comes here has this fault.
    pub fn flag(&mut self, kind: Undefined) {
        if self.checks(kind) {
            let target = self.check_target(kind);
            self.emit(Instruction::Target(target));
        }
    }

    /// Where `fails` holds, a check of this kind can be neither failed nor passed. `what` is the cause.
    pub fn doubt(&mut self, fails: Expr, kind: Undefined, what: impl Into<Cause>) {
        if self.checks(kind) && fails.constant() != Some(0) {
            let target = self.check_target(kind);
            let after = self.unusually();
            let passes = self.when(fails);
            self.unmodelled(Vec::new(), what, true);
            self.emit(Instruction::Target(target));
            self.enter(passes);
            self.enter(after);
        }
    }

    pub fn check_target(&mut self, kind: Undefined) -> TargetId {
        let span = self.called_from.unwrap_or(self.span);
        let target = self.module.check_target(span, kind).unwrap_or_else(|| {
            let target = self.add_target(span, kind.description(), TargetKind::Undefined(kind));
            self.module.check_targets.insert(Hazard::new(span, kind), target);
            target
        });
        self.made_targets.push(target);
        target
    }

    /// Says more closely what fails, where this kind is checked at the current place.
    pub fn describe_check(&mut self, kind: Undefined, description: &str) {
        let Some(target) = self.module.check_target(self.called_from.unwrap_or(self.span), kind)
        else {
            return;
        };
        let own = &mut self.module[target].description;
        if own == kind.description() {
            *own = description.into();
        } else if !own.contains(description) {
            *own += &format!(", or {description}");
        }
    }

    /// Code that is not modelled may fail a check too, so it is a target itself.
    pub fn target_for_unmodelled_code(&mut self, span: Span) -> Option<TargetId> {
        const DESCRIPTION: &str = "undefined behaviour in code that is not modelled";
        let kind = TargetKind::Undefined(*self.module.checks.first()?);
        Some(self.add_target(self.called_from.unwrap_or(span), DESCRIPTION, kind))
    }

    pub fn add_target(&mut self, span: Span, description: &str, kind: TargetKind) -> TargetId {
        let function = self.function_name.clone();
        let description = description.into();
        self.module.targets.push(Target { span, function, description, kind });
        TargetId::new(self.module.targets.len() - 1)
    }

    pub fn pointer_variables(&mut self, name: &str) -> [VarId; 2] {
        let object = self.variable(&format!("object({name})"), OBJECT);
        let offset = self.variable(&format!("offset({name})"), OFFSET);
        self.function()[offset].is_offset = true;
        [object, offset]
    }

    /// The number of a new site, which is also its first object.
    pub fn site(&mut self, name: &str, kind: SiteKind, element_bytes: Option<u64>) -> SiteId {
        /// What allocators give.
        const ALIGNMENT: u64 = 16;
        let name = name.into();
        let alignment = ALIGNMENT;
        self.module.sites.push(Site { name, kind, element_bytes, alignment, ..Site::default() });
        SiteId::new(self.module.sites.len())
    }

    pub fn source(&mut self, name: &str, ty: ValueType, kind: SourceKind) -> SourceId {
        self.module.sources.push(Source {
            name: name.into(),
            ty,
            kind,
            span: self.span,
            object_name: None,
            reads_per_call: Some(0),
        });
        SourceId::new(self.module.sources.len() - 1)
    }

    /// Starts code that runs only if the environment so chooses, as with [`Emitter::when`].
    pub fn perhaps(&mut self, name: &str) -> NodeId {
        let (chosen, _) = self.input(name, ValueType::Int(IntType::BOOL), SourceKind::Environment);
        self.when(chosen.into())
    }

    /// Whether this is an execution in which the surroundings do unusual things.
    pub fn is_unusual(&mut self) -> Expr {
        let variable = self.variable("tmp", IntType::BOOL);
        self.emit(Instruction::IsUnusual(variable));
        variable.into()
    }

    /// Starts code that only proofs go through, as with [`Emitter::when`]. One choice switches on
    /// all such code, so each piece must also allow for doing nothing.
    pub fn unusually(&mut self) -> NodeId {
        let is_unusual = self.is_unusual();
        self.when(is_unusual)
    }

    /// Starts code that only runs go through, as with [`Emitter::when`].
    pub fn in_runs(&mut self) -> NodeId {
        let to = self.variable("tmp", IntType::BOOL);
        self.emit(Instruction::IsRun { to });
        self.when(to.into())
    }

    /// Any code may mean anything where `condition` holds, but runs go on.
    pub fn stop_proofs_if(&mut self, condition: Expr, what: impl Into<Cause>) {
        let after = self.unusually();
        let escape = self.pervasive_escape_step(what);
        self.end_if(condition, escape);
        self.enter(after);
    }

    /// Reads a new source into a new variable.
    pub fn input(&mut self, name: &str, ty: ValueType, kind: SourceKind) -> (VarId, SourceId) {
        let variable = self.variable(name, ty.bits());
        let source = self.source(name, ty, kind);
        self.emit(Instruction::Input(variable, source));
        (variable, source)
    }

    pub fn make_uninitialised(&mut self, variable: VarId) {
        let Variable { name, ty, .. } = self.function()[variable].clone();
        let source = self.source(&name, ValueType::Int(ty), SourceKind::Uninitialised);
        self.emit(Instruction::Input(variable, source));
    }
}
