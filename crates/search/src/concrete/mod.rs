//! Coverage-guided mutation, on the module.
//!
//! An input that takes a branch anew, or much more often, or with fewer bytes, joins the [`Corpus`],
//! of which each stream has its own. So does one that comes nearer to turning a branch of the [`frontier`]. The
//! [`queue`] says which goes next, and a [`Mutator`] runs its [`edits`]: for a text, [`havoc`] with
//! the words of a [`dictionary`]. Every run goes through an [`Explorer`], compiled once that pays.

mod corpus;
mod coverage;
mod covered;
mod dictionary;
mod edits;
mod explorer;
mod finder;
mod frontier;
mod havoc;
mod kept;
mod mutation;
mod queue;
mod stalls;
mod tiers;

pub use corpus::{Corpus, Manner, News};
pub use covered::Covered;
pub use explorer::Explorer;
pub use frontier::{Blocker, VITAL};
pub use havoc::{replace, word_around};
pub use kept::Kept;
pub use mutation::Mutator;
