//! What people read: text for a terminal, a page of HTML, and the picture of a flowgraph.

mod clauses;
pub mod conditions;
pub mod dot;
pub mod html;
pub mod page;
mod tally;
pub mod text;
