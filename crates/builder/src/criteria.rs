//! What counts as a finding.

/// What counts as a finding, where a property has its own definition of that.
#[derive(Clone, Copy, Debug, Default)]
pub struct Criteria {
    /// Whether the targets are one question, which an input for any of them answers.
    pub is_one_question: bool,
    /// Whether an access may leave its array member, as long as it stays within the object.
    pub ignores_member_bounds: bool,
    /// Whether a left shift that overflows counts as a signed overflow.
    pub shifts_overflow: bool,
    pub leak: Leak,
}

/// Which blocks count as leaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Leak {
    /// Those that no pointer leads to when the program exits.
    #[default]
    LostAtExit,
    /// The same, and also when it aborts.
    LostAtAnyEnd,
    /// Those that are not freed at any end.
    Unfreed,
}
