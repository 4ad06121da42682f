//! How each file is built: from a compilation database and the user's flags to [`Command`]s.
//!
//! A database is data. Nothing that it names is run, and none of its words reaches Clang unread.
//! [`database`] gives each file's words, [`compiler`] reads the first of them, and [`flags`] the
//! rest, by the closed [`lists`]. [`target`] names the machine, and [`platform`] has Clang measure
//! it. Whatever may change the meaning is obeyed, refused, or kept as a doubt that stops proofs.

mod compiler;
mod database;
mod flags;
mod gcc;
pub mod harness;
mod headers;
mod lists;
mod paths;
mod platform;
mod responses;
mod target;

pub use flags::{Flags, Folder, Header, Inclusion, Search};
pub use gcc::{UnknownMacros, Version};
pub use headers::Headers;
pub use paths::{anchored, folder_of, identity};
pub use platform::Platform;
pub use target::{Architecture, HOST_IS_X86, Target, architecture};

use super::Options;
use crate::language::is_cxx;
use crate::tokens::Tokens;
use base::{Deadline, Error};
use builder::{Dialect, Rounding};
use compiler::Compiler;
use database::{Database, Entry, Listed};
use flags::{ConstStrings, MachineFlags};
use gcc::Gcc;
use module::{Assumption, Construct, FUZZER_ENTRY};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct Command {
    pub file: PathBuf,
    pub flags: Flags,
    pub platform: Arc<Platform>,
    /// The GCC whose macros the file sees in the place of Clang's.
    pub gcc: Option<Version>,
}

/// A file of the database that the user has not named.
pub struct Spare {
    pub file: PathBuf,
    pub command: Result<Command, Error>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub struct Build {
    /// At least one, and all for one machine.
    pub commands: Vec<Command>,
    /// How many of the first commands are for a harness, if the others are its project's.
    pub harness_files: Option<usize>,
    /// The database and the response files.
    pub read: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

/// What one entry means, together with the user's flags.
#[derive(Default, PartialEq)]
struct Meaning {
    compiler: Compiler,
    flags: Flags,
}

struct Planner<'a> {
    database: &'a Database,
    options: &'a Options,
    deadline: &'a Deadline,
    /// Each machine is measured once.
    platforms: Vec<(Compiler, MachineFlags, Arc<Platform>)>,
    build: Build,
}

/// One command for each of `sources`. The database's files are added if it lists none of those, unless
/// they are a fuzzer's harness.
pub fn plan(sources: &[PathBuf], options: &Options, deadline: &Deadline) -> Result<Build, Error> {
    let read: Vec<_> = options.compile_commands.iter().map(|it| database::file_in(it)).collect();
    let database = database_for(&read, options)?;
    let build = Build { read, ..Build::default() };
    let mut planner =
        Planner { database: &database, options, deadline, platforms: Vec::new(), build };
    let mut seen = FxHashSet::default();
    for file in sources.iter().filter(|file| seen.insert(identity(file))) {
        match database.find(file) {
            Some(listed) => planner.add_listed(file, listed)?,
            None => planner.add_unlisted(file)?,
        }
    }
    if sources.iter().all(|file| database.find(file).is_none())
        && !is_fuzzer_alone(sources, options)
    {
        if !sources.is_empty() && !database.files.is_empty() {
            planner.build.harness_files = Some(planner.build.commands.len());
        }
        for listed in &database.files {
            planner.add_listed(&listed.file, listed)?;
        }
    }
    let mut build = planner.build;
    build.check_machines()?;
    build.warn_of_doubts();
    Ok(build)
}

fn database_for(paths: &[PathBuf], options: &Options) -> Result<Database, Error> {
    let database = Database::read(paths)?;
    Ok(if options.has_cxx { database } else { database.without_cxx() })
}

/// Whether a named file is C++, or all files are where none is named.
pub fn has_cxx(sources: &[PathBuf], options: &Options) -> Result<bool, Error> {
    if !sources.is_empty() {
        return Ok(sources.iter().any(|it| is_cxx(it)));
    }
    let paths: Vec<_> = options.compile_commands.iter().map(|it| database::file_in(it)).collect();
    let files = Database::read(&paths)?.files;
    let has_entry = |listed: &&Listed| mentions(&listed.file, &["main", FUZZER_ENTRY]);
    let (of_cxx, of_c): (Vec<_>, Vec<_>) = files.iter().partition(|it| is_cxx(&it.file));
    Ok(!of_cxx.is_empty()
        && (of_c.is_empty()
            || options.entry.is_none()
                && !of_c.iter().any(has_entry)
                && of_cxx.iter().any(has_entry)))
}

fn mentions(file: &Path, names: &[&str]) -> bool {
    base::text::read_bytes(file).is_ok_and(|it| {
        Tokens(&it.bytes).any(|word| names.iter().any(|name| word == name.as_bytes()))
    })
}

/// Whether the entry is libFuzzer's, and no target is named that might lie in a file which it does not need.
fn is_fuzzer_alone(sources: &[PathBuf], options: &Options) -> bool {
    options.targets.is_empty()
        && options.entry.as_ref().is_none_or(|it| it == FUZZER_ENTRY)
        && sources.iter().any(|file| mentions(file, &[FUZZER_ENTRY]))
}

/// The database's files other than `sources`.
pub fn spares(
    sources: &[PathBuf],
    options: &Options,
    deadline: &Deadline,
) -> Result<Vec<Spare>, Error> {
    let paths: Vec<_> = options.compile_commands.iter().map(|it| database::file_in(it)).collect();
    let database = &database_for(&paths, options)?;
    let named: FxHashSet<_> = sources.iter().map(|file| identity(file)).collect();
    let mut planner =
        Planner { database, options, deadline, platforms: Vec::new(), build: Build::default() };
    let spare = |listed: &Listed| {
        let added = planner.add_listed(&listed.file, listed);
        let mut build = std::mem::take(&mut planner.build);
        build.warn_of_doubts();
        let command = added.map(|()| build.commands.remove(0));
        Spare { file: listed.file.clone(), command, warnings: build.warnings }
    };
    Ok(database
        .files
        .iter()
        .filter(|listed| !named.contains(&listed.identity))
        .map(spare)
        .collect())
}

impl Command {
    pub fn has_const_strings(&self) -> bool {
        match self.flags.const_strings {
            ConstStrings::Neither => false,
            ConstStrings::Gcc => self.gcc.is_some(),
            ConstStrings::Both => true,
        }
    }

