//! Types, from the names that Clang prints to their sizes and the scalars that they are made of.

pub mod layout;
pub mod padding;
pub mod scalars;
pub mod size_expressions;
pub mod type_names;
pub mod written_types;
