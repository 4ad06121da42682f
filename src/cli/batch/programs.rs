//! Finds the programs of a batch.

use crate::cli::Failure;
use base::Error;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// Each file of `paths` and each program below its folders, once. The order depends only on the
/// names, so that every machine deals the same shards.
pub fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let (mut programs, mut visited) = (Vec::new(), HashSet::new());
    let mut paths = paths.to_vec();
    paths.sort();
    for path in paths {
        match path.metadata() {
            Ok(found) if found.is_dir() => walk(&path, &mut visited, &mut programs)?,
            Ok(_) => programs.push(path),
            Err(cause) => return Err(Error::reading(&path, cause).into()),
        }
    }
    let mut seen = HashSet::new();
    programs.retain(|program| seen.insert(identity(&name(program))));
    if programs.is_empty() {
        return Err(Failure::Usage(
            "there is no program to check; name .c, .i or .yml files, or folders that hold some"
                .into(),
        ));
    }
    Ok(programs)
}

/// What a program is called in its result.
pub fn name(program: &Path) -> String {
    program.to_string_lossy().into_owned()
}

/// The same for every spelling of a name, such as `a.c` and `./a.c`.
pub fn identity(name: &str) -> PathBuf {
    std::fs::canonicalize(name).unwrap_or_else(|_| name.into())
}

fn walk(
    folder: &Path,
    visited: &mut HashSet<PathBuf>,
    programs: &mut Vec<PathBuf>,
) -> Result<(), Failure> {
    let unreadable = |cause| Error::reading(folder, cause);
    // A symbolic link may lead back to a folder above.
    if !visited.insert(folder.canonicalize().map_err(unreadable)?) {
        return Ok(());
    }
    let mut entries = Vec::new();
    for entry in folder.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            entries.push(entry.path());
        }
    }
    entries.sort();
    let (folders, files): (Vec<_>, Vec<_>) = entries.into_iter().partition(|path| path.is_dir());
    let (definitions, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| is_task_definition(file));
    // The C files beside task definitions are their sources, and no programs of their own.
    if definitions.is_empty() {
        programs.extend(others.into_iter().filter(|file| has_extension(file, ["c", "i"])));
    }
    programs.extend(definitions);
    folders.iter().try_for_each(|folder| walk(folder, visited, programs))
}

/// Tells definitions from other YAML. One that cannot be read counts, so that its result says why.
fn is_task_definition(file: &Path) -> bool {
    // Without its zero bytes, UTF-16 spells the key as ASCII does.
    let lists_inputs = |mut bytes: Vec<u8>| {
        bytes.retain(|&byte| byte != 0);
        memchr::memmem::find(&bytes, b"input_files").is_some()
    };
    has_extension(file, ["yml", "yaml"]) && std::fs::read(file).map_or(true, lists_inputs)
}

fn has_extension(file: &Path, extensions: [&str; 2]) -> bool {
    file.extension().is_some_and(|found| extensions.iter().any(|wanted| found == *wanted))
}
