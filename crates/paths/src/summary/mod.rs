//! Iterated symbolic states and looping conditions.
//!
//! One iteration is walked with a placeholder for each variable that the loop changes. That gives a
//! [`Recurrence`] for each, which the [`rules`] turn into its value after `t` iterations. The
//! [`looping`] condition then says that each of the first κ iterations could be taken.

mod closed_sum;
mod crossing;
mod envelope;
mod folds;
mod increment;
mod iteration;
mod looping;
mod rules;
mod simplify;
mod strengthen;
mod tools;
mod trip_count;
mod unroll;
mod writers;

pub use crossing::{Crossing, IteratedState, Summariser};
pub use iteration::{Iteration, Recurrence};
pub use rules::solve_exactly;
pub use tools::Tools;

/// Which rules summarise loops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Summaries {
    /// The paper's lightweight rules.
    Light,
    /// Its heavyweight procedure too.
    Heavy,
    /// Everything.
    #[default]
    Full,
}
