//! The commands as a user runs them, and their outputs as a C compiler and a shell take them.

mod commands;
mod cover;
mod entries;
mod firmware;
mod folder;
mod formats;
mod fuzzers;
mod harnesses;
mod memory_safety;
mod properties;
mod reports;
mod sarif;
mod witnesses;
