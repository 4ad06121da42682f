//! Compilation databases, flags and machines, through the command line.
//!
//! The databases are written out as their tools write them, so only Clang need be installed.

mod compilers;
mod databases;
mod harness;
mod ignored;
mod layouts;
mod libraries;
mod machines;
mod meaning;
mod project;
mod safety;
mod versions;
