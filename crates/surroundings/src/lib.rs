//! All that surrounds a program: the call of its entry, the C library, functions without a body, the
//! built-ins of other tools, handlers of interrupts, and the check for leaks. It knows no syntax.
//!
//! A front end implements [`Program`], and [`Surroundings::complete`] drives it. At each call of a
//! function that the program does not define, the front end asks for [`Surroundings::call_undefined`].
//! That code is written in place, so that constant arguments and results fold.

mod call;
mod context;
mod entry;
pub mod evidence;
mod leaks;
mod library;
mod outside;
mod phases;
mod program;
mod state;
mod symbol;
mod targets;
mod tools;

pub use call::{Call, Stream, Variant, Written};
pub use context::Surroundings;
pub use entry::shape::{Shape, ShapeLength};
pub use library::builtins::ignores_arguments;
pub use library::format_strings::{counts, scanned_numbers};
pub use library::model_calls::has_fixed_sign;
pub use library::models::{Parts, defined_name, replayed_models, x86_model};
pub use library::names::{
    ERROR_FUNCTIONS, FUZZER_INITIALISER, changes_nothing, is_installer, is_library, is_reader,
    is_scanner,
};
pub use library::signatures::{Amount, Role, Signature, is_output, plain_name};
pub use outside::stubs::is_input;
pub use program::{Moment, Program};
pub use state::{Settings, State};
pub use symbol::{Formal, Mentions, Prototype, Symbol, SymbolId};
pub use targets::{TargetSpec, failure_description, no_code_at, no_target, place_of_failed_text};
pub use tools::{BuiltIn, refuse_reserved};
