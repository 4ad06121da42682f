//! Why a program could not be loaded.

use std::path::{Path, PathBuf};

/// A reason why there is no report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error("cannot read {}: {cause}; check the path", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// Clang rejected the program; this holds its diagnostics.
    #[error("Clang rejects the program:\n{0}")]
    Syntax(String),
    /// An option or an input file is wrong; this says how, and what to try.
    #[error("{0}")]
    Usage(String),
    /// Clang or the solver is missing or broken; this says which, and how to get it.
    #[error("{0}")]
    Tool(String),
    /// The time ran out before the program was loaded.
    #[error("the time ran out while the program was being read")]
    OutOfTime,
}

impl Error {
    #[doc(hidden)]
    pub fn reading(path: &Path, cause: std::io::Error) -> Self {
        Self::Read { path: path.into(), cause }
    }
}
