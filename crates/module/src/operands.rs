//! The parts of an instruction that name variables.

/// The parts of an instruction that name variables.
pub struct Operands<E, V> {
    pub read: Vec<E>,
    pub written: Vec<V>,
    /// Read, and perhaps written.
    pub updated: Vec<V>,
}
