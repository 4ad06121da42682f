//! The flow of control: [`statements`] within a function, and [`calls`] between [`functions`].

pub mod arguments;
pub mod assembly;
pub mod calls;
pub mod cleanups;
pub mod declarations;
pub mod dispatch;
pub mod escapes;
pub mod functions;
mod instructions;
mod intrinsics;
pub mod jumps;
pub mod lifetimes;
mod operands;
pub mod statements;
pub mod variadic;
