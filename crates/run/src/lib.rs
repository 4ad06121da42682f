//! Concrete execution of a module, over real objects.
//!
//! A run needs no analysis of the program, so it starts as soon as the module is lowered. It shares
//! nothing with the flowgraphs but the module, which makes it an independent check of their inputs.
//!
//! The interpreter starts at once, and is the reference. [`compiled`] code makes the same runs faster,
//! on the same objects.

mod addresses;
mod compiled;
mod feedback;
mod jumps;
mod leaks;
mod links;
mod machine;
mod memory;
mod misuse;
mod operations;
mod shaded;
mod shades;
mod stepper;
mod survey;
mod trace;
mod values;

pub use addresses::Placement;
pub use compiled::Code;
pub use feedback::{Counter, Counters, Feedback, Passage, Visit};
pub use links::Given;
pub use machine::{End, Machine, Run};
pub use misuse::{Life, Misuse, Usage};
pub use shaded::{Foretold, SurveyPath};
pub use stepper::{Stepped, Stepper};
pub use survey::{Outcome as SurveyStep, Survey, SurveyState, Surveyed};
pub use trace::{Gate, Operation, Read, Steering, Test, TestKind, Trace, ValueId};

use module::Undefined;

/// Why an instruction does not come to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    Undefined(Undefined),
    Unmodelled,
    /// Out of steps, time or memory.
    TooLong,
}

type Outcome<T = ()> = Result<T, Stop>;

/// The value of a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub object: i64,
    pub offset: i128,
}

fn require(holds: bool, kind: Undefined) -> Outcome {
    if holds { Ok(()) } else { Err(Stop::Undefined(kind)) }
}
