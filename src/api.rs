//! The library's API. Whatever is public here must keep working, so it is small.

use crate::formula::lasting;
use crate::{Formula, Value};
use analysis::Guide;
use base::{Budget, Deadline, Error, Fuel, Lease, spawn_deep};
use clang::DataModel;
use logic::term::{Symbol, Term, free_when_idle};
use module::{InputArray, Module, ParameterShape, SourceId, SourceKind, TargetId};
use paths::flowgraph::Flowgraph;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// What to load. Start from [`Options::default`], and set the fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// As `--entry`.
    pub entry: Option<String>,
    /// As `--target`: `FILE:LINE`, `call:NAME` or `label:NAME`.
    pub targets: Vec<String>,
    /// As `--data-model`.
    pub data_model: Option<DataModel>,
    /// Such as `-I` and `-D`.
    pub clang_arguments: Vec<String>,
    /// For each call that does work. A minute by default.
    pub timeout: Duration,
}

/// A C program, with its targets.
#[non_exhaustive]
pub struct Program {
    module: Arc<Module>,
    /// Built when a condition, or a value for one, is first asked for.
    graph: OnceLock<LeasedGraph>,
    warnings: Vec<String>,
    timeout: Duration,
}

struct LeasedGraph {
    graph: Arc<Flowgraph>,
    _lease: Lease,
}

/// A place whose reachability is asked about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Target {
    /// The path of its file.
    pub file: String,
    /// Counted from one.
    pub line: u32,
    /// Counted from one.
    pub column: u32,
    /// Such as `reach_error()`.
    pub description: String,
    id: TargetId,
}

/// What is known of a target.
#[derive(Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// This input reaches it.
    Reachable(Input),
    /// No execution reaches it, for these reasons.
    Unreachable(Vec<String>),
    /// It was not decided, for this reason.
    Unknown(String),
}

/// A formula that every input which reaches a target satisfies. It displays in the source's names.
#[non_exhaustive]
pub struct Condition {
    module: Arc<Module>,
    guide: Guide,
    timeout: Duration,
    /// Last, so that it ends after all that holds terms.
    _lease: Lease,
}

/// Values for a program's inputs, under the names that the report of `check` gives them.
#[non_exhaustive]
pub struct Input {
    module: Arc<Module>,
    values: module::Input,
    is_confirmed: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            entry: None,
            targets: Vec::new(),
            data_model: None,
            clang_arguments: Vec::new(),
            timeout: Duration::from_secs(60),
        }
    }
}

impl Program {
    /// Loads C files, or one SV-COMP task definition.
    pub fn load(files: &[impl AsRef<Path>], options: &Options) -> Result<Self, Error> {
        free_when_idle();
        let files: Vec<PathBuf> = files.iter().map(|file| file.as_ref().into()).collect();
        let Options { entry, targets, data_model, clang_arguments, timeout } = options.clone();
        let targets = targets
            .iter()
            .map(|target| target.parse().map_err(Error::Usage))
            .collect::<Result<_, _>>()?;
        let options =
            clang::Options { entry, targets, data_model, clang_arguments, ..Default::default() };
        let loaded =
            with_deep_stack(move || clang::load(&files, &options, &Deadline::after(timeout)))?;
        Ok(Self {
            module: Arc::new(loaded.module),
            graph: OnceLock::new(),
            warnings: loaded.warnings,
            timeout,
        })
    }

    /// What the user should know about how the program was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The targets, in the order of [`Self::check`]'s verdicts.
    pub fn targets(&self) -> Vec<Target> {
        let program = &self.module;
        let target = |id: TargetId| {
            let span = program[id].span;
            Target {
                file: program[span.file].path.clone(),
                line: span.line,
                column: span.column,
                description: program[id].description.clone(),
                id,
            }
        };
        program.target_ids().map(target).collect()
    }

    /// Decides each target, with all engines.
    pub fn check(&self) -> Result<Vec<Verdict>, Error> {
        let _lease = Lease::take();
        let verdict = |verdict| match verdict {
            analysis::Verdict::Reachable { witness, .. } => Verdict::Reachable(Input {
                module: self.module.clone(),
                values: witness.input.clone(),
                is_confirmed: true,
            }),
            analysis::Verdict::Unreachable { proof, .. } => {
                Verdict::Unreachable(proof.reasons.into_iter().map(|reason| reason.text).collect())
            }
            analysis::Verdict::Unknown(doubt) => Verdict::Unknown(doubt.reason),
        };
        Ok(analysis::check(
            &self.module,
            &Default::default(),
            &Deadline::after(self.timeout),
            &mut |_| {},
        )?
        .into_iter()
        .map(verdict)
        .collect())
    }

    /// Builds the necessary condition of one of this program's targets.
    pub fn condition(&self, target: &Target) -> Result<Condition, Error> {
        let module = self.module.clone();
        let id = target.id;
        let timeout = self.timeout;
        let own = module.targets.get(id.index());
        if own.is_none_or(|own| (own.span.line, own.span.column) != (target.line, target.column)) {
            return Err(Error::Usage(format!(
                "the target at {}:{} is not one of this program's",
                target.file, target.line
            )));
        }
        let graph = self.graph()?.clone();
        let guide = with_deep_stack(move || Guide::new(module, graph, id, &budget_of(timeout)))?;
        Ok(Condition { module: self.module.clone(), guide, timeout, _lease: Lease::take() })
    }

    /// A parameter of the entry, or a value that is read once. `None` unless just one has the name.
    pub fn scalar(&self, name: &str) -> Option<Value> {
        let symbol = self.symbol(name).filter(|symbol| symbol.arity() == 0)?;
        Some(Value(lasting(|| symbol.into())))
    }

