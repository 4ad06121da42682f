//! Concolic execution from the corpus, and leaps on its traces.
//!
//! An input is traced along its own path. [`flips`] turns the tests that lead to something open, and keeps
//! all other bytes: [`local`] search first, and a [`query`] where that fails. Where the earlier tests
//! forbid it, the last is solved alone and the result is run anyway, as QSYM does. [`repair`] copies
//! checksums into place, as Redqueen does. [`leaping`] gives the [`laps`] of a trace a counter.
//!
//! All of it only guesses inputs. The run of each decides.

mod flips;
mod laps;
mod leaping;
mod local;
mod path;
mod query;
mod repair;

pub use flips::{Attempts, Flipper};
pub use leaping::Leaper;
