//! What the build says about the meaning of C.

use super::machine::Machine;

/// What compiler flags change about C, beyond what the AST shows.
#[derive(Clone, Copy, Default)]
pub struct Dialect {
    pub machine: Machine,
    pub char_signed: bool,
    pub signed_wraps: bool,
    pub short_enums: bool,
    /// Whether the C library is the one that the models follow in every detail.
    pub has_glibc: bool,
    /// Whether structs are laid out in another way than the ABI has it.
    pub repacks: bool,
    pub rounding: Rounding,
    pub optimises: bool,
}

/// Whether each operation on floats is rounded by itself, to its own type.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Rounding {
    #[default]
    Strict,
    /// The build allows what [`Self::Fused`] says, and its processor has no instruction for it.
    Fusable,
    /// A sum may take a product that was not rounded.
    Fused,
    /// Any result may keep the digits of x87's registers.
    Excess,
}
