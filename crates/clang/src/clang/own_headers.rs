//! The files that Farreach gives Clang, in a temporary folder that is made only if one is needed.

use super::job::Job;
use crate::build::Headers;
use crate::prelude;
use base::Error;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

#[derive(Default)]
pub struct OwnHeaders {
    folder: Option<TempDir>,
    count: usize,
}

impl OwnHeaders {
    /// A folder to search before all others, if the file needs one.
    pub fn overrides(&mut self, job: &Job) -> Result<Option<PathBuf>, Error> {
        if memchr::memmem::find(&job.text, b"klee").is_some() {
            self.write("klee/klee.h", prelude::KLEE_HEADER.as_bytes())?;
        }
        Ok(self.folder().map(Path::to_owned))
    }

    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_ref().map(TempDir::path)
    }

    /// A folder to search before the C library's, whose headers keep its functions plain,
    /// and its types and attributes those that Clang has.
    pub fn wrappers(&mut self, job: &Job, is_for_ir: bool) -> Result<Option<PathBuf>, Error> {
        const FOLDER: &str = "library";
        let mut headers = Vec::new();
        if job.command.flags.is_cxx && is_for_ir {
            headers.push(("bits/c++config.h", include_str!("headers/cxx_config.h")));
        }
        if job.command.flags.optimises {
            headers.push(("features.h", include_str!("headers/features.h")));
            headers.push(("sys/features.h", include_str!("headers/sys_features.h")));
        }
        if matches!(job.command.platform.headers, Headers::Folders(_)) {
            headers.push(("ctype.h", include_str!("headers/ctype.h")));
        }
        if job.command.gcc.is_some() {
            for name in ["sys/cdefs.h", "bits/floatn.h"] {
                let text = include_str!("headers/for_clang.h").replace("HEADER", name);
                self.write(&format!("{FOLDER}/{name}"), text.as_bytes())?;
            }
        }
        for (name, text) in &headers {
            self.write(&format!("{FOLDER}/{name}"), text.as_bytes())?;
        }
        Ok(self.folder().map(|folder| folder.join(FOLDER)).filter(|folder| folder.is_dir()))
    }

    pub fn keywords_of_c23(&mut self) -> Result<PathBuf, Error> {
        self.unnamed(include_bytes!("headers/c23.h"))
    }

    /// A file that includes `name` from the search path. Clang would look in our own folder first.
    pub fn including(&mut self, name: &str) -> Result<PathBuf, Error> {
        self.unnamed(format!("#include <{name}>\n").as_bytes())
    }

    pub fn unnamed(&mut self, text: &[u8]) -> Result<PathBuf, Error> {
        self.count += 1;
        self.write(&format!("forced-{}.h", self.count), text)
    }

    fn write(&mut self, name: &str, text: &[u8]) -> Result<PathBuf, Error> {
        let failed = |cause| Error::Tool(format!("cannot write a temporary header: {cause}"));
        let folder = match &self.folder {
            Some(folder) => folder,
            None => self.folder.insert(tempfile::tempdir().map_err(failed)?),
        };
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(folder.path())).map_err(failed)?;
        std::fs::write(&path, text).map_err(failed)?;
        Ok(path)
    }
}
