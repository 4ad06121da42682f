//! Hash-consed integer, Boolean and array terms.
//!
//! Terms are built only by normalising constructors, so equal normal forms are one pointer:
//!
//! - Arithmetic is a polynomial over *atoms* (symbols, applications, `div`, `mod`, `wrap`, `ite`).
//!   Its coefficients may be rational, but its value is always an integer.
//! - A comparison is `p ≥ 0` or `p = 0`, with coprime integer coefficients.
//! - Negation stands only before `p = 0`.
//! - An array is read by reducing its stores and lambdas, so no integer or Boolean term holds an
//!   array term: only applications of function symbols remain.
//! - Whatever the [`Range`] of a term decides is folded away.
//!
//! Terms are freed together, when no analysis is under way: see [`arena`].

mod arena;
mod arithmetic;
mod array;
mod display;
mod logic;
mod model;
mod node;
mod polynomial;
mod rewrite;
mod symbol;
#[cfg(test)]
mod tests;

pub use arena::{Scope, free_when_idle, sweeps};
pub use display::Readable;
pub use model::{Model, Stretch};
pub use node::{BitOp, Op, Term};
pub use polynomial::Polynomial;
pub use rewrite::Substitution;
pub use symbol::{Mark, Role, Symbol};
