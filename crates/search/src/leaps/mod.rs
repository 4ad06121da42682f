//! Symbolic execution that leaps over loops.
//!
//! A [`traveller`] follows one path. Where it has gone round a loop, that [`lap`] is summarised with
//! a counter ([`acceleration`]), and the path goes on after any number of such laps. What the laps
//! read becomes [`runs`] of input. At a target, [`arrival`] solves for the counters and the input.

mod acceleration;
mod arrival;
mod cycles;
mod exact_path;
mod freezing;
mod frontier;
mod lap;
mod leaping;
mod lookahead;
mod pinning;
mod runs;
mod throughout;
mod traveller;

pub use leaping::Leaping;
