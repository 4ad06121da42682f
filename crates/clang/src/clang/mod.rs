//! Runs Clang for a file's AST.
//!
//! [`arguments`] writes the command. One run gives the tree, and on standard error the [`log`] and
//! the warnings of what is [`ignored`]. Clang runs again only where that run leaves a question open.

mod arguments;
mod ignored;
mod job;
mod log;
mod macros;
mod measures;
mod native;
mod own_headers;
mod process;
#[cfg(test)]
mod tests;
mod translating;
mod version;

pub use job::Job;
pub use measures::{FloatUnit, Measures, measure};
pub use native::{NativeBuild, Objects};
pub use process::find_clang;
pub use translating::{Translated, sanitizers, translate, translate_own};
pub use version::{clang_version, clang_version_warning};

use super::annotations;
use super::ast::Node;
use super::build::{Command, Flags, Headers, Platform, UnknownMacros, anchored, identity};
use super::omitted::Omitted;
use super::tokens::line_and_column;
use super::type_effects::effects_in_parameters;
use super::unit::{Ignored, Unit};
use super::unseen_tags::{misled_by_unseen_tags, needs_preprocessing};
use arguments::Purpose;
use base::text::{Content, read_bytes};
use base::{Deadline, Error, stack_size};
use builder::Dialect;
use ignored::Texts;
use job::PIPED;
use log::Log;
use module::Cause;
use own_headers::OwnHeaders;
use process::{Invocation, Messages};
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Also admits the old programs that Clang 16 and newer reject unless told not to.
const NO_WARNINGS: &str = "-Wno-everything";
/// With `-w`, no pragma can turn a warning into an error.
const QUIET: [&str; 2] = [NO_WARNINGS, "-w"];
/// Where the headers of installed libraries are, which a build may name too.
const INSTALLED: [&str; 4] = ["/usr/include", "/usr/local/include", "/usr/lib", "/usr/lib64"];

