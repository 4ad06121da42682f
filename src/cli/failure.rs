//! Why a command could not do its job, and the exit code that says so.

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Program(#[from] base::Error),
    #[error("{0}")]
    Usage(String),
    #[error("cannot write {what}: {cause}")]
    Output { what: String, cause: std::io::Error },
    /// A limit was met, or the user interrupted, before there was anything to show.
    #[error("{0}")]
    Stopped(String),
    #[error("internal error: {0}")]
    Internal(String),
}
