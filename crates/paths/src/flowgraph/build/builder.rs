//! A flowgraph under construction, whose memory operations are still abstract.

use crate::flowgraph::{Instruction, Node, Program, Source, Step, Variable};
use base::numbers::IntType;
use module::{
    Arith, Cause, Emitter, Expr, FileId, FunctionId, MemoryOp, Module, NodeId, OBJECT, Point, Site,
    SiteId, SourceId, SourceKind, Span, Undefined, ValueType, VarId,
};
use rustc_hash::FxHashMap;

pub struct Builder<'a> {
    pub module: &'a Module,
    pub program: Program,
    /// The node that the next instruction fills.
    pub cursor: NodeId,
    pub context: Context,
    /// The module's, and then those of further copies.
    pub sites: Vec<Site>,
    pub operations: Vec<(NodeId, MemoryOp, Context)>,
    pub offsets: Vec<VarId>,
    /// Where the flowgraph escapes.
    pub escapes: Vec<Point>,
    /// Whether an escape stands for code that the module does not show.
    pub may_escape_anywhere: bool,
    /// Where numbers are followed back to objects: a variable that is given each object whose address is
    /// taken as a number. Only the points-to analysis reads it.
    pub numbered: Option<VarId>,
    /// Set once, before all else.
    unusual: Option<VarId>,
    /// For each library model, the file that stands for its call.
    library_files: FxHashMap<FunctionId, FileId>,
}

/// What the code that is being built stands for.
#[derive(Clone, Copy)]
pub struct Context {
    pub point: Point,
    /// The copy of which each call has its own variables.
    pub owner: Option<FunctionId>,
}

impl Emitter for Builder<'_> {
    fn node(&mut self) -> NodeId {
        self.program.add_node(Step::Halt, self.span())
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
        self.program[node].span.length = 0;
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
        let owner = self.context.owner;
        self.program.add_variable(Variable {
            name: name.into(),
            ty,
            array: None,
            owner,
            declared: false,
        })
    }
}

impl<'a> Builder<'a> {
    pub fn new(module: &'a Module) -> Self {
        let point = Point { function: Module::START, node: module::Function::ENTRY };
        let mut builder = Self {
            module,
            program: Program { files: module.files.clone(), ..Program::default() },
            cursor: NodeId::default(),
            context: Context { point, owner: None },
            sites: Vec::new(),
            operations: Vec::new(),
            offsets: Vec::new(),
            escapes: Vec::new(),
            may_escape_anywhere: false,
            numbered: None,
            unusual: None,
            library_files: FxHashMap::default(),
        };
        builder.program.start = builder.node();
        builder
    }

    /// With the module's targets, sites and sources under their own numbers.
    pub fn for_whole(module: &'a Module) -> Self {
        let mut builder = Self::new(module);
        builder.sites.clone_from(&module.sites);
        builder.program.targets.clone_from(&module.targets);
        builder.program.interface.clone_from(&module.interface);
        if follows_numbers(module) {
            builder.numbered = Some(builder.global("object(address)", OBJECT));
        }
        for source in module.source_ids() {
            builder.source(module[source].clone(), Some(source));
        }
        if let Some(models) = module.files.iter().find(|file| file.model) {
            for function in module.function_ids() {
                let Some(call) = module[function].called_from else { continue };
                let file = builder.program.add_library_call(models, call);
                builder.library_files.insert(function, file);
            }
        }
        builder
    }

    pub fn span(&self) -> Span {
        self.span_at(self.context.point)
    }

    fn span_at(&self, Point { function, node }: Point) -> Span {
        let span = self.module[function][node].span;
        match self.library_files.get(&function) {
            Some(&file) if self.module[span.file].model => Span { file, ..span },
            _ => span,
        }
    }

    /// Where the user sees the current code.
    pub fn seen_span(&self) -> Span {
        self.module.span_of(self.context.point)
    }

    /// Fills the current node. What follows is unreachable until the cursor is moved.
    pub fn finish(&mut self, step: Step) {
        let cursor = self.cursor;
        let span = self.span();
        self.program[cursor] = Node { step, span };
        self.cursor = self.node();
    }

    pub fn emit(&mut self, instruction: Instruction) {
        let next = NodeId::new(self.program.nodes.len());
        self.finish(Step::Do(instruction, next));
    }

    pub fn site(&self, site: SiteId) -> &Site {
        &self.sites[site.index() - 1]
    }

    pub fn escape_if(&mut self, condition: Expr, what: impl Into<Cause>) {
        if condition.constant() != Some(0) {
            let after = self.when(condition);
            self.escape(what);
            self.cursor = after;
        }
    }

    /// Starts code that does not go on. The edge to the node that it gives is never taken, but shows
    /// what lies after that code until the flowgraph is simplified.
    pub fn dead_end(&mut self) -> NodeId {
        self.when(Expr::Const(1))
    }

    pub fn escape(&mut self, what: impl Into<Cause>) {
        self.escapes.push(self.context.point);
        self.finish(Step::Escape(self.located(what)));
    }

    pub fn unmodelled(&mut self, writes: Vec<VarId>, what: impl Into<Cause>, essential: bool) {
        let what = self.located(what);
        self.emit(Instruction::Unmodelled { writes, what, essential });
    }

    fn located(&self, what: impl Into<Cause>) -> Cause {
        what.into().at(self.module.place(self.seen_span()))
    }