    pub fn dialect(&self) -> Dialect {
        Dialect {
            machine: self.platform.machine,
            char_signed: self.flags.char_signed.unwrap_or(self.platform.char_signed),
            signed_wraps: self.flags.signed_wraps,
            short_enums: self.flags.short_enums.unwrap_or(self.platform.short_enums),
            has_glibc: self.platform.may_have_glibc,
            repacks: self.flags.repacks,
            rounding: self.rounding(),
            optimises: self.flags.optimises,
        }
    }

    fn rounding(&self) -> Rounding {
        let floats = self.platform.floats;
        if floats.prefers_x87 && !(floats.has_sse && self.flags.prefers_sse) {
            Rounding::Excess
        } else if self.flags.never_fuses {
            Rounding::Strict
        } else if floats.has_fused {
            Rounding::Fused
        } else {
            Rounding::Fusable
        }
    }
}

impl Planner<'_> {
    fn add_listed(&mut self, file: &Path, listed: &Listed) -> Result<(), Error> {
        let meaning = self.meaning(file, Some(&listed.first))?;
        let mut others = listed.others.iter();
        if others.any(|other| self.meaning(file, Some(other)).ok().as_ref() != Some(&meaning)) {
            let (start, end) = SEVERAL_WAYS;
            self.build.warnings.push(format!("{start}{}{end}", file.display()));
        }
        self.add(file, meaning)
    }

    /// A file that the database lacks is built as the nearest one is, and sees all project headers.
    fn add_unlisted(&mut self, file: &Path) -> Result<(), Error> {
        let nearest = self.database.nearest(file);
        let mut meaning = self.meaning(file, nearest.map(|listed| &listed.first))?;
        for listed in &self.database.files {
            // A file whose flags are wrong is reported if it is read.
            let other = self.meaning(&listed.file, Some(&listed.first)).unwrap_or_default();
            let path = folder_of(&listed.file);
            let own = Folder { search: Search::Quoted, path, is_in_sysroot: false };
            for folder in other.flags.folders.into_iter().chain([own]) {
                if !meaning.flags.folders.contains(&folder) {
                    meaning.flags.folders.push(folder);
                }
            }
        }
        if !self.options.compile_commands.is_empty() {
            let flags = match nearest {
                Some(listed) => format!("the flags of {}", listed.file.display()),
                None => "no flags from it".to_owned(),
            };
            let warning =
                format!("the database lacks {}, which is read with {flags}", file.display());
            self.build.warnings.push(warning);
        }
        self.add(file, meaning)
    }

