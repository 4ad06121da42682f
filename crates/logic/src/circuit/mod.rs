//! Questions about bits: words, their gates, and what can be asked of them.
//!
//! A [`Word`] is an integer with exact bounds, so it takes only as many bits as its values need. A
//! truth is a word that is 0 or 1, and a float is its bit pattern. A [`Circuit`] asks whether some
//! truths can hold together: by [`intervals`] where floats take part, and then of CaDiCaL.
//! [`reachability`] asks the same of a machine that runs for ever.

mod adders;
mod blasting;
mod bounds;
mod exact;
mod floats;
mod folding;
mod gates;
mod intervals;
mod op;
mod outcome;
mod query;
mod reachability;
mod sat;
mod script;
#[cfg(test)]
mod tests;
mod valuation;
mod words;

pub use blasting::Blaster;
pub use bounds::Bounds;
pub use exact::is_exact;
pub use gates::Bit;
pub use op::Op;
pub use outcome::Outcome;
pub use query::Circuit;
pub use reachability::Reach;
pub use reachability::{Latch, Reachability};
pub use valuation::Valuation;
pub use words::{Word, Words};
