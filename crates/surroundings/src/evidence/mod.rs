//! What the code shows of the pointers and integers that the entry is given. A front end gathers it, and
//! the shapes of the entry's parameters follow from it.

mod forms;
mod guards;
mod uses;

pub use forms::*;
pub use guards::{Guard, at_most, equal, unequal};
pub use uses::Uses;
