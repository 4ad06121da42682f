mod analysis;
mod cli;
mod condition;
mod flowgraph;
mod frontend;
mod invariant;
mod limits;
mod report;
mod search;
mod solver;
mod summary;
mod term;

#[doc(hidden)]
pub use cli::main;
