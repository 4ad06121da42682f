//! Invariants that speak of all the cells in a range, or of all the nodes of a list; and contracts of
//! recursive functions.
//!
//! A guess is a formula whose [`Ghosts`] stand for any integers. Its *body* comes from what the code
//! tests and writes ([`bodies`]), and its *range* is the widest in which that holds in some runs of a
//! [`miniature`] of the program ([`ranges`]). One walk then turns all guesses into [`obligations`],
//! and those that fail one are dropped until none does (Houdini). A guess that is assumed is
//! instantiated at the cells that the query reads, so no solver sees a quantifier. The idea is that
//! of Fedyukovich, Prabhu, Madhukar and Gupta, *Quantified invariants via syntax-guided synthesis*.

mod bodies;
mod evaluation;
mod guessing;
mod matching;
mod miniature;
mod obligations;
mod proving;
mod ranges;
mod rows;
mod scalars;
mod scene;

pub use proving::{Established, prove_by_quantified};

use crate::flowgraph::{Flowgraph, FunctionId, LoopId, VarId};
use logic::term::{Role, Symbol, Term};
use rustc_hash::FxHashMap;

/// Where a guess is to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Place {
    Head(LoopId),
    Entry(FunctionId),
    Return(FunctionId),
}

/// The symbols that guesses are made of.
pub struct Vocabulary {
    /// For each variable, its value at the place.
    now: Vec<Symbol>,
    /// At a return, its value when the function was entered.
    before: Vec<Symbol>,
    meanings: FxHashMap<Symbol, Meaning>,
    ghosts: Ghosts,
}

#[derive(Clone, Copy)]
enum Meaning {
    Now(VarId),
    Before(VarId),
}

struct Ghosts {
    indices: [Symbol; 4],
    object: Symbol,
}

impl Vocabulary {
    fn new(graph: &Flowgraph) -> Self {
        let program = &graph.program;
        let symbols = || program.variable_ids().map(|it| program.fresh(it, Role::Placeholder));
        let (now, before): (Vec<_>, Vec<_>) = (symbols().collect(), symbols().collect());
        let mut meanings = FxHashMap::default();
        for variable in program.variable_ids() {
            meanings.insert(now[variable.index()], Meaning::Now(variable));
            meanings.insert(before[variable.index()], Meaning::Before(variable));
        }
        let ghost = |name| Symbol::new(name, Role::Placeholder, 0, (None, None));
        let ghosts = Ghosts { indices: ["x", "y", "z", "w"].map(ghost), object: ghost("node") };
        Self { now, before, meanings, ghosts }
    }

    fn now(&self, variable: VarId) -> Term {
        self.now[variable.index()].into()
    }

    fn variable_of(&self, symbol: Symbol) -> Option<VarId> {
        match self.meanings.get(&symbol)? {
            Meaning::Now(variable) => Some(*variable),
            Meaning::Before(_) => None,
        }
    }

    /// Whether each symbol of the term is a ghost, or one of these variables.
    fn is_within(&self, term: Term, variables: &[VarId]) -> bool {
        let is_own = |symbol| self.variable_of(symbol).is_some_and(|it| variables.contains(&it));
        !term.mentions_any(|symbol| !is_own(symbol) && !self.ghosts.has(symbol))
    }
}

impl Ghosts {
    fn all(&self) -> impl Iterator<Item = Symbol> {
        self.indices.into_iter().chain([self.object])
    }

    fn has(&self, symbol: Symbol) -> bool {
        self.all().any(|ghost| ghost == symbol)
    }

    fn within(&self, term: Term) -> Vec<Symbol> {
        self.all().filter(|&ghost| term.mentions(ghost)).collect()
    }
}

/// The cells that the terms read.
fn reads(terms: &[Term]) -> Vec<Term> {
    let mut parts = Term::subterms(terms);
    parts.retain(|part| part.head().is_some() && part.args().len() == 2);
    parts
}

fn distinct(mut terms: Vec<Term>) -> Vec<Term> {
    let mut seen = rustc_hash::FxHashSet::default();
    terms.retain(|&term| seen.insert(term));
    terms
}
