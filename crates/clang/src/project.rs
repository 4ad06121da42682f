//! What each front end is given, and what it gives.

use crate::clang::Job;
use crate::outline::Outline;
use module::Module;
use std::path::PathBuf;

pub struct Project {
    /// A front end leaves those that the program has.
    pub jobs: Vec<Job>,
    /// How many of the first jobs are for a harness, if the others are its project's.
    pub harness_files: Option<usize>,
    /// Whether a database may have files that the named ones need.
    pub has_database: bool,
    pub warnings: Vec<String>,
}

pub struct Read {
    pub module: Module,
    pub outline: Outline,
    /// The other files that were read.
    pub headers: Vec<PathBuf>,
}