#[derive(Default)]
pub struct Parsed {
    /// One for each job.
    pub units: Vec<Unit>,
    /// For each job, the files that it includes.
    pub headers: Vec<Vec<PathBuf>>,
    /// The folders of the compiler's and the system's headers.
    pub system_folders: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

pub struct ParsedFile {
    pub unit: Unit,
    headers: Vec<PathBuf>,
    system_folders: Vec<PathBuf>,
    version_warning: Option<String>,
}

impl Job {
    /// What Clang calls the file.
    fn name(&self) -> String {
        if self.is_piped() {
            return PIPED.to_owned();
        }
        arguments::as_word(&self.command.file).to_string_lossy().into_owned()
    }
}

/// The error is that of the first bad file.
pub fn parse_all(jobs: &[Job], deadline: &Deadline) -> Result<Parsed, Error> {
    let mut all = Parsed::default();
    for file in parse_each(jobs, deadline) {
        all.add(file?);
    }
    Ok(all)
}

impl Parsed {
    pub fn add(&mut self, file: ParsedFile) {
        self.units.push(file.unit);
        self.headers.push(file.headers);
        self.system_folders.extend(file.system_folders);
        self.system_folders.sort();
        self.system_folders.dedup();
        self.warnings.extend(file.version_warning);
        self.warnings.dedup();
    }
}

pub fn parse_models(
    models: &str,
    platform: &Platform,
    dialect: Dialect,
    deadline: &Deadline,
) -> Result<Unit, Error> {
    let dialect = Dialect { signed_wraps: false, short_enums: false, repacks: false, ..dialect };
    let root =
        arguments::for_models(models, platform, dialect).tree(&QUIET, deadline)?.accepted()?;
    Ok(Unit {
        root,
        path: "<libc>".into(),
        text: models.as_bytes().into(),
        dialect,
        model: true,
        doubts: Vec::new(),
        ignored: Vec::new(),
        annotations: Vec::new(),
        effects_in_parameters: Vec::new(),
        misled_by_unseen_tags: Vec::new(),
        omitted: Omitted::default(),
    })
}

/// Reads the files on as many threads as there are cores.
pub fn parse_each(jobs: &[Job], deadline: &Deadline) -> Vec<Result<ParsedFile, Error>> {
    in_parallel(jobs, |job| parse(job, deadline))
}

/// The text with its macros expanded, and with line markers; `None` if Clang rejects it.
pub fn preprocessed(job: &Job, deadline: &Deadline) -> Option<Vec<u8>> {
    let mut own = OwnHeaders::default();
    let invocation = arguments::for_file(job, &mut own, Purpose::Reading).ok()?;
    invocation.output(&[&QUIET[..], &["-Xclang", "-E"]].concat(), deadline).ok()?.result
}

pub fn in_parallel<J: Sync, T: Send>(jobs: &[J], task: impl Fn(&J) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let work = || {
        let mut done = Vec::new();
        loop {
            let place = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(place) else { return done };
            done.push((place, task(job)));
        }
    };
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if jobs.len() > 1 { cores().min(jobs.len()) } else { 1 };
    let mut done = std::thread::scope(|scope| {
        let start =
            |_| std::thread::Builder::new().stack_size(stack_size()).spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..threads).filter_map(start).collect();
        let mut done = work();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(place, _)| *place);
    done.into_iter().map(|(_, file)| file).collect()
}

fn parse(job: &Job, deadline: &Deadline) -> Result<ParsedFile, Error> {
    let Job { command, text, .. } = job;
    let mut own = OwnHeaders::default();
    let invocation = arguments::for_file(job, &mut own, Purpose::Reading)?;
    let (root, messages) = tree(job, &invocation, deadline)?;
    let log = Log::read(&messages.text);
    log.require_machine(command)?;
    let mut doubts = command.flags.doubts.clone();
    let texts = texts(job, &log);
    let system_folders = system_folders(&log, &command.flags, &own);
    let own_texts = own_texts(&texts, &system_folders);
    doubts.extend(doubts_of_macros(job, &own_texts));
    let name = job.name();
    let annotations = own_texts
        .iter()
        .flat_map(|&(file, text)| annotations::find(text, (file != name).then_some(file)))
        .collect();
    let mut dialect = command.dialect();
    dialect.has_glibc &= !log.denies_glibc();
    let ignored = find_ignored(job, &invocation, &messages, &texts, &mut own, deadline)?;
    if ignored.is_none() {
        doubts.push("more ignored attributes and pragmas than can be listed".into());
    }
    let again =
        |action| match invocation.output(&[&QUIET[..], &["-Xclang", action]].concat(), deadline) {
            Err(Error::OutOfTime) => Err(Error::OutOfTime),
            outcome => Ok(outcome.ok().and_then(|outcome| outcome.result)),
        };
    let print = || Ok(again("-ast-print")?.map(|it| String::from_utf8_lossy(&it).into_owned()));
    let preprocess = || {
        if command.flags == Flags::default() && !needs_preprocessing(text) {
            return Ok(Some(Cow::from(text)));
        }
        Ok(again("-E")?.map(Cow::from))
    };
    let unit = Unit {
        effects_in_parameters: effects_in_parameters(&root, text, print)?,
        misled_by_unseen_tags: misled_by_unseen_tags(&root, preprocess)?,
        omitted: Omitted::find(&root, again)?,
        root,
        path: command.file.to_string_lossy().into_owned(),
        text: text[..].into(),
        dialect,
        model: false,
        doubts,
        ignored: ignored.unwrap_or_default(),
        annotations,
    };
    Ok(ParsedFile {
        unit,
        system_folders,
        version_warning: clang_version_warning(log.version),
        headers: log.headers,
    })
}

fn texts<'j>(job: &'j Job, log: &Log) -> Texts<'j> {
    let mut texts = Texts::default();
    for header in &log.headers {
        // A line marker may name a file that Clang never opened.
        if let Ok(Content { bytes: text, .. }) = read_bytes(header) {
            texts.insert(header.to_string_lossy().into_owned(), text.into());
        }
    }
    texts.insert(job.name(), Cow::from(&job.text));
    texts
}

/// The names and texts of the files that are not the system's, in the order of their names.
fn own_texts<'t>(texts: &'t Texts, system_folders: &[PathBuf]) -> Vec<(&'t str, &'t [u8])> {
    let mut own: Vec<_> = texts.iter().map(|(name, text)| (name.as_str(), &**text)).collect();
    own.retain(|(name, _)| !system_folders.iter().any(|it| Path::new(name).starts_with(it)));
    own.sort_unstable();
    own
}

fn doubts_of_macros(job: &Job, own_texts: &[(&str, &[u8])]) -> Vec<Cause> {
    let flags = &job.command.flags;
    let definitions = flags.language.join("\n");
    let doubt = |unknown: &UnknownMacros| {
        let in_files = own_texts.iter().find_map(|&(file, text)| {
            let (at, name) = macros::first_use(text, unknown)?;
            let file = file.rsplit('/').next().unwrap_or(file);
            Some((name, format!("{file}:{}", line_and_column(text, at).0)))
        });
        let in_flags =
            || Some((macros::first_use(definitions.as_bytes(), unknown)?.1, "-D".into()));
        let (name, place) = in_files.or_else(in_flags)?;
        let name = String::from_utf8_lossy(name);
        Some(unknown.cause.said_as(format!("`{name}` ({place}) under {}", unknown.cause)))
    };
    flags.unknown_macros.iter().filter_map(doubt).collect()
}

