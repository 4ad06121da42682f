//! Runs Clang for a file's AST.

use super::ast::{self, Node};
use super::dialect::Dialect;
use super::machine::Machine;
use super::type_effects::effects_in_parameters;
use super::unit::Unit;
use super::unseen_tags::{misled_by_unseen_tags, needs_preprocessing};
use super::{DataModel, Error, Options};
use crate::limits::{Budget, Child, find_program};
use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

pub struct Command {
    pub file: PathBuf,
    pub flags: Vec<String>,
}

/// A command with its file's text, and whether that was converted from UTF-16.
pub type Job = (Command, (Vec<u8>, bool));

/// How much output may wait to be read.
const LARGEST_OUTPUT: usize = 2 << 30;
/// Enough to read the deepest tree that is admitted.
const STACK: usize = 256 << 20;

const FLAGS: &[&str] = &[
    "-fsyntax-only",
    "-fno-color-diagnostics",
    "-w",
    "-std=gnu17",
    "-fbracket-depth=2000",
    // Old programs, which Clang 16 and newer reject unless told not to.
    "-Wno-implicit-function-declaration",
    "-Wno-implicit-int",
    "-Wno-int-conversion",
    "-Wno-incompatible-function-pointer-types",
    "-Wno-incompatible-pointer-types",
    "-Wno-return-type",
];

const HOW_TO_GET: &str =
    "install Clang 14 or newer (Debian: apt-get install clang), or set FARREACH_CLANG to its path";

pub fn find_clang() -> Result<PathBuf, Error> {
    let names: Vec<_> = std::iter::once("clang".to_owned())
        .chain((14..=30).rev().map(|version| format!("clang-{version}")))
        .collect();
    find_program("FARREACH_CLANG", &names)
        .ok_or_else(|| Error::Tool(format!("Clang was not found; {HOW_TO_GET}")))
}

pub fn clang_version(budget: &Budget) -> Result<String, Error> {
    let mut clang = std::process::Command::new(find_clang()?);
    let output = run(clang.arg("--version"), &[], budget, |_| Ok(()))?;
    Ok(String::from_utf8_lossy(&output).lines().next().unwrap_or_default().to_owned())
}

/// Reads the files on as many threads as there are cores. The error is that of the first bad file.
pub fn parse_all(jobs: &[Job], options: &Options, budget: &Budget) -> Result<Vec<Unit>, Error> {
    let next = AtomicUsize::new(0);
    let work = || {
        let mut done = Vec::new();
        loop {
            let place = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(place) else { return done };
            done.push((place, parse(job, options, budget)));
        }
    };
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if jobs.len() > 1 { cores().min(jobs.len()) } else { 1 };
    let mut done = std::thread::scope(|scope| {
        let start =
            |_| std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..threads).filter_map(start).collect();
        let mut done = work();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(place, _)| *place);
    done.into_iter().map(|(_, unit)| unit).collect()
}

/// Refuses flags that would give Clang other widths or layouts than the data model has.
fn check_machine(command: &Command, options: &Options) -> Result<(), Error> {
    const OTHER_MACHINE: [&str; 7] =
        ["-target", "--target", "-mx32", "-m16", "-malign-double", "-mlong-double", "-mbig-endian"];
    let is_ilp32 = options.data_model == Some(DataModel::Ilp32);
    for flag in &command.flags {
        let advice = match flag.as_str() {
            "-m32" if !is_ilp32 => "add --data-model ilp32",
            "-m64" if is_ilp32 => "use --data-model lp64",
            _ if OTHER_MACHINE.iter().any(|known| flag.starts_with(known)) => {
                "leave that out, and choose the widths with --data-model"
            }
            _ => continue,
        };
        let file = command.file.display();
        return Err(Error::Usage(format!("{file} is compiled with {flag}; {advice}")));
    }
    Ok(())
}

fn parse(job: &Job, options: &Options, budget: &Budget) -> Result<Unit, Error> {
    let (command, (text, converted)) = job;
    check_machine(command, options)?;
    let mut clang = invocation(options)?;
    let headers = klee_header(text)
        .transpose()
        .map_err(|cause| Error::Tool(format!("cannot write a temporary header: {cause}")))?;
    if let Some(folder) = &headers {
        clang.arg("-I").arg(folder.path());
    }
    // Clang reads no UTF-16, and a pipe can be read only once.
    let piped = *converted || !command.file.is_file();
    if command.file.extension().is_some_and(|end| end == "i") {
        // Here these are ordinary names, as the file is preprocessed already.
        clang.args(["-Ulinux", "-Uunix", "-Ui386"]);
    }
    clang.args(&command.flags).args(["-x", "c"]);
    if piped {
        clang
            .arg("-iquote")
            .arg(
                command
                    .file
                    .parent()
                    .filter(|folder| folder != &Path::new(""))
                    .unwrap_or(Path::new(".")),
            )
            .arg("-");
    } else {
        clang.arg(if command.file.to_string_lossy().starts_with('-') {
            Path::new(".").join(&command.file)
        } else {
            command.file.clone()
        });
    }
    let path = command.file.to_string_lossy().into_owned();
    let input = if piped { &text[..] } else { &[] };
    let root = tree(&clang, input, budget).map_err(|error| match error {
        Error::Syntax(diagnostics) => Error::Syntax(diagnostics.replace("<stdin>", &path)),
        other => other,
    })?;
    let again = |action| match run(&mut with_action(&clang, action), input, budget, |_| Ok(())) {
        Err(Error::OutOfTime) => Err(Error::OutOfTime),
        output => Ok(output.ok()),
    };
    let print = || Ok(again("-ast-print")?.map(|it| String::from_utf8_lossy(&it).into_owned()));
    let preprocess = || {
        if command.flags.is_empty() && !needs_preprocessing(text) {
            return Ok(Some(Cow::from(text)));
        }
        Ok(again("-E")?.map(Cow::from))
    };
    Ok(Unit {
        effects_in_parameters: effects_in_parameters(&root, text, print)?,
        misled_by_unseen_tags: misled_by_unseen_tags(&root, preprocess)?,
        root,
        path,
        text: text[..].into(),
        dialect: Dialect::of(&command.flags, Machine::x86(options.pointer_bytes())),
        model: false,
        doubts: Vec::new(),
        ignored: Vec::new(),
    })
}

