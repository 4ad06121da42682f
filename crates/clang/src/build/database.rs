//! A `compile_commands.json`: which C and C++ files a project has, and the words that compile each.

use super::flags::{Flags, Forced, Header, Inclusion};
use super::paths::{anchored, folder_of, identity};
use base::Error;
use base::text::read_text;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Database {
    /// In the database's order.
    pub files: Vec<Listed>,
    places: FxHashMap<PathBuf, usize>,
    /// The source of each precompiled header.
    precompiled: FxHashMap<PathBuf, PathBuf>,
}

/// A file, which may be compiled several times.
pub struct Listed {
    pub file: PathBuf,
    pub identity: PathBuf,
    pub first: Entry,
    pub others: Vec<Entry>,
}

pub struct Entry {
    pub folder: PathBuf,
    pub words: Vec<String>,
}

#[derive(Deserialize)]
struct Written {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The database that the user means by a file or a folder.
pub fn file_in(place: &Path) -> PathBuf {
    if place.is_dir() { place.join("compile_commands.json") } else { place.to_owned() }
}

impl Database {
    pub fn read(paths: &[PathBuf]) -> Result<Self, Error> {
        let mut database = Self::default();
        for path in paths {
            database.add_all(path)?;
        }
        Ok(database)
    }

    fn add_all(&mut self, path: &Path) -> Result<(), Error> {
        let wrong = |cause: String| Error::Usage(format!("{}: {cause}", path.display()));
        let entries: Vec<Written> = serde_json::from_str(&read_text(path)?)
            .map_err(|cause| wrong(format!("not a compilation database: {cause}")))?;
        for written in entries {
            let folder = anchored(&folder_of(path), written.directory);
            let file = anchored(&folder, &written.file);
            let is_source = has_extension(&file, ["c", "i"]) || crate::language::is_cxx(&file);
            let words = written.arguments.or_else(|| shlex::split(written.command.as_deref()?));
            let Some(words) = words else {
                if !is_source {
                    continue;
                }
                return Err(wrong(format!(
                    "the entry for {} has no readable `command` or `arguments`",
                    written.file.display()
                )));
            };
            let entry = Entry { folder, words };
            if let Some(output) = entry.precompiled_output() {
                self.precompiled.insert(output, file);
            } else if is_source {
                self.add(file, entry);
            }
        }
        Ok(())
    }

    fn add(&mut self, file: PathBuf, entry: Entry) {
        let identity = identity(&file);
        let Some(&place) = self.places.get(&identity) else {
            self.places.insert(identity.clone(), self.files.len());
            self.files.push(Listed { file, identity, first: entry, others: Vec::new() });
            return;
        };
        let listed = &mut self.files[place];
        if listed.first.is_inner_call() {
            listed.first = entry;
        } else if !entry.is_inner_call() {
            listed.others.push(entry);
        }
    }

    /// A program in C alone is read as if the database had no other files.
    pub fn without_cxx(self) -> Self {
        let mut own = Self { precompiled: self.precompiled, ..Self::default() };
        for listed in self.files.into_iter().filter(|it| !crate::language::is_cxx(&it.file)) {
            own.places.insert(listed.identity.clone(), own.files.len());
            own.files.push(listed);
        }
        own
    }

    pub fn find(&self, file: &Path) -> Option<&Listed> {
        self.places.get(&identity(file)).map(|&place| &self.files[place])
    }

    /// The first of the files that share the most folders with this one.
    pub fn nearest(&self, file: &Path) -> Option<&Listed> {
        let file = identity(file);
        let shared = |listed: &&Listed| {
            listed.identity.iter().zip(&file).take_while(|(one, other)| one == other).count()
        };
        self.files.iter().rev().max_by_key(shared)
    }

    /// Puts its source in the place of each precompiled header, which Clang is never given.
    pub fn undo_precompiling(&self, flags: &mut Flags, folder: &Path) {
        let written = std::mem::take(&mut flags.forced);
        for forced in &written {
            let source = match (&forced.header, forced.inclusion) {
                (Header::At(path), Inclusion::Precompiled) => {
                    let beside = path.with_extension("");
                    let header = Header::At(beside.clone());
                    if written.contains(&Forced { inclusion: Inclusion::Whole, header }) {
                        continue;
                    }
                    let source = self.precompiled.get(path).unwrap_or(&beside);
                    if !has_extension(path, ["pch", "gch"]) || !source.is_file() {
                        flags.doubt(format!("the precompiled header `{}`", path.display()));
                        continue;
                    }
                    Some(source.clone())
                }
                // GCC takes `NAME.gch` for the header `NAME`, which need not be on the search path.
                (Header::Named(name), _) => std::iter::once(folder)
                    .chain(flags.folders.iter().map(|searched| searched.path.as_path()))
                    .find_map(|place| self.precompiled.get(&anchored(place, format!("{name}.gch"))))
                    .filter(|source| !has_extension(source, ["c", "i"]))
                    .cloned(),
                (Header::At(_), Inclusion::Whole | Inclusion::MacrosOnly) => None,
            };
            flags.forced.push(match source {
                Some(path) => Forced { inclusion: Inclusion::Whole, header: Header::At(path) },
                None => forced.clone(),
            });
        }
    }
}

impl Entry {
    fn precompiled_output(&self) -> Option<PathBuf> {
        let pair = self.words.windows(2).find(|pair| pair[0] == "-o")?;
        let output = anchored(&self.folder, &pair[1]);
        has_extension(&output, ["pch", "gch"]).then_some(output)
    }

    /// Whether this is Clang's call of itself, which Bear records beside the build's own.
    fn is_inner_call(&self) -> bool {
        self.words.get(1).is_some_and(|word| word == "-cc1")
    }
}

fn has_extension(path: &Path, ends: [&str; 2]) -> bool {
    path.extension().is_some_and(|end| ends.iter().any(|known| end == *known))
}
