//! Adds to the files that the user names those of the database that they need, as a linker takes
//! the members of an archive. Without them, a fault in the project's code would pass as a call of
//! a function without a body.

mod archive;
mod linking;
mod scanning;

pub use scanning::outermost_words;

use crate::build::harness::{self, definitions, names};
use crate::clang::{Job, Parsed};
use crate::options::Options;
use crate::unit::Unit;
use archive::Archive;
use base::{Deadline, Error};
use linking::Linker;
use std::path::Path;

/// Extends `jobs` and `parsed`, and gives the warnings. Settles the entry, if those named have a clear one.
pub fn add(
    jobs: &mut Vec<Job>,
    parsed: &mut Parsed,
    options: &mut Options,
    deadline: &Deadline,
) -> Result<Vec<String>, Error> {
    let mut warnings = Vec::new();
    let named = jobs.len();
    let entry = harness::own_entry(&parsed.units, &[]);
    let mut archive = Archive::of(jobs, parsed, options, deadline)?;
    let mut linker = Linker::default();
    parsed.units.iter().for_each(|unit| linker.add(unit, true));
    let mut lacking = loop {
        let wanted =
            linker.missing(options.entry.iter().chain(&options.interrupts).map(String::as_str));
        let taken = archive.take(&wanted, deadline)?;
        if taken.is_empty() {
            break wanted;
        }
        for (job, mut file, more) in taken {
            if options.entry.as_ref().is_none_or(|it| !definitions(&file.unit).contains(it)) {
                file.unit = harness::without_entry(file.unit);
            }
            linker.add(&file.unit, false);
            jobs.push(job);
            parsed.add(file);
            warnings.extend(more);
        }
    };
    lacking.retain(|name| !is_of_system(name, parsed));
    tracing::debug!(?lacking, "no file defines these");
    warnings.extend(archive.left_out(&lacking)?);
    if jobs.len() > named {
        options.entry = options.entry.take().or(entry);
        let (own, others) = parsed.units.split_at(named);
        warnings.push(format!(
            "the program is {} with the project's {}",
            names(own),
            names(others)
        ));
    }
    Ok(warnings)
}

/// Whether a name is the compiler's or a tool's, or a system header declares it.
fn is_of_system(name: &str, parsed: &Parsed) -> bool {
    let is_system_header =
        |file: &str| parsed.system_folders.iter().any(|folder| Path::new(file).starts_with(folder));
    let declares = |unit: &Unit| {
        let mut declarations = unit.root.inner.iter().filter(|node| &*node.kind.name == name);
        declarations.any(|node| node.kind.loc.file.as_deref().is_some_and(is_system_header))
    };
    let of_tools = [
        "__builtin_",
        "__atomic_",
        "__sync_",
        "__c11_atomic_",
        "LLVMFuzzer",
        "__sanitizer_",
        "__asan_",
        "__lsan_",
        "__VERIFIER_",
        "klee_",
    ];
    of_tools.into_iter().any(|prefix| name.starts_with(prefix)) || parsed.units.iter().any(declares)
}
