//! Turns what the entry can call into the functions of a module.
//!
//! A function is lowered once, when something first calls it or takes its address. Runs
//! evaluate operands in Clang's order. A construct that is not modelled becomes an escape that names it, so
//! valid C is never refused.

mod checks;
mod computing;
mod control;
mod linking;
mod provided;
mod surroundings;
mod types;
mod understood;

use super::Options;
use super::ast::{Id, Kind, Node, Syntax};
use super::builder::Builder;
use super::dialect::Dialect;
use super::library::Library;
use super::machine::Machine;
use super::types::{Lowered, Type, Unsupported};
use super::unit::{Index, Unit};
use base::numbers::IntType;
use base::{Deadline, Error};
use checks::{leaks, targets};
use computing::places;
use control::{dispatch, functions};
use linking::{names, statics, symbols};
use module::{
    Assumption, Call, Emitter, FileId, Function, FunctionId, Instruction, Module, NodeId, Pointer,
    SourceFile, Span, Step,
};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use surroundings::{devices, input_arrays};
use types::{layout, written_types};

/// A node, by its unit and its identity there.
type Key = (usize, Id);

struct Lowerer<'a> {
    out: Builder,
    options: &'a Options,
    units: Vec<(&'a Unit, Index<'a>)>,
    library: &'a Library,
    /// The unit of the code that is being lowered.
    unit: usize,
    scopes: Vec<names::Scope<'a>>,
    frame: functions::Frame,
    instances: functions::Instances<'a>,
    types: layout::Types<'a>,
    dispatches: dispatch::Dispatches<'a>,
    targets: targets::Targets,
    symbols: symbols::Symbols<'a>,
    /// Objects of static duration, string literals and functions.
    statics: FxHashMap<statics::Static, places::Place>,
    /// Where the code that runs before the entry ends so far.
    prologue: NodeId,
    /// Whether that code is being extended.
    initialising: bool,
    standard_input: Option<Pointer>,
    files: FxHashMap<Arc<str>, FileId>,
    /// What the source calls the value of the next call.
    naming: Option<String>,
    /// A call whose result is only compared with zero.
    tested_call: Option<Id>,
    /// A call whose result is not used.
    discarded_call: Option<Id>,
    /// Whether any object in memory is accessed as volatile.
    has_volatile_access: bool,
    /// Whether the arithmetic that is being lowered is an atomic object's, which wraps around.
    is_atomic_update: bool,
    entry: Option<names::Linked<'a>>,
    /// It stands for all that has run before the entry.
    earlier_calls: Option<FunctionId>,
    /// Whether a function without a body may call the program's.
    is_called_from_outside: bool,
    interrupts: surroundings::interrupts::Interrupts<'a>,
    effects: computing::order::Effects,
    devices: devices::Devices,
    leaks: leaks::Leaks,
    shapes: input_arrays::Shapes,
    failure: Option<Error>,
}

