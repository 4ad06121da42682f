//! Reads a C program by way of Clang's AST.

use crate::library::Library;
use crate::options::Options;
use crate::outline::Outline;
use crate::project::{Project, Read};
use crate::{build, clang, lower, needed};
use base::{Deadline, Error, spawn_deep};
use surroundings::Parts;

pub fn read(
    project: &mut Project,
    options: &mut Options,
    deadline: &Deadline,
) -> Result<Read, Error> {
    let Project { jobs, warnings, .. } = project;
    let mut library = Library::new(&jobs[0].command, deadline);
    library.read_ahead(Parts::guessed(jobs.iter().map(|job| &job.text[..])));
    let mut parsed = clang::parse_all(jobs, deadline)?;
    if project.has_database && project.harness_files.is_none() {
        warnings.extend(needed::add(jobs, &mut parsed, options, deadline)?);
    }
    tracing::debug!(files = jobs.len(), "Clang is done");
    let mut units = parsed.units;
    warnings.extend(parsed.warnings);
    options.system_folders = parsed.system_folders;
    let mut headers: Vec<_> = units.iter().flat_map(|unit| unit.paths()).collect();
    if let Some(named) = project.harness_files {
        let included = parsed.headers[..named].concat();
        warnings.push(build::harness::join(&mut units, named, &included, options));
    }
    headers.extend(parsed.headers.into_iter().flatten());
    library.serve(&units);
    let module = lower::lower(&units, &library, options, deadline)?;
    jobs.retain(|job| units.iter().any(|unit| unit.path == job.command.file.to_string_lossy()));
    let outline = Outline::of(&units);
    // Freeing a large tree takes a while, which the engines need not wait for.
    let _ = spawn_deep(move || drop(units));
    Ok(Read { module, outline, headers })
}
