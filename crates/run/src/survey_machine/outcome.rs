//! How a node of a surveyed run ends.

/// What becomes of a path at one node.
pub enum Outcome {
    GoesOn,
    /// It waits to be told which side to take.
    Forks,
    Ends,
    EndsUndefined,
    IsLost,
}
