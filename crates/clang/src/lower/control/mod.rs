//! The flow of control: [`statements`] within a function, and [`calls`] between [`functions`].

pub mod calls;
pub mod cleanups;
pub mod declarations;
pub mod dispatch;
pub mod endings;
pub mod escapes;
pub mod functions;
pub mod jumps;
pub mod lifetimes;
pub mod statements;
pub mod variadic;
