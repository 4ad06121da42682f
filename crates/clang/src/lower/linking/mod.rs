//! What a name stands for, across scopes and files.

pub mod names;
pub mod statics;
pub mod symbols;
