//! For each obstacle, a few words that name it, and what the user can do about it.

use super::exchange::seeds::takes_seeds;
use super::invocation::quoted;
use super::place::Place;
use super::{Task, kind_name};
use crate::analysis::Obstacle;
use crate::module::{Target, TargetKind};
use serde::Serialize;

/// With more targets, a report groups them, and a remedy narrows the question to some.
pub const FEW_TARGETS: usize = 5;

const UNMODELLED: &str = "not modelled: ";

#[derive(Clone, Debug, Serialize)]
pub struct Advice {
    /// Targets that are open for the same cause at the same place have the same text.
    pub obstacle: String,
    pub remedy: String,
}

/// A remedy for each construct whose description has the phrase. In it, `FUNCTION` is the function
/// that holds the construct, and `NAME` what the description names first.
const FOR_CONSTRUCTS: &[(&str, &str)] = &[
    ("inline assembly", "give `FUNCTION` a body in C, as a build for another machine may have"),
    ("--buffer or --string", "give its length with --buffer NAME:LENGTH, or --string NAME"),
    ("which has no body", "add the file that defines `NAME`"),
    ("an interrupt that calls `", "name the handler, with --interrupt NAME"),
    ("function `pthread_", "check each thread's function by itself, with --entry"),
    ("function `thrd_", "check each thread's function by itself, with --entry"),
    ("the library function `", "define `NAME` in C, in a file of your own, and add that file"),
    ("the library's variable `", "define `NAME` in a file of your own, and add that file"),
    ("the flag `", "build without `NAME`"),
    ("a locale other than", "leave out that call of `setlocale`, or give it \"C\""),
    ("command-line arguments", "start past the arguments, with --entry"),
];

impl Advice {
    pub fn of(task: &Task, target: &Target, obstacle: &Obstacle) -> Self {
        let module = &*task.module;
        let has_many = module.targets.len() > FEW_TARGETS;
        let function = &target.function;
        let (obstacle, remedy) = match obstacle {
            Obstacle::Time => {
                let seconds = task.invocation.longer_timeout();
                let only =
                    if has_many { format!(" --only function:{function}") } else { String::new() };
                (format!("out of time in `{function}`"), format!("try --timeout {seconds}{only}"))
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
                let what = construct.text.trim_end_matches(" is not modelled in proofs");
                let what = what.replace(", which --buffer or --string can give,", "");
                (format!("{UNMODELLED}{what}"), for_construct(&construct.text, holder, function))
            }
            Obstacle::EarlierFault { span, kind } => (
                format!("after the {} at {}", kind.description(), module.place(*span)),
                format!(
                    "find and mend it first, with --check {}",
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
        Self { obstacle, remedy }
    }

    /// What the targets of one group have in common. One remedy mends a construct wherever it stands.
    pub fn kind(&self) -> (&str, Option<&str>) {
        match self.obstacle.rsplit_once(" at ") {
            Some((construct, _)) if construct.starts_with(UNMODELLED) => {
                (construct, Some(&self.remedy))
            }
            _ => (&self.obstacle, None),
        }
    }
}

fn for_construct(description: &str, holder: &str, target_function: &str) -> String {
    let name = description.split('`').nth(1).unwrap_or_default();
    match FOR_CONSTRUCTS.iter().find(|(phrase, _)| description.contains(phrase)) {
        Some((_, remedy)) => {
            let parts: Vec<_> =
                remedy.split("FUNCTION").map(|it| it.replace("NAME", name)).collect();
            parts.join(holder)
        }
        None if holder == target_function => format!("write `{holder}` without it"),
        None => {
            format!("write `{holder}` without it, or start past it with --entry {target_function}")
        }
    }
}
