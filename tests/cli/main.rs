//! The commands as a user runs them, and their outputs as a C compiler and a shell take them.

mod baseline;
mod commands;
mod cover;
mod entries;
mod firmware;
mod folder;
mod formats;
mod fuzzers;
mod guesses;
mod harnesses;
mod memory_safety;
mod properties;
mod remedies;
mod replay;
mod reports;
mod sarif;
mod snapshots;
mod tutorials;
mod witnesses;
