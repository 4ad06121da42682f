//! Types, from the names that Clang prints to their layouts.

mod array_parameters;
pub mod layout;
pub mod padding;
pub mod size_expressions;
pub mod type_names;
pub mod written_types;
