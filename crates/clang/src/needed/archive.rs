//! The database's other files. A file's text tells which to try first. One is left unread only if, with its
//! macros expanded, it can neither define a name that is wanted nor have code that runs without a call.

use super::linking::runs_unbidden;
use super::scanning::{UNBIDDEN, outermost_words, possible_names};
use crate::build::harness::{self, definitions, has_entry};
use crate::build::{self, Spare, identity};
use crate::clang::{self, Job, Parsed, ParsedFile};
use crate::options::Options;
use crate::tokens::Tokens;
use base::text::read_bytes;
use base::{Deadline, Error};
use rustc_hash::FxHashSet;
use std::path::PathBuf;

/// So many files are read at once in search of a name, which bounds the memory.
const BATCH: usize = 64;

struct Member {
    job: Job,
    warnings: Vec<String>,
    /// The names that it defines; until it is read, those that it seems to.
    names: FxHashSet<String>,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unread,
    /// Its names are all that it may define.
    Expanded,
    Part,
    /// It has an entry of its own.
    Program,
    /// It defines a name that the user's files define too.
    Replaced,
}

#[derive(Default)]
pub struct Archive {
    members: Vec<Member>,
    unreadable: Vec<(PathBuf, Error)>,
    /// What the user's files define.
    own: FxHashSet<String>,
}

/// A file that is read, with the warnings about its build.
pub type Taken = (Job, ParsedFile, Vec<String>);

impl Archive {
    pub fn of(
        named: &[Job],
        parsed: &Parsed,
        options: &Options,
        deadline: &Deadline,
    ) -> Result<Self, Error> {
        let mut present: Vec<_> = named.iter().map(|job| job.command.file.clone()).collect();
        present.extend(parsed.headers.iter().flatten().map(|header| identity(header)));
        let own = parsed.units.iter().flat_map(harness::sole_definitions).collect();
        let mut archive = Self { own, ..Self::default() };
        for Spare { file, command, warnings } in build::spares(&present, options, deadline)? {
            match command.and_then(Job::new) {
                Ok(job) if job.command.platform.fits(&named[0].command.platform) => {
                    let names = outermost_words(&job.text);
                    archive.members.push(Member { job, warnings, names, state: State::Unread });
                }
                Ok(_) => {}
                Err(error) => archive.unreadable.push((file, error)),
            }
        }
        Ok(archive)
    }

    /// Some files that define a wanted name, or none if no file does. Other programs come into question
    /// last.
    pub fn take(
        &mut self,
        wanted: &FxHashSet<String>,
        deadline: &Deadline,
    ) -> Result<Vec<Taken>, Error> {
        let is_wanted = |it: &Member| !it.names.is_disjoint(wanted);
        loop {
            let is_likely = |it: &mut Member| {
                matches!(it.state, State::Unread | State::Expanded | State::Part)
                    && (is_wanted(it) || it.names.contains(UNBIDDEN))
            };
            let mut batch: Vec<_> = self.members.extract_if(.., is_likely).take(BATCH).collect();
            if batch.is_empty() && self.expand(deadline) {
                continue;
            }
            let takes_programs = batch.is_empty();
            if takes_programs {
                batch = self
                    .members
                    .extract_if(.., |it| it.state == State::Program && is_wanted(it))
                    .collect();
            }
            let taken = self.read(batch, wanted, takes_programs, deadline)?;
            if takes_programs || !taken.is_empty() {
                return Ok(taken);
            }
        }
    }

    /// Whether any file was still unread.
    fn expand(&mut self, deadline: &Deadline) -> bool {
        let mut unread: Vec<_> =
            self.members.iter_mut().filter(|it| it.state == State::Unread).collect();
        let all_names = clang::in_parallel(&unread, |member| {
            clang::preprocessed(&member.job, deadline).map(|text| possible_names(&text))
        });
        for (member, names) in unread.iter_mut().zip(all_names) {
            // Reading it tells what is wrong.
            member.names = names.unwrap_or_else(|| [UNBIDDEN.to_owned()].into_iter().collect());
            member.state = State::Expanded;
        }
        !unread.is_empty()
    }

    /// Those that are not taken go back, and only their names are kept.
    fn read(
        &mut self,
        batch: Vec<Member>,
        wanted: &FxHashSet<String>,
        takes_programs: bool,
        deadline: &Deadline,
    ) -> Result<Vec<Taken>, Error> {
        let (jobs, all_warnings): (Vec<_>, Vec<_>) =
            batch.into_iter().map(|it| (it.job, it.warnings)).unzip();
        let files = clang::parse_each(&jobs, deadline);
        if deadline.has_passed() {
            return Err(Error::OutOfTime);
        }
        let mut taken = Vec::new();
        for ((job, warnings), file) in jobs.into_iter().zip(all_warnings).zip(files) {
            let file = match file {
                Ok(file) => file,
                Err(error) => {
                    self.unreadable.push((job.command.file, error));
                    continue;
                }
            };
            let names = definitions(&file.unit);
            let state = if !harness::sole_definitions(&file.unit).is_disjoint(&self.own) {
                State::Replaced
            } else if has_entry(&file.unit) {
                State::Program
            } else {
                State::Part
            };
            let has_constructor = file.unit.root.inner.iter().any(runs_unbidden);
            let is_taken = takes_programs
                || state == State::Part && (has_constructor || !names.is_disjoint(wanted));
            if is_taken {
                taken.push((job, file, warnings));
            } else {
                self.members.push(Member { job, warnings, names, state });
            }
        }
        Ok(taken)
    }

    /// Warns of the files that would define a lacking name. Fails if one that could not be read may.
    pub fn left_out(self, lacking: &FxHashSet<String>) -> Result<Vec<String>, Error> {
        let is_lacking =
            |token: &[u8]| str::from_utf8(token).is_ok_and(|name| lacking.contains(name));
        for (file, error) in self.unreadable {
            let text = read_bytes(&file).map(|content| content.bytes).unwrap_or_default();
            if Tokens(&text).any(is_lacking) {
                return Err(error);
            }
        }
        let replaced = self
            .members
            .iter()
            .filter(|it| it.state == State::Replaced && !it.names.is_disjoint(lacking));
        let warning = |it: &Member| {
            format!(
                "{} is needed, and left out since it defines a name that the named files define too",
                it.job.command.file.display()
            )
        };
        Ok(replaced.map(warning).collect())
    }
}