/// The AST, with the log and the warnings.
fn tree(
    job: &Job,
    invocation: &Invocation,
    deadline: &Deadline,
) -> Result<(Node, Messages), Error> {
    let options = [&warning_options(job), log::OPTIONS].concat();
    let outcome = invocation.tree(&options, deadline)?;
    if let Some(root) = outcome.result {
        return Ok((root, outcome.messages));
    }
    // Either a pragma made an error of a warning, or the errors are wanted with nothing between.
    let quiet = invocation.tree(&QUIET, deadline)?;
    match quiet.result {
        Some(root) => Ok((root, outcome.messages)),
        None => Err(rejection(job, &quiet.messages.text)),
    }
}

fn warning_options(job: &Job) -> Vec<&'static str> {
    let mut options = [&[NO_WARNINGS], ignored::OPTIONS].concat();
    if job.command.flags.openmp {
        options.push("-Wsource-uses-openmp");
    }
    options
}

fn rejection(job: &Job, diagnostics: &str) -> Error {
    let Command { file, platform, gcc, .. } = &job.command;
    let mut message = diagnostics.replace(PIPED, &file.to_string_lossy());
    match &platform.headers {
        Headers::Missing(triple) if message.contains("file not found") => {
            message += &format!(
                "\nthe C library's headers for {triple} were not found; install that toolchain, \
                 or name them with `-- --sysroot=DIR` or `-- -isystem DIR`"
            );
        }
        Headers::Host if platform.machine.pointer_bytes == 4 && message.contains("bits/") => {
            message += "\nILP32 needs the 32-bit headers (Debian: apt-get install gcc-multilib)";
        }
        Headers::Host | Headers::Sysroot(_) | Headers::Folders(_) | Headers::Missing(_) => {}
    }
    if let Some(version) = gcc.filter(|_| !message.contains("file not found")) {
        message += &format!(
            "\nthe file was read with the macros of GCC {version}; if what they select is \
             beyond Clang, `--assume clang` reads it with Clang's"
        );
    }
    Error::Syntax(message)
}

/// Gives nothing if Clang's warnings were cut short.
fn find_ignored(
    job: &Job,
    invocation: &Invocation,
    messages: &Messages,
    texts: &Texts,
    own: &mut OwnHeaders,
    deadline: &Deadline,
) -> Result<Option<Vec<Ignored>>, Error> {
    let unsilenced = run_unsilenced(job, invocation, texts, own, deadline)?;
    let messages = unsilenced.as_ref().unwrap_or(messages);
    let mut found = ignored::in_warnings(&messages.text, texts);
    if job.command.flags.openmp {
        found.extend(ignored::openmp_pragmas(texts, &found));
    }
    Ok(messages.is_whole.then_some(found))
}

/// If some file turns the warnings off, gives those of a run on copies that do not.
fn run_unsilenced(
    job: &Job,
    invocation: &Invocation,
    texts: &Texts,
    own: &mut OwnHeaders,
    deadline: &Deadline,
) -> Result<Option<Messages>, Error> {
    let mut replacements = Vec::new();
    let mut piped = None;
    for (name, text) in texts {
        let Some(copy) = ignored::unsilenced(text) else { continue };
        if name == PIPED {
            piped = Some(copy);
        } else {
            let file = arguments::as_word(Path::new(name));
            replacements.push(format!("{};{}", file.display(), own.unnamed(&copy)?.display()));
        }
    }
    if replacements.is_empty() && piped.is_none() {
        return Ok(None);
    }
    let mut options = warning_options(job);
    for replacement in &replacements {
        options.extend(["-Xclang", "-remap-file", "-Xclang", replacement]);
    }
    let input = piped.as_deref().or(invocation.input);
    let outcome =
        Invocation { arguments: invocation.arguments.clone(), input }.output(&options, deadline)?;
    let mut messages = outcome.messages;
    messages.is_whole &= !messages.text.contains("fatal error: ");
    Ok(Some(messages))
}

fn system_folders(log: &Log, flags: &Flags, own: &OwnHeaders) -> Vec<PathBuf> {
    let named: Vec<_> = flags.folders.iter().map(|folder| identity(&folder.path)).collect();
    let mut folders = Vec::new();
    for &folder in &log.folders {
        let is_installed = INSTALLED.iter().any(|root| anchored(folder, "").starts_with(root));
        if is_installed || !named.contains(&identity(folder)) && own.folder() != Some(folder) {
            folders.push(folder.to_owned());
        }
    }
    folders
}
