//! How many instances of a quantifier or a sum are made.

#[derive(Clone, Copy, Debug)]
pub struct Depth {
    /// Instances at the start and at the end. The last k amount to k-induction.
    pub first: usize,
    pub last: usize,
    /// How often instances may call for further ones; zero leaves only the first and the last.
    pub rounds: usize,
}

impl Depth {
    pub const ENDS: Self = Self { first: 1, last: 1, rounds: 1 };
    pub const MATCHED: Self = Self { first: 2, last: 2, rounds: 3 };

    /// The paper's condition, unfolded K times.
    pub fn unfolded(limit: usize) -> Self {
        Self { first: limit, last: 0, rounds: 0 }
    }
}
