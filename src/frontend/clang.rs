//! Runs Clang for a file's AST.

use super::ast::{self, Node};
use super::text::read_bytes;
use super::unit::{Dialect, Unit};
use super::{DataModel, Error, Options};
use crate::limits::{Budget, Child, find_program};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub struct Command {
    pub file: PathBuf,
    pub flags: Vec<String>,
}

/// The library models, as one translation unit.
pub const MODELS: &str = concat!(
    include_str!("libc/string.c"),
    include_str!("libc/ctype.c"),
    include_str!("libc/stdlib.c"),
    include_str!("libc/strtod.c"),
    include_str!("libc/stdio.c")
);

const LARGEST_AST: usize = 2 << 30;

const FLAGS: &[&str] = &[
    "-fsyntax-only",
    "-Xclang",
    "-ast-dump=json",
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
    // Functions for `ctype.h` and `string.h`, not tables and checked variants.
    "-D__NO_CTYPE",
    "-U_FORTIFY_SOURCE",
    // The AST has no operands for `offsetof`.
    "-D__builtin_offsetof(type,member)=((__SIZE_TYPE__)&((type*)0)->member)",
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
    let output = run(std::process::Command::new(find_clang()?).arg("--version"), &[], budget)?;
    Ok(String::from_utf8_lossy(&output).lines().next().unwrap_or_default().to_owned())
}

pub fn parse(command: &Command, options: &Options, budget: &Budget) -> Result<Unit, Error> {
    let (text, converted) = read_bytes(&command.file)?;
    let flags = [&command.flags[..], &options.clang_arguments].concat();
    if flags.iter().any(|flag| flag == "-m32") && options.data_model != Some(DataModel::Ilp32) {
        return Err(Error::Usage(format!(
            "{} is compiled with -m32; add --data-model ilp32",
            command.file.display()
        )));
    }
    let mut clang = invocation(options)?;
    let headers = klee_header(&text)
        .transpose()
        .map_err(|cause| Error::Tool(format!("cannot write a temporary header: {cause}")))?;
    if let Some(folder) = &headers {
        clang.arg("-I").arg(folder.path());
    }
    // Clang reads no UTF-16, and a pipe can be read only once.
    let piped = converted || !command.file.is_file();
    clang.args(&flags).args(["-x", "c"]);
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
    let root =
        tree(&mut clang, if piped { &text } else { &[] }, budget).map_err(|error| match error {
            Error::Syntax(diagnostics) => Error::Syntax(diagnostics.replace("<stdin>", &path)),
            other => other,
        })?;
    Ok(Unit { root, path, text: text.into(), dialect: Dialect::of(&flags), model: false })
}

pub fn parse_models(options: &Options, dialect: Dialect, budget: &Budget) -> Result<Unit, Error> {
    let mut clang = invocation(options)?;
    let root = tree(clang.args(["-fno-builtin", "-x", "c", "-"]), MODELS.as_bytes(), budget)?;
    Ok(Unit {
        root,
        path: "<libc>".into(),
        text: MODELS.as_bytes().into(),
        dialect: Dialect { char_signed: dialect.char_signed, ..Dialect::of(&[]) },
        model: true,
    })
}

fn invocation(options: &Options) -> Result<std::process::Command, Error> {
    let mut clang = std::process::Command::new(find_clang()?);
    clang.args(FLAGS).args((options.data_model == Some(DataModel::Ilp32)).then_some("-m32"));
    Ok(clang)
}

/// A folder with our own `klee/klee.h`, for a file that may include it.
fn klee_header(text: &[u8]) -> Option<std::io::Result<tempfile::TempDir>> {
    text.windows(4).any(|word| word == b"klee").then(|| {
        let folder = tempfile::tempdir()?;
        std::fs::create_dir(folder.path().join("klee"))?;
        std::fs::write(folder.path().join("klee/klee.h"), include_str!("libc/klee.h"))?;
        Ok(folder)
    })
}

fn tree(clang: &mut std::process::Command, input: &[u8], budget: &Budget) -> Result<Node, Error> {
    ast::read(&run(clang, input, budget)?)
}

fn run(clang: &mut std::process::Command, input: &[u8], budget: &Budget) -> Result<Vec<u8>, Error> {
    let broken = |cause: &dyn std::fmt::Display| {
        Error::Tool(format!("Clang failed: {cause}; if it is broken, {HOW_TO_GET}"))
    };
    let mut child = Child::spawn(clang).map_err(|cause| broken(&cause))?;
    let status = child.finish(input, budget, LARGEST_AST).map_err(|cause| match cause.kind() {
        ErrorKind::TimedOut => Error::OutOfTime,
        ErrorKind::FileTooLarge => Error::Usage(format!(
            "the program's AST is larger than the limit of {} GiB; split the file, or nest it less",
            LARGEST_AST >> 30
        )),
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
