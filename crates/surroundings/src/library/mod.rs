//! The C library. Each function is known by name, or gives unknown.

pub mod builtins;
pub mod calls;
pub mod copies;
pub mod float_classes;
pub mod format_strings;
pub mod formats;
pub mod given;
pub mod listed_calls;
pub mod model_calls;
pub mod models;
pub mod names;
pub mod signatures;
pub mod variants;