    /// The behaviour is undefined unless `holds`; if that is a target, it is reached.
    pub fn require(&mut self, holds: Expr, kind: Undefined) {
        let Some(target) = self.module.check_target(self.seen_span(), kind) else {
            return self.require_unchecked(holds, kind);
        };
        if holds.constant().is_some_and(|value| value != 0) {
            return;
        } else if let Expr::Arith(Arith::And, IntType::BOOL, _, both) = holds {
            // A test of its own for each bound shows a run how near it came.
            for part in *both {
                self.require(part, kind);
            }
            return;
        }
        let after = self.when(holds.negated());
        self.emit(Instruction::Target(target));
        self.emit(Instruction::Require(Expr::Const(0), kind));
        self.halt();
        self.cursor = after;
    }

    pub fn require_unchecked(&mut self, holds: Expr, kind: Undefined) {
        if holds.constant().is_none_or(|value| value == 0) {
            let node = self.cursor;
            let always_fails = holds.constant().is_some();
            self.emit(Instruction::Require(holds, kind));
            self.program[node].span = self.seen_span();
            if always_fails {
                self.halt();
            }
        }
    }

    /// Where `fails` holds, a check of this kind can be neither failed nor passed. `what` is the cause.
    pub fn doubt(&mut self, fails: Expr, kind: Undefined, what: impl Into<Cause>) {
        let target = self.module.check_target(self.seen_span(), kind);
        if let Some(target) = target.filter(|_| fails.constant() != Some(0)) {
            let after = self.unusually();
            let passes = self.when(fails);
            self.unmodelled(Vec::new(), what, true);
            self.emit(Instruction::Target(target));
            self.enter(passes);
            self.enter(after);
        }
    }

    pub fn memory(&mut self, operation: MemoryOp) {
        self.operations.push((self.cursor, operation, self.context));
        self.emit(Instruction::Skip);
    }

    /// A variable of which all calls share one copy.
    pub fn global(&mut self, name: &str, ty: IntType) -> VarId {
        let variable = self.variable(name, ty);
        self.program[variable].owner = None;
        variable
    }

    pub fn source(&mut self, declared: module::Source, origin: Option<SourceId>) -> SourceId {
        let position = self.global(&format!("reads({})", declared.name), IntType::unsigned(100));
        self.program.sources.push(Source { declared, origin, position });
        SourceId::new(self.program.sources.len() - 1)
    }

    /// A source that the module does not have.
    pub fn own_source(&mut self, name: &str, ty: IntType, kind: SourceKind) -> SourceId {
        let declared = module::Source {
            name: name.into(),
            ty: ValueType::Int(ty),
            kind,
            span: self.seen_span(),
            object_name: None,
            reads_per_call: None,
        };
        self.source(declared, None)
    }

    /// Whether this is an execution in which the surroundings do unusual things.
    pub fn is_unusual(&mut self) -> Expr {
        const NAME: &str = "the surroundings are unusual";
        if let Some(variable) = self.unusual {
            return variable.into();
        }
        let variable = self.global(NAME, IntType::BOOL);
        let source = self.own_source(NAME, IntType::BOOL, SourceKind::Unusual);
        let read = Step::Do(Instruction::Input(variable, source), self.program.start);
        self.program.start = self.program.add_node(read, Span::default());
        self.unusual = Some(variable);
        variable.into()
    }

    /// Starts code that only proofs go through, as with [`Emitter::when`].
    pub fn unusually(&mut self) -> NodeId {
        let is_unusual = self.is_unusual();
        self.when(is_unusual)
    }

    /// Escapes where `condition` holds, but runs go on.
    pub fn stop_proofs_if(&mut self, condition: Expr, what: impl Into<Cause>) {
        let after = self.unusually();
        self.escape_if(condition, what);
        self.enter(after);
    }

    pub fn make_uninitialised(&mut self, variable: VarId) {
        let Variable { name, ty, .. } = self.program[variable].clone();
        let ty = if ty == OBJECT { IntType::signed(1) } else { ty };
        let source = self.own_source(&name, ty, SourceKind::Uninitialised);
        self.emit(Instruction::Input(variable, source));
    }

    /// A copy of each of the function's variables, in a row. Gives the first one's number.
    pub fn copy_variables(&mut self, function: FunctionId) -> usize {
        let first = self.program.variables.len();
        let module = self.module;
        for declared in &module[function].variables {
            let variable = self.variable(&declared.name, declared.ty);
            self.program[variable].declared = declared.declared;
            if declared.is_offset {
                self.offsets.push(variable);
            }
        }
        first
    }

    /// A node for each of the function's nodes, in a row. Gives the first one's number.
    pub fn reserve_nodes(&mut self, function: FunctionId) -> usize {
        let first = self.program.nodes.len();
        for node in self.module[function].node_ids() {
            self.program.add_node(Step::Halt, self.span_at(Point { function, node }));
        }
        first
    }
}

/// Where many addresses become numbers, their objects would all merge into one class.
fn follows_numbers(module: &Module) -> bool {
    const MOST: usize = 8;
    let instructions = module.functions.iter().flat_map(module::Function::instructions);
    let is_cast = |(_, it): &(NodeId, &module::Instruction)| matches!(it, module::Instruction::Memory(operation) if matches!(**operation, MemoryOp::AddressOf(..)));
    (1..=MOST).contains(&instructions.filter(is_cast).count())
}
