//! A loop's summary, in the form that a circuit can take.

use crate::flowgraph::VarId;
use logic::term::{Symbol, Term};

pub struct Summary {
    /// The symbol for each variable as the loop is entered.
    pub(super) entry: Vec<(VarId, Symbol)>,
    pub(super) counters: Vec<Symbol>,
    pub(super) looping: Vec<Term>,
    /// The variables after the counted iterations; of an array, any cell.
    pub(super) state: Vec<(VarId, Term)>,
}
