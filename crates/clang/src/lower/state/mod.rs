//! What the lowering keeps while it goes through the syntax.

pub mod frame;
pub mod functions;
pub mod order;
pub mod scopes;
pub mod symbols;
pub mod targets;
pub mod types;
