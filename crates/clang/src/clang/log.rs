//! What Clang says of itself and of the files that it reads, in the run that dumps the AST.

use crate::build::{Architecture, Command, HOST_IS_X86, Target, architecture};
use base::Error;
use std::path::{Path, PathBuf};

/// The options that make Clang say it.
pub const OPTIONS: &[&str] = &[
    "-v",
    "-Xclang",
    "-sys-header-deps",
    "-Xclang",
    "-header-include-file",
    "-Xclang",
    "/dev/stderr",
];

pub struct Log<'t> {
    pub version: &'t str,
    pub triple: &'t str,
    /// The search path for `#include <...>`.
    pub folders: Vec<&'t Path>,
    /// Every file that was included, by the name that the AST has for it.
    pub headers: Vec<PathBuf>,
}

impl<'t> Log<'t> {
    pub fn read(text: &'t str) -> Self {
        let (start, rest) = text.split_once("\nEnd of search list.").unwrap_or((text, ""));
        let (_, folders) = start.rsplit_once("<...> search starts here:\n").unwrap_or_default();
        let mut lines: Vec<_> = rest.lines().collect();
        lines.sort_unstable();
        lines.dedup();
        // The other lines are warnings. The names have the escapes of a string.
        let names = lines.into_iter().map(|line| line.replace("\\\"", "\"").replace("\\\\", "\\"));
        Self {
            version: start.lines().find(|line| line.contains("clang version ")).unwrap_or_default(),
            triple: start
                .lines()
                .find_map(|line| line.strip_prefix("Target: "))
                .unwrap_or_default(),
            folders: folders.lines().map(|line| Path::new(line.trim_start())).collect(),
            headers: names.map(PathBuf::from).filter(|path| path.is_file()).collect(),
        }
    }

    /// Whether the file has headers of a C library, and not the one that all of glibc's include.
    pub fn denies_glibc(&self) -> bool {
        let includes = |name: &str| self.headers.iter().any(|header| header.ends_with(name));
        let of_library = ["ctype.h", "getopt.h", "stdio.h", "stdlib.h", "unistd.h"];
        of_library.into_iter().any(includes) && !includes("gnu/stubs.h")
    }

    /// Fails where Clang has built for another machine than this one, though it was not told to.
    pub fn require_machine(&self, command: &Command) -> Result<(), Error> {
        let is_other = |(processor, _)| architecture(processor) != Some(Architecture::X86);
        let is_for_host = HOST_IS_X86 && matches!(command.platform.target, Target::Host { .. });
        if is_for_host && self.triple.split_once('-').is_some_and(is_other) {
            return Err(Error::Usage(format!(
                "this Clang builds for {0} unless told otherwise; if that is meant, add `-- --target={0}`",
                self.triple
            )));
        }
        Ok(())
    }
}
