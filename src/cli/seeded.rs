//! The seeds that lie in the corpus already, found by their content. That is not kept in memory.

use crate::report::sha256;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Seeded {
    /// Files are read only once some test has their size.
    unread_by_size: HashMap<u64, Vec<PathBuf>>,
    by_hash: HashMap<String, PathBuf>,
}

impl Seeded {
    pub fn add_file(&mut self, path: PathBuf) {
        if let Ok(file) = path.metadata() {
            self.unread_by_size.entry(file.len()).or_default().push(path);
        }
    }

    pub fn add_content(&mut self, path: PathBuf, content: &[u8]) {
        self.by_hash.insert(sha256(content), path);
    }

    pub fn find(&mut self, content: &[u8]) -> Option<&Path> {
        for path in self.unread_by_size.remove(&(content.len() as u64)).unwrap_or_default() {
            if let Ok(stored) = std::fs::read(&path) {
                self.add_content(path, &stored);
            }
        }
        self.by_hash.get(&sha256(content)).map(PathBuf::as_path)
    }
}
