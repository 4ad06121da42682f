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
mod given;
mod jumps;
mod known_bits;
mod landings;
mod leaks;
mod links;
mod machine;
mod memory;
mod misuse;
mod operations;
mod place;
mod stepper;
mod stop;
mod survey;
mod survey_machine;
mod trace;
mod values;

pub use addresses::Placement;
pub use compiled::Code;
pub use feedback::{Counter, Counters, Feedback, Passage, Visit};
pub use given::Given;
pub use machine::{End, Guess, Machine, Run};
pub use misuse::{Life, Misuse, Usage};
pub use place::Place;
pub use stepper::{Stepped, Stepper};
pub use survey::{Survey, SurveyState, Surveyed};
pub use survey_machine::Outcome as SurveyStep;
pub use survey_machine::{Foretold, SurveyPath};
pub use trace::{Operation, Read, Test, TestKind, Trace, ValueId};
