//! How a verdict was come by.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// A run of one of the user's seeds.
    Seed,
    /// Concrete runs; as a proof, the one run of a program that reads nothing.
    Run,
    /// A test of a trace that was turned.
    Flips,
    /// A lap of a trace that was repeated.
    Laps,
    /// The necessary condition.
    Condition,
    /// The same, with invariants of the loops.
    Invariant,
    /// Z3's Horn engine.
    Horn,
    /// The exhaustive symbolic search.
    Paths,
    /// Symbolic execution with leaps over loops.
    Leaps,
    /// A run of each input within a small box.
    Enumeration,
    /// The whole flowgraph has no path there.
    Flowgraph,
    /// The abstract interpreter.
    Ranges,
    /// The flowgraphs of single functions.
    Function,
    Survey,
    Typestate,
    Quantified,
    Unrolling,
    Induction,
    Reachability,
    States,
}
