//! What a name stands for, across scopes and files.

mod mentions;
pub mod names;
pub mod statics;
pub mod symbols;
mod unbidden;
