//! The kinds of undefined behaviour, and the further faults that can be checked.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Undefined {
    Bounds,
    Null,
    Overlap,
    ReadOnly,
    Call,
    Overflow,
    Division,
    Shift,
    Conversion,
    Length,
    /// Such as `__builtin_unreachable`, or a return from a `noreturn` function.
    Other,
    Alignment,
    Stack,
    Leak,
    Uninitialised,
    Wrap,
}

impl Undefined {
    pub const ALL: [Self; 16] = [
        Self::Bounds,
        Self::Null,
        Self::Overlap,
        Self::ReadOnly,
        Self::Call,
        Self::Overflow,
        Self::Division,
        Self::Shift,
        Self::Conversion,
        Self::Length,
        Self::Other,
        Self::Alignment,
        Self::Stack,
        Self::Leak,
        Self::Uninitialised,
        Self::Wrap,
    ];

    /// Whether `--check all` has it. The others are not undefined behaviour.
    pub fn is_among_all(self) -> bool {
        !matches!(self, Self::Leak | Self::Wrap)
    }

    /// Whether it may corrupt memory, as an invalid write does. One such place that is open, and no
    /// target, would stand against the proof of every check after it.
    pub fn comes_with_bounds(self) -> bool {
        matches!(self, Self::Overlap | Self::Call | Self::Length | Self::Other)
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Bounds => "out-of-bounds access",
            Self::Null => "null dereference",
            Self::Overlap => "copy between overlapping objects",
            Self::ReadOnly => "write to a literal or a constant",
            Self::Call => "call of what is no function",
            Self::Overflow => "signed overflow",
            Self::Division => "division by zero",
            Self::Shift => "invalid shift",
            Self::Conversion => "conversion of a float that does not fit",
            Self::Length => "array length below one",
            Self::Other => "undefined behaviour",
            Self::Alignment => "misaligned access",
            Self::Stack => "stack overflow",
            Self::Leak => "memory leak",
            Self::Uninitialised => "read of an uninitialised value",
            Self::Wrap => "unsigned wrap-around",
        }
    }

    /// Whether a native run may go on with any variable changed, or at any place.
    pub fn is_memory_error(self) -> bool {
        match self {
            Self::Bounds | Self::Null | Self::Overlap | Self::ReadOnly | Self::Call => true,
            Self::Overflow
            | Self::Division
            | Self::Shift
            | Self::Conversion
            | Self::Length
            | Self::Other
            | Self::Alignment
            | Self::Stack
            | Self::Leak
            | Self::Uninitialised
            | Self::Wrap => false,
        }
    }
}