pub fn lower<'a>(
    units: &'a [Unit],
    library: &'a Library,
    options: &'a Options,
    deadline: &Deadline,
) -> Result<Module, Error> {
    let mut out = Builder::default();
    out.module.checks.clone_from(&options.checks);
    out.module.interface.pointer_bytes = options.pointer_bytes();
    out.module.assumptions = options.assumptions;
    out.owner = out.add_function("");
    out.cursor = out.node();
    let prologue = Function::ENTRY;
    let first = out.cursor;
    let mut lowerer = Lowerer {
        out,
        options,
        library,
        prologue,
        initialising: false,
        units: Vec::new(),
        unit: 0,
        scopes: Vec::new(),
        frame: Default::default(),
        instances: Default::default(),
        types: Default::default(),
        dispatches: Default::default(),
        targets: Default::default(),
        symbols: Default::default(),
        statics: Default::default(),
        standard_input: None,
        files: Default::default(),
        naming: None,
        tested_call: None,
        discarded_call: None,
        has_volatile_access: false,
        is_atomic_update: false,
        entry: None,
        earlier_calls: None,
        is_called_from_outside: false,
        interrupts: Default::default(),
        effects: Default::default(),
        devices: Default::default(),
        leaks: Default::default(),
        shapes: Default::default(),
        failure: None,
    };
    for unit in units.iter() {
        lowerer.add_unit(unit);
    }
    lowerer.check_linkage()?;
    lowerer.find_symbols();
    lowerer.doubt_annotations();
    lowerer.find_targets()?;
    lowerer.find_named_handlers()?;
    lowerer.call_entry()?;
    lowerer.out.finish(Step::Halt);
    lowerer.lower_waiting(deadline)?;
    lowerer.call_handlers();
    lowerer.lower_waiting(deadline)?;
    lowerer.share_externals();
    lowerer.lower_waiting(deadline)?;
    lowerer.share_library_state();
    lowerer.share_what_the_entry_changes();
    lowerer.fill_earlier_calls();
    if !lowerer.assumes(Assumption::ClosedWorld) {
        lowerer.find_handlers();
    }
    lowerer.fill_barrier();
    lowerer.fill_leak_search();
    lowerer.note_assumptions();
    lowerer.finish_start(first);
    lowerer.let_interrupts_in();
    Ok(lowerer.out.module)
}

impl<'a> Lowerer<'a> {
    /// Lowers the functions that have no body yet, and all that they call.
    fn lower_waiting(&mut self, deadline: &Deadline) -> Result<(), Error> {
        while self.failure.is_none() && self.lower_next_instance() {
            if deadline.has_passed() {
                return Err(Error::OutOfTime);
            }
        }
        self.frame = Default::default();
        self.scopes.clear();
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Leads from the code that runs before the entry to `first`.
    fn finish_start(&mut self, first: NodeId) {
        self.out.owner = Module::START;
        self.out.called_from = None;
        self.out.function_name = self.out.module.interface.entry.clone();
        self.out.cursor = self.prologue;
        self.out.goto(first);
        self.frame = Default::default();
        self.finish_function(None);
        self.note_unlowered_targets();
    }

    fn add_unit(&mut self, unit: &'a Unit) {
        self.files.insert(unit.path.as_str().into(), FileId::new(self.out.module.files.len()));
        self.out.module.files.push(SourceFile {
            path: unit.path.clone(),
            text: unit.text.clone(),
            model: unit.model,
        });
        let mut index = Index::of(unit);
        index.forget_library_bodies(self.options);
        self.units.push((unit, index));
    }

    fn assumes(&self, assumption: Assumption) -> bool {
        self.options.assumptions.has(assumption)
    }

    fn dialect(&self) -> Dialect {
        self.units[self.unit].0.dialect
    }

    fn machine(&self) -> Machine {
        self.dialect().machine
    }

    fn in_model(&self) -> bool {
        self.units[self.unit].0.model
    }

    /// `size_t`, or `ptrdiff_t`.
    fn word(&self, signed: bool) -> Type {
        Type::Int(IntType { bits: 8 * self.options.pointer_bytes() as u8, signed })
    }

    /// A header is one file, by whichever paths it is included.
    fn file_named(&mut self, name: &str) -> FileId {
        if let Some(&file) = self.files.get(name) {
            return file;
        }
        let identity = super::build::identity(name.as_ref());
        let files = &mut self.out.module.files;
        let file = *self.files.entry(identity.to_string_lossy().into()).or_insert_with(|| {
            let text = std::fs::read(name).unwrap_or_default().into();
            files.push(SourceFile { path: name.into(), text, model: false });
            FileId::new(files.len() - 1)
        });
        self.files.insert(name.into(), file);
        file
    }

    fn span(&mut self, node: &Node) -> Span {
        let at = &node.kind.range.0;
        let Some(name) = &at.file else { return self.out.span };
        let is_own = !at.included || &**name == "<stdin>";
        let (unit, _) = self.units[self.unit];
        let file = self.file_named(if is_own { &unit.path } else { name });
        Span {
            file,
            line: at.line,
            column: at.column,
            offset: at.offset,
            length: at.end.saturating_sub(at.offset),
        }
    }

    /// Does `work` with the span of `node` as the current one.
    fn at<T>(&mut self, node: &Node, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let span = self.span(node);
        let outer = std::mem::replace(&mut self.out.span, span);
        let result = work(self)?;
        self.out.span = outer;
        Ok(result)
    }

    /// Does `work`; where it meets what is not modelled, the execution escapes.
    fn or_escape(&mut self, work: impl FnOnce(&mut Self) -> Lowered<()>) {
        let depth = self.scopes.len();
        if let Err(Unsupported(what)) = work(self) {
            self.scopes.truncate(depth);
            self.out.escape(&what);
        }
    }

    /// Here anything may happen, though a run goes on.
    fn stop_proofs(&mut self, what: &str) {
        let is_unusual = self.out.is_unusual();
        let escape = self.out.escape_step(what);
        self.out.end_if(is_unusual, escape);
    }

    /// Whether proofs have to cover the undefined behaviour after which anything may happen.
    fn covers_corruption(&self) -> bool {
        !self.assumes(Assumption::NoCorruption) && !self.assumes(Assumption::Defined)
    }

    /// A function of no parameters that the source does not have. It returns until it is filled.
    fn own_function(&mut self, name: &str) -> FunctionId {
        let id = self.out.add_function(name);
        self.out.module[id].nodes[0].step = Step::Return;
        id
    }

    fn fill_own_function(&mut self, id: FunctionId, work: impl FnOnce(&mut Self)) {
        let frame = std::mem::take(&mut self.frame);
        let span = self.out.module[id].nodes[0].span;
        let resume = (self.out.cursor, self.out.owner, self.out.span, self.out.called_from.take());
        self.out.owner = id;
        self.out.cursor = Function::ENTRY;
        self.out.span = span;
        self.out.emit(Instruction::Skip);
        self.in_file_scope(self.unit, work);
        self.out.finish(Step::Return);
        self.finish_function(None);
        (self.out.cursor, self.out.owner, self.out.span, self.out.called_from) = resume;
        self.frame = frame;
    }

    fn call_own_function(&mut self, id: FunctionId) {
        self.out.emit(Instruction::Call(
            id,
            Box::new(Call { arguments: Vec::new(), results: Vec::new() }),
        ));
    }

    /// Does `work` for code that the source does not have, and whose faults are no targets.
    fn unchecked<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let checks = std::mem::take(&mut self.out.module.checks);
        let result = work(self);
        self.out.module.checks = checks;
        result
    }

