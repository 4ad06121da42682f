//! Adds to the files that the user names those of the database that they need, as a linker takes
//! the members of an archive. Without them, a fault in the project's code would pass as a call of
//! a function without a body.

use super::build::harness::{self, definitions, has_entry, missing, names};
use super::build::{self, Spare, identity};
use super::clang::{Parsed, ParsedFile};
use super::tokens::Tokens;
use super::unit::Unit;
use super::{Options, clang};
use crate::clang::Job;
use base::text::read_bytes;
use base::{Deadline, Error};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

struct Candidate {
    job: Job,
    parsed: ParsedFile,
    defined: FxHashSet<String>,
    warnings: Vec<String>,
}

/// The database's other files for the same machine.
#[derive(Default)]
struct Archive {
    candidates: Vec<Candidate>,
    unreadable: Vec<(PathBuf, Error)>,
}

/// Extends `jobs` and `parsed`, and gives the warnings. Settles the entry, if those named have a clear one.
pub fn add(
    jobs: &mut Vec<Job>,
    parsed: &mut Parsed,
    options: &mut Options,
    deadline: &Deadline,
) -> Result<Vec<String>, Error> {
    let mut warnings = Vec::new();
    if wanted(&parsed.units, options).iter().all(|name| is_of_system(name, parsed)) {
        return Ok(warnings);
    }
    let named = jobs.len();
    let entry = harness::own_entry(&parsed.units, &[]);
    let mut archive = Archive::read(jobs, parsed, options, deadline)?;
    let own: FxHashSet<_> = parsed.units.iter().flat_map(harness::sole_definitions).collect();
    let replaces = |it: &Candidate| !harness::sole_definitions(&it.parsed.unit).is_disjoint(&own);
    let replaced: Vec<_> = archive.candidates.extract_if(.., |it| replaces(it)).collect();
    while let Some(taken) = archive.take(&wanted(&parsed.units, options)) {
        for Candidate { job, parsed: mut file, warnings: more, .. } in taken {
            if options.entry.as_ref().is_none_or(|it| !definitions(&file.unit).contains(it)) {
                file.unit = harness::without_entry(file.unit);
            }
            jobs.push(job);
            parsed.add(file);
            warnings.extend(more);
        }
    }
    let mut lacking = wanted(&parsed.units, options);
    lacking.retain(|name| !is_of_system(name, parsed));
    archive.require_readable(&lacking)?;
    for candidate in replaced.iter().filter(|it| !it.defined.is_disjoint(&lacking)) {
        warnings.push(format!(
            "{} is needed, and left out since it defines a name that the named files define too",
            candidate.parsed.unit.path
        ));
    }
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

impl Archive {
    fn read(
        named: &[Job],
        parsed: &Parsed,
        options: &Options,
        deadline: &Deadline,
    ) -> Result<Self, Error> {
        let mut present: Vec<_> = named.iter().map(|job| job.command.file.clone()).collect();
        present.extend(parsed.headers.iter().flatten().map(|header| identity(header)));
        let mut archive = Self::default();
        let (mut jobs, mut all_warnings) = (Vec::new(), Vec::new());
        for Spare { file, command, warnings } in build::spares(&present, options, deadline)? {
            match command.and_then(Job::new) {
                Ok(job) if job.command.platform.fits(&named[0].command.platform) => {
                    jobs.push(job);
                    all_warnings.push(warnings);
                }
                Ok(_) => {}
                Err(error) => archive.unreadable.push((file, error)),
            }
        }
        let files = clang::parse_each(&jobs, deadline);
        for ((job, warnings), file) in jobs.into_iter().zip(all_warnings).zip(files) {
            match file {
                Ok(parsed) => {
                    let defined = definitions(&parsed.unit);
                    archive.candidates.push(Candidate { job, parsed, defined, warnings });
                }
                Err(error) => archive.unreadable.push((job.command.file, error)),
            }
        }
        if deadline.has_passed() { Err(Error::OutOfTime) } else { Ok(archive) }
    }

    /// The files that define a wanted name. Other programs come into question last.
    fn take(&mut self, wanted: &FxHashSet<String>) -> Option<Vec<Candidate>> {
        [false, true].into_iter().find_map(|is_program| {
            let is_taken = |it: &mut Candidate| {
                !it.defined.is_disjoint(wanted) && has_entry(&it.parsed.unit) == is_program
            };
            let taken: Vec<_> = self.candidates.extract_if(.., is_taken).collect();
            (!taken.is_empty()).then_some(taken)
        })
    }

    /// Fails if a file that could not be read may define one of the names.
    fn require_readable(self, lacking: &FxHashSet<String>) -> Result<(), Error> {
        let is_lacking =
            |token: &[u8]| str::from_utf8(token).is_ok_and(|name| lacking.contains(name));
        for (file, error) in self.unreadable {
            let text = read_bytes(&file).map(|content| content.bytes).unwrap_or_default();
            if Tokens(&text).any(is_lacking) {
                return Err(error);
            }
        }
        Ok(())
    }
}

fn wanted(units: &[Unit], options: &Options) -> FxHashSet<String> {
    missing(units, options.entry.iter().chain(&options.interrupts).map(String::as_str))
}

/// Whether a name is the compiler's, or a system header declares it.
fn is_of_system(name: &str, parsed: &Parsed) -> bool {
    let is_system_header =
        |file: &str| parsed.system_folders.iter().any(|folder| Path::new(file).starts_with(folder));
    let declares = |unit: &Unit| {
        let mut declarations = unit.root.inner.iter().filter(|node| &*node.kind.name == name);
        declarations.any(|node| node.kind.loc.file.as_deref().is_some_and(is_system_header))
    };
    name.starts_with("__builtin_") || parsed.units.iter().any(declares)
}
