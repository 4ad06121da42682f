//! Standard output and standard error.

use super::Failure;
use super::exit_codes::{BAD_USAGE, BROKEN, UNKNOWN};
use crate::report::{Style, printable};
use std::io::{self, IsTerminal, Write};

pub fn warn(text: &str) {
    tell(&format!("warning: {text}"));
}

pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_ref()).and_then(|()| out.flush());
    written.map_err(|cause| Failure::Output { what: "to standard output".into(), cause })
}

/// Lines on standard error, which cannot steer the terminal. If that is closed too, nobody is left to tell.
pub fn tell(text: &str) {
    let lines: Vec<_> = text.lines().map(printable).collect();
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

pub fn style() -> Style {
    let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stdout().is_terminal() && !is_unwanted { Style::Coloured } else { Style::Plain }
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
            Self::Program(base::Error::OutOfTime) | Self::Stopped(_) => UNKNOWN,
            _ => BAD_USAGE,
        }
    }
}