    /// Appends to the code that runs before the entry. What `work` itself appends comes first.
    fn in_prologue<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let owner = std::mem::replace(&mut self.out.owner, Module::START);
        let start = self.out.node();
        let cursor = std::mem::replace(&mut self.out.cursor, start);
        let resume = (cursor, owner, self.out.span, self.out.called_from.take());
        let was_initialising = std::mem::replace(&mut self.initialising, true);
        let result = work(self);
        std::mem::swap(&mut self.out.cursor, &mut self.prologue);
        self.out.goto(start);
        (self.out.cursor, self.out.owner, self.out.span, self.out.called_from) = resume;
        self.initialising = was_initialising;
        result
    }
}

/// A child that the grammar promises.
fn child(node: &Node, index: usize) -> Lowered<&Node> {
    node.inner
        .get(index)
        .ok_or_else(|| Unsupported(format!("an unexpected form of {}", node.kind.kind)))
}

fn contains(node: &Node, test: impl Fn(&Node) -> bool) -> bool {
    let mut found = false;
    node.visit(&mut |part| {
        found |= test(part);
        !found
    });
    found
}

fn has_effects(node: &Node) -> bool {
    contains(node, |part| {
        matches!(
            part.kind.kind,
            Kind::CallExpr
                | Kind::StmtExpr
                | Kind::CompoundAssignOperator
                | Kind::VAArgExpr
                | Kind::AtomicExpr
        ) || matches!(part.opcode(), "=" | "++" | "--")
            || written_types::evaluates_effect(part)
    })
}
