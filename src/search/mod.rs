//! Looks for inputs, and confirms them.
//!
//! Concrete runs come first ([`Sampler`], [`Mutator`], [`Climber`]). [`Exhaustive`] executes every path
//! symbolically, steered by the necessary condition. [`Leaping`] executes some paths, and leaps
//! over loops. Whatever they find is a candidate until a [`Witness`] is made of it.

mod acceleration;
mod arrival;
mod candidate;
mod climbing;
mod constraints;
mod cycles;
mod enumeration;
mod exact_path;
mod execution;
mod exhaustive;
mod freezing;
mod frontier;
mod genome;
mod lap;
mod leaping;
mod lookahead;
mod mutation;
mod one_unknown;
mod pinning;
mod pumping;
mod refinement;
mod runner;
mod runs;
mod sampling;
mod sequence;
mod simpler;
mod throughout;
mod traveller;
mod witness;

pub use climbing::Climber;
pub use enumeration::{InputBox, enumerate};
pub use exhaustive::{Exhausted, Exhaustive};
pub use leaping::Leaping;
pub use mutation::Mutator;
pub use refinement::{input_of, refine};
pub use runner::{Ledger, Runner};
pub use sampling::Sampler;
pub use witness::{Confirmation, LoopCount, Witness};