pub fn parse_models(
    models: &str,
    options: &Options,
    dialect: Dialect,
    budget: &Budget,
) -> Result<Unit, Error> {
    let mut clang = invocation(options)?;
    let root = tree(clang.args(["-fno-builtin", "-x", "c", "-"]), models.as_bytes(), budget)?;
    Ok(Unit {
        root,
        path: "<libc>".into(),
        text: models.as_bytes().into(),
        dialect: Dialect { char_signed: dialect.char_signed, ..Dialect::of(&[], dialect.machine) },
        model: true,
        doubts: Vec::new(),
        ignored: Vec::new(),
        effects_in_parameters: Vec::new(),
        misled_by_unseen_tags: Vec::new(),
    })
}

fn invocation(options: &Options) -> Result<std::process::Command, Error> {
    let mut clang = std::process::Command::new(find_clang()?);
    clang
        .args(FLAGS)
        .args(super::prelude::MACROS)
        .args((options.data_model == Some(DataModel::Ilp32)).then_some("-m32"));
    Ok(clang)
}

/// A folder with our own `klee/klee.h`, for a file that may include it.
fn klee_header(text: &[u8]) -> Option<std::io::Result<tempfile::TempDir>> {
    memchr::memmem::find(text, b"klee").is_some().then(|| {
        let folder = tempfile::tempdir()?;
        std::fs::create_dir(folder.path().join("klee"))?;
        std::fs::write(folder.path().join("klee/klee.h"), super::prelude::KLEE_HEADER)?;
        Ok(folder)
    })
}

/// Newer Clangs take only one action.
fn with_action(clang: &std::process::Command, action: &str) -> std::process::Command {
    let mut acting = std::process::Command::new(clang.get_program());
    acting.args(["-Xclang", action]).args(clang.get_args());
    acting
}

fn tree(clang: &std::process::Command, input: &[u8], budget: &Budget) -> Result<Node, Error> {
    let mut dump = ast::Dump::default();
    let rest = run(&mut with_action(clang, "-ast-dump=json"), input, budget, |output| {
        dump.take_lines(output)
    })?;
    dump.read(rest)
}

/// Gives the output that `take` leaves. That sees it as it comes, unless Clang waits for input.
fn run(
    clang: &mut std::process::Command,
    input: &[u8],
    budget: &Budget,
    mut take: impl FnMut(&mut Vec<u8>) -> Result<(), Error>,
) -> Result<Vec<u8>, Error> {
    let broken = |cause: &dyn std::fmt::Display| {
        Error::Tool(format!("Clang failed: {cause}; if it is broken, {HOW_TO_GET}"))
    };
    let mut child = Child::spawn(clang).map_err(|cause| broken(&cause))?;
    if !clang.get_args().any(|argument| argument == "-") {
        let mut left = 0;
        while child.exchange(&[], budget, |output| output.len() > left).is_ok() {
            take(&mut child.output)?;
            left = child.output.len();
        }
    }
    let status =
        child.finish(input, budget, LARGEST_OUTPUT).map_err(|cause| match cause.kind() {
            ErrorKind::TimedOut => Error::OutOfTime,
            ErrorKind::FileTooLarge => ast::too_large(),
            _ => broken(&cause),
        })?;
    let diagnostics = String::from_utf8_lossy(&child.errors).trim_end().to_owned();
    match status.code() {
        Some(0) => Ok(std::mem::take(&mut child.output)),
        Some(1) if diagnostics.contains("error") && !diagnostics.contains("PLEASE") => {
            let lacks_32_bits =
                clang.get_args().any(|flag| flag == "-m32") && diagnostics.contains("bits/");
            Err(Error::Syntax(
                diagnostics
                    + if lacks_32_bits {
                        "\nILP32 needs the 32-bit headers (Debian: apt-get install gcc-multilib)"
                    } else {
                        ""
                    },
            ))
        }
        _ => Err(broken(&format_args!(
            "{status} {}",
            diagnostics.lines().next().unwrap_or_default()
        ))),
    }
}