    /// A cell of an array parameter as the entry finds it, or the value of a repeated read.
    /// A field is named as in `entries[].cents`.
    pub fn cell(&self, name: &str, index: Value) -> Option<Value> {
        let Some((array, place)) = field(&self.module, name) else {
            let symbol = self.symbol(name).filter(|symbol| symbol.arity() == 1)?;
            return Some(Value(lasting(|| Term::apply(symbol, &[index.0]))));
        };
        let graph = self.graph().ok()?;
        let field = &array.fields[place];
        let mut parts = Vec::new();
        for column in
            graph.program.columns.iter().filter(|it| (it.object, it.field) == (array.object, place))
        {
            let offset = index.0 * i128::from(array.element_bytes) + i128::from(column.offset);
            let cell =
                Term::apply(graph.symbols.array(column.array)?, &[Term::int(array.object), offset]);
            parts.push(
                cell.wrap(column.ty.bits()) * (1_i128 << (8 * (column.offset - field.offset))),
            );
        }
        (!parts.is_empty()).then(|| Value(lasting(|| Term::sum(parts).wrap(field.ty.bits()))))
    }

    /// That of the one place in the flowgraph that reads a value of this name.
    fn symbol(&self, name: &str) -> Option<Symbol> {
        let origin = source(&self.module, name)?;
        let graph = self.graph().ok()?;
        let mut copies =
            graph.program.source_ids().filter(|&id| graph.program[id].origin == Some(origin));
        let only = copies.next().filter(|_| copies.next().is_none())?;
        Some(graph.symbols.source(only))
    }

    fn graph(&self) -> Result<&Arc<Flowgraph>, Error> {
        if let Some(built) = self.graph.get() {
            return Ok(&built.graph);
        }
        let lease = Lease::take();
        let module = self.module.clone();
        let timeout = self.timeout;
        let graph = with_deep_stack(move || {
            analysis::whole_flowgraph(&module, &Default::default(), &budget_of(timeout))
        })?;
        Ok(&self.graph.get_or_init(|| LeasedGraph { graph: Arc::new(graph), _lease: lease }).graph)
    }
}

impl Condition {
    /// Whether an input that satisfies all of `path` may still reach the target. `false` is a
    /// proof that none does; `true` promises nothing.
    pub fn admits(&mut self, path: &[Formula]) -> bool {
        self.guide.admits(&terms(path), &budget_of(self.timeout))
    }

    /// An input that satisfies `path` and this condition, if the solver finds one. It may still
    /// miss the target: see [`Input::is_confirmed`].
    pub fn candidate(&mut self, path: &[Formula]) -> Option<Input> {
        let found = self.guide.candidate(&terms(path), &budget_of(self.timeout))?;
        Some(Input {
            module: self.module.clone(),
            values: found.input,
            is_confirmed: found.is_confirmed,
        })
    }

    /// The condition as an SMT-LIB script.
    pub fn to_smt2(&self) -> String {
        self.guide.smt2()
    }
}

impl Input {
    /// Whether it is known to reach the target.
    pub fn is_confirmed(&self) -> bool {
        self.is_confirmed
    }

    /// The value of what [`Program::scalar`] names.
    pub fn scalar(&self, name: &str) -> Option<i128> {
        Some(self.values.value(&self.module, source(&self.module, name)?, 0))
    }

    /// The value of what [`Program::cell`] names.
    pub fn cell(&self, name: &str, index: u64) -> Option<i128> {
        Some(match field(&self.module, name) {
            Some((array, place)) => {
                self.values.cell((array.object, place), index, array.fields[place].ty)
            }
            None => self.values.value(&self.module, source(&self.module, name)?, index),
        })
    }
}

impl std::fmt::Display for Condition {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let lines = self.guide.lines();
        f.write_str(&if lines.is_empty() { "true".into() } else { lines.join("\n") })
    }
}

impl std::fmt::Debug for Input {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Input").field("is_confirmed", &self.is_confirmed).finish_non_exhaustive()
    }
}

fn terms(path: &[Formula]) -> Vec<Term> {
    path.iter().map(|formula| formula.0).collect()
}

fn source(module: &Module, name: &str) -> Option<SourceId> {
    let is_meant =
        |&id: &SourceId| module[id].name == name && module[id].kind != SourceKind::Uninitialised;
    let mut named = module.source_ids().filter(is_meant);
    named.next().filter(|_| named.next().is_none())
}

/// The array that `name` means, and the place of the field among those of its elements.
fn field<'a>(module: &'a Module, name: &str) -> Option<(&'a InputArray, usize)> {
    let (array, label) = name.split_once("[]").unwrap_or((name, ""));
    let mut named = module.interface.arrays().filter(|parameter| parameter.name == array);
    named.find_map(|parameter| match &parameter.shape {
        ParameterShape::Array(array) => {
            Some((array, array.fields.iter().position(|field| field.label == label)?))
        }
        _ => None,
    })
}

fn with_deep_stack<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let thread =
        spawn_deep(work).map_err(|cause| Error::Tool(format!("cannot start a thread: {cause}")))?;
    thread
        .join()
        .unwrap_or_else(|_| Err(Error::Tool("an internal error; this is a bug in Farreach".into())))
}

/// Parts of the work get parts of the fuel that the time usually buys.
fn budget_of(time: Duration) -> Budget {
    Budget::until(&Deadline::after(time)).at_most(Fuel::like(time))
}