    fn meaning(&mut self, file: &Path, entry: Option<&Entry>) -> Result<Meaning, Error> {
        if self.deadline.has_passed() {
            return Err(Error::OutOfTime);
        }
        let wrong = |cause| about(file, Error::Usage(cause));
        let mut meaning = Meaning::default();
        meaning.flags.is_cxx = is_cxx(file);
        meaning.flags.is_mixed = self.options.has_cxx;
        if let Some(Entry { folder, words }) = entry {
            let (compiler, arguments) = Compiler::of(words, folder).map_err(wrong)?;
            meaning.flags.doubts.clone_from(&compiler.doubts);
            if compiler.is_for_cxx && !meaning.flags.is_cxx && !self.options.has_cxx {
                meaning.flags.doubt(format!("the compiler `{}`", compiler.name()));
            }
            meaning.flags.is_cxx |=
                compiler.is_for_cxx && self.options.has_cxx && self.database.find(file).is_some();
            meaning.compiler = compiler;
            self.build.read.extend(meaning.flags.add(arguments, folder).map_err(wrong)?);
        }
        let here = Path::new("");
        self.build
            .read
            .extend(meaning.flags.add(&self.options.clang_arguments, here).map_err(wrong)?);
        let folder = entry.map_or(here, |entry| &entry.folder);
        self.database.undo_precompiling(&mut meaning.flags, folder);
        Ok(meaning)
    }

    fn add(&mut self, file: &Path, meaning: Meaning) -> Result<(), Error> {
        let Meaning { mut compiler, mut flags } = meaning;
        compiler.follow_links();
        flags.note_macros_of(compiler.name(), || {
            format!("the compiler `{}`", compiler.name()).into()
        });
        let platform =
            self.platform(compiler, &flags.machine).map_err(|error| about(file, error))?;
        for flag in &platform.rejected {
            flags.doubt(Construct::Flag(flag.into()));
        }
        let gcc = platform.gcc.filter(|_| !self.options.assumptions.has(Assumption::Clang));
        if gcc.is_some() && flags.is_cxx {
            // With GCC's macros, its library's headers would use what Clang lacks.
            let cause = Construct::Compiler.said_as("GCC, though it is read with Clang's macros,");
            flags.unknown_macros.push(UnknownMacros {
                starts: "__clang __llvm__ __GNUC",
                are_defined: false,
                cause,
            });
        }
        let gcc =
            gcc.filter(|_| !flags.is_cxx).map(|found| flags.gcc_version.map_or(found, Gcc::Of));
        flags.unknown_macros.extend(gcc.into_iter().flat_map(Gcc::guessed_macros));
        let gcc = gcc.map(Gcc::version);
        self.build.commands.push(Command { file: file.to_owned(), flags, platform, gcc });
        Ok(())
    }

    fn platform(
        &mut self,
        compiler: Compiler,
        flags: &MachineFlags,
    ) -> Result<Arc<Platform>, Error> {
        for (known_compiler, known_flags, platform) in &self.platforms {
            if *known_compiler == compiler && known_flags == flags {
                return Ok(platform.clone());
            }
        }
        let platform =
            Arc::new(Platform::of(&compiler, flags, self.options.data_model, self.deadline)?);
        self.platforms.push((compiler, flags.clone(), platform.clone()));
        Ok(platform)
    }
}

impl Build {
    fn check_machines(&self) -> Result<(), Error> {
        let Some(first) = self.commands.first() else {
            return Err(Error::Usage("there is no C file to read; name one".into()));
        };
        match self.commands.iter().find(|other| !other.platform.fits(&first.platform)) {
            None => Ok(()),
            Some(other) => Err(Error::Usage(format!(
                "{} is built for {}, and {} for {}; list only the files of one program",
                first.file.display(),
                first.platform.name(),
                other.file.display(),
                other.platform.name()
            ))),
        }
    }

    /// One warning for each doubt, however many files have it.
    fn warn_of_doubts(&mut self) {
        let mut seen = FxHashSet::default();
        for command in &self.commands {
            for doubt in command.flags.doubts.iter().filter(|doubt| seen.insert(*doubt)) {
                self.warnings.push(format!(
                    "{} is built with {doubt}, which is not modelled and may change its meaning",
                    command.file.display()
                ));
            }
        }
    }
}

fn about(file: &Path, error: Error) -> Error {
    match error {
        Error::Usage(cause) => Error::Usage(format!("{}: {cause}", file.display())),
        other => other,
    }
}

/// What stands before and after the name of a file, in a warning that many files may have.
const SEVERAL_WAYS: (&str, &str) =
    ("the database compiles ", " in several ways; the verdicts hold for the first");

/// With one warning for all the files that are compiled in several ways.
pub fn merged(mut warnings: Vec<String>) -> Vec<String> {
    let (start, end) = SEVERAL_WAYS;
    let alike: Vec<_> =
        warnings.extract_if(.., |it| it.starts_with(start) && it.ends_with(end)).collect();
    match &alike[..] {
        [] => {}
        [only] => warnings.push(only.clone()),
        [first, others @ ..] => {
            warnings.push(first.replace(end, &format!(" and {} more{end}", others.len())));
        }
    }
    warnings
}
