//! For each obstacle, a few words that name it, and what the user can do about it.

use super::exchange::seeds::takes_seeds;
use super::invocation::quoted;
use super::place::Place;
use super::{Task, kind_name};
use analysis::{Hindrance, Obstacle};
use base::names::readable;
use module::{Cause, Construct, Target, TargetKind};
use serde::Serialize;

/// With more targets, a report groups them, and a remedy narrows the question to some.
pub const FEW_TARGETS: usize = 5;

#[derive(Clone, Debug, Serialize)]
pub struct Advice {
    /// Targets that are open for the same cause at the same place have the same text.
    pub obstacle: String,
    pub remedy: String,
    /// The obstacle without its place or function.
    #[serde(skip)]
    pub kind: String,
}

impl Advice {
    pub fn of(task: &Task, target: &Target, obstacle: &Obstacle) -> Self {
        let module = &*task.module;
        let has_many = module.targets.len() > FEW_TARGETS;
        let function = &target.function;
        let kind = match obstacle {
            Obstacle::Unmodelled { construct, .. } => Some(construct.cause.words()),
            Obstacle::Time => Some("out of time"),
            Obstacle::Unvisited => Some("no run"),
            Obstacle::Unproved => Some("no proof"),
            _ => None,
        };
        let (obstacle, remedy) = match obstacle {
            Obstacle::Time => {
                let limits = task.invocation.wider_limits();
                let only =
                    if has_many { format!(" --only function:{function}") } else { String::new() };
                (format!("out of time in `{function}`"), format!("try {limits}{only}"))
            }
            Obstacle::Memory => (
                "out of memory".into(),
                "allow more memory, or try --jobs 1 and fewer targets, with --only".into(),
            ),
            Obstacle::Interruption => ("interrupted".into(), "run it again".into()),
            Obstacle::Answered => (
                "the property is violated elsewhere".into(),
                "mend that, or ask for this target alone, with --only".into(),
            ),
            Obstacle::Failure(failure) => (failure.clone(), "run `farreach doctor`".into()),
            Obstacle::Unmodelled { construct, function: holder } => {
                let what = &construct.cause;
                (format!("not modelled: {what}"), for_construct(what, holder, function))
            }
            Obstacle::EarlierFault { span, kind, assumption } => (
                format!("after the {} at {}", kind.description(), module.place(*span)),
                format!(
                    "find and mend it first, with --check {}; or leave it aside, with --assume {}",
                    kind_name(TargetKind::Undefined(*kind)),
                    assumption.name()
                ),
            ),
            Obstacle::EndingFault { span, kind } => (
                format!("runs end at the {} at {}", kind.description(), module.place(*span)),
                format!(
                    "find and mend it first, with `farreach check --check {}`",
                    kind_name(TargetKind::Undefined(*kind))
                ),
            ),
            Obstacle::Repetition(remark) => (
                remark.text.clone(),
                "bound how often it repeats, as with `if (n > 20) abort();` before it".into(),
            ),
            Obstacle::Unvisited if takes_seeds(module) => (
                format!("no proof, and no run calls `{function}`"),
                format!("give --seeds an input that does, or try --entry {function}"),
            ),
            Obstacle::Unvisited => (
                format!("no proof, and no run calls `{function}`"),
                format!("try --entry {function}"),
            ),
            Obstacle::Unproved if has_many => {
                let place = quoted(&Place::of(module, target.span).short());
                (
                    format!("no proof and no input in `{function}`"),
                    format!("ask for each alone, as with --only {place}"),
                )
            }
            Obstacle::Unproved => (
                format!("no proof and no input in `{function}`"),
                "narrow the inputs, as with `if (n > 20) abort();` where they are read".into(),
            ),
        };
        Self { kind: kind.unwrap_or(&obstacle).to_owned(), obstacle, remedy }
    }

    /// One line for the top of a report. Its remedy is for no target in particular.
    pub fn of_hindrance(task: &Task, hindrance: &Hindrance) -> Option<String> {
        let mut target = task.module.targets.first()?.clone();
        if let Obstacle::Unmodelled { construct, function } = &hindrance.obstacle {
            // The search chooses how many arguments there are.
            if construct.cause.construct() == Some(&Construct::Arguments) {
                return None;
            }

            target.function.clone_from(function);
        }
        let Self { obstacle, remedy, .. } = Self::of(task, &target, &hindrance.obstacle);
        let obstacle =
            obstacle.trim_start_matches("runs end at ").trim_start_matches("not modelled: ");
        let what = if hindrance.runs_go_on { "have to guess" } else { "end" };
        Some(format!("most runs {what} at {obstacle}; {remedy}"))
    }
}

/// `holder` is the function that has the construct.
fn for_construct(cause: &Cause, holder: &str, target_function: &str) -> String {
    const FOR_THREADS: &str = "check each thread's function by itself, with --entry";
    let Some(construct) = cause.construct() else {
        return avoiding(holder, target_function);
    };
    match construct {
        Construct::Assembly => {
            format!("give `{holder}` a body in C, as a build for another machine may have")
        }
        Construct::ArrayLength(name) => {
            format!("give its length with --buffer {name}:LENGTH, or --string {name}")
        }
        Construct::Bodiless(name) | Construct::ForeignPointer(name) => format!(
            "add the file that defines `{}`; or, if it only uses what it is given, --assume stubs",
            readable(name)
        ),
        Construct::EarlierCall => {
            "write a harness that makes the calls in their order, or --assume first-call".into()
        }
        Construct::Compiler => "write it so that it means one thing, or --assume clang".into(),
        Construct::Interrupt(name) => format!("name the handler, with --interrupt {name}"),
        Construct::Thread => FOR_THREADS.into(),
        Construct::LibraryFunction(name)
            if name.starts_with("pthread_") || name.starts_with("thrd_") =>
        {
            FOR_THREADS.into()
        }
        Construct::LibraryFunction(name) if readable(name) != **name => {
            format!("add the file or the build that defines `{}`", readable(name))
        }
        Construct::LibraryFunction(name) => {
            format!("define `{name}` in C, in a file of your own, and add that file")
        }
        Construct::LibraryVariable(name) => {
            format!("define `{name}` in a file of your own, and add that file")
        }
        Construct::Dependency(header) => format!(
            "add the library of {}: its build, with a further -p DIR, or its C files",
            header.rsplit_once("/include/").map_or(header.as_str(), |(_, name)| name)
        ),
        Construct::Frames => {
            "limit the depth of the recursion, or the length of the array, in the code".into()
        }
        Construct::Flag(name) => format!("build without `{name}`"),
        Construct::Locale => "leave out that call of `setlocale`, or give it \"C\"".into(),
        Construct::Arguments => "start past the arguments, with --entry".into(),
        Construct::UnknownPointer => avoiding(holder, target_function),
    }
}

fn avoiding(holder: &str, target_function: &str) -> String {
    if holder == target_function {
        format!("write `{holder}` without it")
    } else {
        format!("write `{holder}` without it, or start past it with --entry {target_function}")
    }
}
