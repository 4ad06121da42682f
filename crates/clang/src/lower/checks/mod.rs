//! What is asked about: the [`targets`], and the code that the further checks add.

pub mod alignment;
mod annotations;
pub mod targets;
pub mod unwritten;
