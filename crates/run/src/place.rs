//! The value of a pointer.

/// The value of a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub object: i64,
    pub offset: i128,
}
