//! A command with its file's text.

use crate::build::Command;
use base::Error;
use base::text::{Content, read_bytes};

/// A command with its file's text.
pub struct Job {
    pub command: Command,
    pub text: Vec<u8>,
    /// Whether no file holds this text.
    is_made: bool,
}

/// Clang's name for a file that is piped.
pub const PIPED: &str = "<stdin>";

impl Job {
    pub fn new(command: Command) -> Result<Self, Error> {
        let Content { bytes: text, was_utf16 } = read_bytes(&command.file)?;
        Ok(Self { command, text, is_made: was_utf16 })
    }

    pub fn of_text(command: Command, text: String) -> Self {
        Self { command, text: text.into(), is_made: true }
    }

    /// Clang reads no UTF-16, takes the name `@FILE` for a response file, and finds a pipe empty.
    pub fn is_piped(&self) -> bool {
        let file = &self.command.file;
        let name = file.file_name().unwrap_or_default();
        self.is_made || name.as_encoded_bytes().starts_with(b"@") || !file.is_file()
    }
}
