//! Why a command could not do its job, and the exit code that says so.

pub const BAD_USAGE: u8 = 2;
pub const BROKEN: u8 = 6;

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

impl Failure {
    /// Prints the message, and gives the exit code.
    pub fn tell(self) -> u8 {
        super::output::tell(&format!("error: {self}"));
        if let Self::Program(base::Error::Tool(_)) = self {
            super::output::tell(
                "`farreach doctor` gives the command that installs what is missing",
            );
        }
        match self {
            Self::Program(base::Error::Tool(_)) | Self::Internal(_) => BROKEN,
            Self::Program(base::Error::OutOfTime) | Self::Stopped(_) => super::check::UNKNOWN,
            _ => BAD_USAGE,
        }
    }
}
