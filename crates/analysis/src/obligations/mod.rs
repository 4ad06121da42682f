//! Undefined behaviour hides nothing: a proof stands only if it covers what may follow each hazard before
//! its target, or if that hazard is proved never to be met.
//!
//! The engines' proofs differ in their [`Footing`](super::Footing). [`settling`] works beside them. It has
//! the engines prove the open hazards, as the targets of another module. Where an execution goes on after
//! one, it also has them prove the target again, in a module that spells that out. [`judge`] then keeps just
//! the proofs that have nothing [`standing`] against them. So a limit can cost a proof, and never gives one.
//!
//! Hazards are proved on the assumption that none came before. That is an induction on the first that is met.

mod judging;
mod settling;
mod standing;

pub use judging::judge;
pub use settling::start_all;
