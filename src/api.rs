//! The library's API. Whatever is public here must keep working, so it is small.

use crate::analysis::{self, Guide};
use crate::flowgraph::{self, Field, Flowgraph, ParameterShape, SourceId, SourceKind, TargetId};
use crate::frontend::{self, DataModel, Error};
use crate::limits::{Budget, spawn_deep};
use crate::term::Term;
use crate::{Formula, Value};
use std::path::{Path, PathBuf};
use std::sync::Arc;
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
    graph: Arc<Flowgraph>,
    warnings: Vec<String>,
    timeout: Duration,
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
    /// No execution without undefined behaviour reaches it, for these reasons.
    Unreachable(Vec<String>),
    /// It was not decided, for this reason.
    Unknown(String),
}

/// A formula that every input which reaches a target satisfies. It displays in the source's names.
#[non_exhaustive]
pub struct Condition {
    graph: Arc<Flowgraph>,
    guide: Guide,
    timeout: Duration,
}

/// Values for a program's inputs, under the names that the report of `check` gives them.
#[non_exhaustive]
pub struct Input {
    graph: Arc<Flowgraph>,
    values: flowgraph::Input,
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
        let files: Vec<PathBuf> = files.iter().map(|file| file.as_ref().into()).collect();
        let Options { entry, targets, data_model, clang_arguments, timeout } = options.clone();
        let targets = targets
            .iter()
            .map(|target| target.parse().map_err(Error::Usage))
            .collect::<Result<_, _>>()?;
        let options =
            frontend::Options { entry, targets, data_model, clang_arguments, ..Default::default() };
        let loaded =
            with_deep_stack(move || frontend::load(&files, &options, &Budget::new(timeout)))?;
        Ok(Self { graph: Arc::new(loaded.graph), warnings: loaded.warnings, timeout })
    }

    /// What the user should know about how the program was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The targets, in the order of [`Self::check`]'s verdicts.
    pub fn targets(&self) -> Vec<Target> {
        let program = &self.graph.program;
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
        let verdict = |verdict| match verdict {
            analysis::Verdict::Reachable { witness, .. } => Verdict::Reachable(Input {
                graph: self.graph.clone(),
                values: witness.input.clone(),
                is_confirmed: true,
            }),
            analysis::Verdict::Unreachable { proof, .. } => {
                Verdict::Unreachable(proof.reasons.into_iter().map(|reason| reason.text).collect())
            }
            analysis::Verdict::Unknown(doubt) => Verdict::Unknown(doubt.reason),
        };
        Ok(analysis::check(
            &self.graph,
            &Default::default(),
            &Budget::new(self.timeout),
            &mut |_| {},
        )?
        .into_iter()
        .map(verdict)
        .collect())
    }

    /// Builds the necessary condition of one of this program's targets.
    pub fn condition(&self, target: &Target) -> Result<Condition, Error> {
        let (graph, id, timeout) = (self.graph.clone(), target.id, self.timeout);
        if graph
            .program
            .targets
            .get(id.index())
            .is_none_or(|own| (own.span.line, own.span.column) != (target.line, target.column))
        {
            return Err(Error::Usage(format!(
                "the target at {}:{} is not one of this program's",
                target.file, target.line
            )));
        }
        let guide = with_deep_stack(move || Guide::new(graph, id, &Budget::new(timeout)))?;
        Ok(Condition { graph: self.graph.clone(), guide, timeout })
    }

    /// A parameter of the entry, or a value that is read once. `None` unless just one has the name.
    pub fn scalar(&self, name: &str) -> Option<Value> {
        Some(self.graph.symbols.source(source(&self.graph, name)?))
            .filter(|symbol| symbol.arity() == 0)
            .map(|symbol| Value(symbol.into()))
    }

    /// A cell of an array parameter as the entry finds it, or the value of a repeated read.
    /// A field is named as in `entries[].cents`.
    pub fn cell(&self, name: &str, index: Value) -> Option<Value> {
        let Some((object, element_bytes, field)) = field(&self.graph, name) else {
            return Some(self.graph.symbols.source(source(&self.graph, name)?))
                .filter(|symbol| symbol.arity() == 1)
                .map(|symbol| Value(Term::apply(symbol, &[index.0])));
        };
        let offset = index.0 * i128::from(element_bytes) + i128::from(field.offset);
        Some(Value(
            Term::apply(self.graph.symbols.array(field.array)?, &[Term::int(object), offset])
                .wrap(field.ty.bits()),
        ))
    }
}

impl Condition {
    /// Whether an input that satisfies all of `path` may still reach the target. `false` is a
    /// proof that none does; `true` promises nothing.
    pub fn admits(&mut self, path: &[Formula]) -> bool {
        self.guide.admits(&terms(path), &Budget::new(self.timeout))
    }

    /// An input that satisfies `path` and this condition, if the solver finds one. It may still
    /// miss the target: see [`Input::is_confirmed`].
    pub fn candidate(&mut self, path: &[Formula]) -> Option<Input> {
        let (values, is_confirmed) =
            self.guide.candidate(&terms(path), &Budget::new(self.timeout))?;
        Some(Input { graph: self.graph.clone(), values, is_confirmed })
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
        Some(self.values.value(&self.graph.program, source(&self.graph, name)?, 0))
    }

    /// The value of what [`Program::cell`] names.
    pub fn cell(&self, name: &str, index: u64) -> Option<i128> {
        let Some((object, element_bytes, field)) = field(&self.graph, name) else {
            return Some(self.values.value(&self.graph.program, source(&self.graph, name)?, index));
        };
        let place = index.checked_mul(element_bytes)?.checked_add(field.offset)?
            / self.graph.program[field.array].array?.stride;
        Some(
            field.ty.bits().wrap_word(
                self.values
                    .memory
                    .get(&(field.array, object))
                    .and_then(|cells| cells.get(place))
                    .unwrap_or(0),
            ),
        )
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

fn source(graph: &Flowgraph, name: &str) -> Option<SourceId> {
    let mut named = graph
        .program
        .sources
        .iter()
        .enumerate()
        .filter(|(_, source)| source.name == name && source.kind != SourceKind::Uninitialised);
    named.next().filter(|_| named.next().is_none()).map(|(at, _)| SourceId::new(at))
}

/// The object, the size of its elements, and the field that `name` means.
fn field<'a>(graph: &'a Flowgraph, name: &str) -> Option<(i64, u64, &'a Field)> {
    let (array, label) = name.split_once("[]").unwrap_or((name, ""));
    graph.program.interface.arrays().filter(|parameter| parameter.name == array).find_map(
        |parameter| match &parameter.shape {
            ParameterShape::Array { object, element_bytes, fields, .. } => {
                Some((*object, *element_bytes, fields.iter().find(|field| field.label == label)?))
            }
            _ => None,
        },
    )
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
