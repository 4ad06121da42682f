//! Runs Clang for a file's IR.

use super::arguments::{self, Purpose};
use super::job::{Job, PIPED};
use super::log::{self, Log};
use super::own_headers::OwnHeaders;
use super::process::Outcome;
use super::{
    QUIET, doubts_of_macros, find_ignored, own_texts, rejection, system_folders, texts,
    warning_options,
};
use crate::build::{Command, Flags};
use crate::{annotations, attributes};
use base::{Deadline, Error};
use llvm::{File, Input, Role};
use module::{Cause, Undefined};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The IR has only the wrapped value of what this warns of.
const FOLDED_OVERFLOW: &str = "-Winteger-overflow";

pub struct Translated {
    pub input: Input,
    pub headers: Vec<PathBuf>,
    pub system_folders: Vec<PathBuf>,
    /// What may change the meaning of any code.
    pub unmodelled: Option<Cause>,
    /// What stops proofs, and no search.
    pub doubt: Option<Cause>,
    pub version_warning: Option<String>,
}

/// The sanitizers that show what the IR would not. With `signed_shifts`, a left shift may overflow.
pub fn sanitizers(checks: &[Undefined], signed_shifts: bool, member_bounds: bool) -> String {
    let chosen = [
        ("vla-bound", true),
        ("array-bounds", member_bounds),
        ("shift-base", signed_shifts || checks.contains(&Undefined::Shift)),
        ("enum", checks.contains(&Undefined::Other)),
        ("unsigned-integer-overflow", checks.contains(&Undefined::Wrap)),
    ];
    Vec::from_iter(chosen.into_iter().filter(|(_, is_chosen)| *is_chosen).map(|(name, _)| name))
        .join(",")
}

pub fn translate(job: &Job, sanitizers: &str, deadline: &Deadline) -> Result<Translated, Error> {
    let mut own = OwnHeaders::default();
    let mut invocation = arguments::for_file(job, &mut own, Purpose::Translating)?;
    // Past the driver, which would want their library for this machine.
    for option in [
        format!("-fsanitize={sanitizers}"),
        format!("-fsanitize-recover={sanitizers}"),
        "-fsanitize-minimal-runtime".into(),
    ] {
        invocation.arguments.extend(["-Xclang".into(), option.into()]);
    }
    let Outcome { mut result, messages } = invocation
        .output(&[&warning_options(job), log::OPTIONS, &[FOLDED_OVERFLOW]].concat(), deadline)?;
    if result.is_none() {
        // Either a pragma made an error of a warning, or the errors are wanted with nothing between.
        let quiet = invocation.output(&QUIET, deadline)?;
        result = Some(quiet.result.ok_or_else(|| rejection(job, &quiet.messages.text))?);
    }
    let log = Log::read(&messages.text);
    log.require_machine(&job.command)?;
    if log.headers.iter().any(|it| it.ends_with("c++/v1/__config")) {
        return Err(Error::Usage(
            "this Clang uses libc++, which is not supported; use one that has libstdc++".into(),
        ));
    }
    let texts = texts(job, &log);
    let system_folders = system_folders(&log, &job.command.flags, &own);
    let own_texts = own_texts(&texts, &system_folders);
    let mut doubts = [job.command.flags.doubts.clone(), doubts_of_macros(job, &own_texts)].concat();
    if own_texts.iter().any(|(_, text)| !annotations::find(text, None).is_empty()) {
        doubts.push("an ACSL annotation".into());
    }
    if messages.text.contains(&format!("[{FOLDED_OVERFLOW}]")) {
        doubts.push("a constant expression that overflows".into());
    }
    let ignored = find_ignored(job, &invocation, &messages, &texts, &mut own, deadline)?;
    doubts.extend(
        ignored.is_none().then(|| "more ignored attributes and pragmas than can be listed".into()),
    );
    let mut unit = llvm::parse(&String::from_utf8_lossy(&result.unwrap_or_default()));
    let path = job.command.file.to_string_lossy().into_owned();
    unit.rename_path(if job.is_piped() { PIPED } else { &path }, &path);
    let is_system = |path: &&Arc<str>| {
        let path = Path::new(&***path);
        system_folders
            .iter()
            .map(PathBuf::as_path)
            .chain(own.folder())
            .any(|folder| path.starts_with(folder))
    };
    let mut dialect = job.command.dialect();
    dialect.has_glibc &= !log.denies_glibc();
    let system_paths =
        unit.paths().filter(|it| ***it != *path).filter(is_system).cloned().collect();
    let file = File {
        role: Role::User,
        text: job.text[..].into(),
        is_cxx: job.command.flags.is_cxx,
        path,
        dialect,
        system_paths,
    };
    Ok(Translated {
        input: Input { unit, file },
        unmodelled: ignored
            .into_iter()
            .flatten()
            .find(|it| !attributes::may_be_ignored(&it.what))
            .map(|it| it.cause()),
        doubt: doubts.into_iter().next(),
        version_warning: super::clang_version_warning(log.version),
        headers: log.headers,
        system_folders,
    })
}

/// Reads the models or the runtime, for the machine and the system's headers of `like`.
pub fn translate_own(
    text: String,
    role: Role,
    like: &Command,
    deadline: &Deadline,
) -> Result<Input, Error> {
    let is_cxx = role == Role::Runtime;
    let is_of_system = |folder: &&crate::build::Folder| {
        folder.search != crate::build::Search::Quoted
            && folder.path.to_string_lossy().contains("c++")
    };
    let flags = Flags {
        language: if is_cxx { Vec::new() } else { vec!["-fno-builtin".into()] },
        folders: like.flags.folders.iter().filter(is_of_system).cloned().collect(),
        machine: like.flags.machine.clone(),
        char_signed: like.flags.char_signed,
        never_fuses: like.flags.never_fuses,
        prefers_sse: like.flags.prefers_sse,
        is_cxx,
        ..Flags::default()
    };
    let job = Job::of_text(
        Command { file: "library".into(), flags, platform: like.platform.clone(), gcc: None },
        text,
    );
    let mut own = OwnHeaders::default();
    let output = arguments::for_file(&job, &mut own, Purpose::Translating)?
        .output(&QUIET, deadline)?
        .accepted()?;
    let file = File {
        path: "<library>".into(),
        text: [].into(),
        dialect: job.command.dialect(),
        system_paths: Default::default(),
        role,
        is_cxx,
    };
    Ok(Input { unit: llvm::parse(&String::from_utf8_lossy(&output)), file })
}
