//! Farreach's readers, compiled from their own files, since they are no part of its public API.

#[path = "../../src/module/assumptions.rs"]
pub mod assumptions;
#[path = "../../src/frontend/error.rs"]
mod error;
#[path = "../../src/frontend/options.rs"]
mod options;
#[path = "../../src/solver/reply.rs"]
pub mod reply;
#[path = "../../src/frontend/task.rs"]
pub mod task;
#[path = "../../src/report/exchange/seeds/test_case.rs"]
pub mod test_case;
#[path = "../../src/frontend/text.rs"]
pub mod text;

pub use error::Error;
pub use options::{Options, TargetSpec};

/// Stands in for the type, which the readers only hold.
#[derive(Clone, Debug)]
pub struct Selector;

/// The same.
#[derive(Clone, Debug)]
pub struct Shape;

/// Stands in for the layer, of which the readers name a few types.
mod module {
    pub use crate::assumptions::{Assumption, Assumptions};

    #[derive(Clone, Copy, Debug)]
    pub enum Undefined {
        Bounds,
        Call,
        Leak,
        Null,
        Overflow,
    }
}

/// Stands in for the layer, of which the readers name one type.
mod term {
    pub type Int = dashu_int::IBig;
}
