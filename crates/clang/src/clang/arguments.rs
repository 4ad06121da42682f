//! Clang's own command line, written from what a [`Command`] means.
//!
//! Clang reads a word that starts with `@` as a response file wherever it stands, and does so again
//! after its driver has split joined options and cut the folders from the file's name. So every path
//! goes through [`as_word`], and a file whose own name starts so is piped.

use super::job::Job;
use super::own_headers::OwnHeaders;
use super::process::Invocation;
use crate::build::{
    Architecture, Command, Folder, HOST_IS_X86, Header, Headers, Inclusion, Platform, Search,
    Target, Version, folder_of,
};
use crate::prelude;
use base::Error;
use builder::Dialect;
use memchr::memmem;
use std::ffi::OsString;
use std::path::Path;

const ALWAYS: &[&str] = &["-fno-color-diagnostics", "-std=gnu17", "-fbracket-depth=2000"];

/// The standard is GCC's usual one. The library checks its preconditions, and `delete` is told the size.
const FOR_CXX: [&str; 3] = ["-std=gnu++17", "-D_GLIBCXX_ASSERTIONS", "-fsized-deallocation"];

/// Code as it is written, with the lives of locals, the names of values and the source's types.
const FOR_THE_IR: &str = "-S -emit-llvm -o - -Xclang -disable-llvm-passes -g -gdwarf-5 -fdebug-compilation-dir=. \
    -fno-discard-value-names -fno-strict-aliasing -ffp-contract=off -fno-stack-protector";
/// Clang marks lives only if it is to optimise, which the macros must not show.
const UNOPTIMISED: &str = "-O1 -U__OPTIMIZE__ -D__NO_INLINE__";

pub fn for_ir(optimises: bool) -> impl Iterator<Item = &'static str> {
    FOR_THE_IR.split(' ').chain(UNOPTIMISED.split(' ').filter(move |_| !optimises))
}

/// What Clang is run for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Reading,
    /// For LLVM's IR.
    Translating,
    Compiling,
}

/// For a file. `own` gets the headers that Farreach adds, and must outlive the runs.
pub fn for_file<'j>(
    job: &'j Job,
    own: &mut OwnHeaders,
    purpose: Purpose,
) -> Result<Invocation<'j>, Error> {
    let Command { file, flags, platform, gcc } = &job.command;
    let mut arguments = start(platform, job.command.dialect(), purpose);
    if file.extension().is_some_and(|end| end == "i") {
        // Here these are ordinary names, as the file is preprocessed already.
        arguments.extend(["-Ulinux", "-Uunix", "-Ui386"].map(Into::into));
    }
    arguments.extend(for_output_of_gcc(&job.text, platform).into_iter().map(Into::into));
    arguments.extend(gcc.iter().flat_map(|version| macros_of_gcc(*version)).map(Into::into));
    if job.command.has_const_strings() {
        arguments.extend(["-Xclang", "-fconst-strings"].map(Into::into));
    }
    if flags.openmp {
        arguments.push("-D_OPENMP=201511".into());
    }
    if flags.is_cxx {
        arguments.extend(FOR_CXX.iter().map(Into::into));
    }
    arguments.extend(flags.language.iter().map(Into::into));
    if let Some(folder) = own.overrides(job)? {
        add_path(&mut arguments, "-I", &folder);
    }
    add_search_path(
        &mut arguments,
        &job.command,
        own.wrappers(job, purpose == Purpose::Translating)?.as_deref(),
    );
    add_forced(&mut arguments, &job.command, own)?;
    if purpose == Purpose::Translating {
        arguments.extend(for_ir(flags.optimises).map(Into::into));
    }
    arguments.extend(["-x", if flags.is_cxx { "c++" } else { "c" }].map(Into::into));
    if !job.is_piped() {
        arguments.push(as_word(file));
        return Ok(Invocation { arguments, input: None });
    }
    let mut own_folder = Vec::new();
    add_path(&mut own_folder, "-iquote", &folder_of(file));
    Ok(Invocation {
        arguments: [own_folder, arguments, vec!["-".into()]].concat(),
        input: Some(&job.text),
    })
}

/// For the library models, which include no header.
pub fn for_models<'m>(models: &'m str, platform: &Platform, dialect: Dialect) -> Invocation<'m> {
    let mut arguments = start(platform, dialect, Purpose::Reading);
    arguments.extend(["-fno-builtin", "-x", "c", "-"].map(Into::into));
    Invocation { arguments, input: Some(models.as_bytes()) }
}

pub fn start(platform: &Platform, dialect: Dialect, purpose: Purpose) -> Vec<OsString> {
    let mut arguments: Vec<OsString> =
        ALWAYS.iter().chain(prelude::MACROS).map(Into::into).collect();
    if purpose == Purpose::Reading {
        arguments.extend(["-fsyntax-only"].iter().chain(prelude::FOR_THE_AST).map(Into::into));
    }
    arguments.extend(platform.arguments.iter().map(Into::into));
    arguments.push(if dialect.char_signed { "-fsigned-char" } else { "-funsigned-char" }.into());
    arguments.push(if dialect.short_enums { "-fshort-enums" } else { "-fno-short-enums" }.into());
    if dialect.signed_wraps {
        arguments.push("-fwrapv".into());
    }
    arguments
}

fn add_search_path(arguments: &mut Vec<OsString>, command: &Command, wrappers: Option<&Path>) {
    let machine = &command.flags.machine;
    for Folder { search, path, is_in_sysroot } in &command.flags.folders {
        let root = match (&machine.sysroot, &command.platform.headers) {
            _ if !is_in_sysroot => Path::new(""),
            (Some(root), _) | (None, Headers::Sysroot(root)) => root,
            (None, Headers::Host | Headers::Folders(_) | Headers::Missing(_)) => Path::new("/"),
        };
        add_path(arguments, search.option(), &root.join(path));
    }
    if machine.omits_standard_headers {
        arguments.push("-nostdinc".into());
        return;
    }
    if let Some(folder) = wrappers {
        add_path(arguments, "-isystem", folder);
    }
    match &command.platform.headers {
        Headers::Host => {}
        Headers::Sysroot(root) => add_path(arguments, "--sysroot", root),
        Headers::Folders(folders) => {
            arguments.push("-nostdlibinc".into());
            for folder in folders {
                add_path(arguments, folder.search.option(), &folder.path);
            }
        }
        Headers::Missing(_) => arguments.push("-nostdlibinc".into()),
    }
}

fn add_forced(
    arguments: &mut Vec<OsString>,
    command: &Command,
    own: &mut OwnHeaders,
) -> Result<(), Error> {
    // Past the driver, which would load a precompiled header that lies beside the file.
    let mut force = |option: &str, path: &Path| {
        arguments.extend(["-Xclang".into(), option.into(), "-Xclang".into(), as_word(path)]);
    };
    if command.flags.is_c23 {
        force("-include", &own.keywords_of_c23()?);
    }
    for forced in &command.flags.forced {
        let path = match &forced.header {
            Header::At(path) => path.clone(),
            Header::Named(name) => {
                let quoted = command.flags.folders.iter().filter(|it| it.search == Search::Quoted);
                match quoted.map(|folder| folder.path.join(name)).find(|path| path.is_file()) {
                    Some(path) => path,
                    None => own.including(name)?,
                }
            }
        };
        match forced.inclusion {
            Inclusion::Whole | Inclusion::Precompiled => force("-include", &path),
            Inclusion::MacrosOnly => force("-imacros", &path),
        }
    }
    Ok(())
}

fn macros_of_gcc(version: Version) -> Vec<String> {
    const OF_CLANG: &str = "__llvm__ __clang__ __clang_major__ __clang_minor__ __clang_patchlevel__ \
        __clang_version__ __clang_literal_encoding__ __clang_wide_literal_encoding__ __VERSION__";
    let undefined = OF_CLANG.split(' ').map(|name| format!("-U{name}"));
    let defined = [format!("-fgnuc-version={version}"), format!("-D__VERSION__=\"{version}\"")];
    undefined.chain(defined).collect()
}

/// Macros for what the C library's headers use once GCC has preprocessed them, and Clang lacks.
fn for_output_of_gcc(text: &[u8], platform: &Platform) -> Vec<String> {
    let mut macros = Vec::new();
    if memmem::find(text, b"__malloc__ (").is_some() {
        // The arguments name the function that frees, for GCC's warnings.
        macros.push("-D__malloc__(...)=__malloc__".to_owned());
    }
    // For Clang, the headers define these types themselves.
    if memmem::find(text, b"_Float").is_none() || memmem::find(text, b"#include").is_some() {
        return macros;
    }
    let is_x86 = match &platform.target {
        Target::Host { .. } => HOST_IS_X86,
        Target::Cross(cross) => cross.architecture == Architecture::X86,
    };
    for (name, meaning) in [
        ("_Float32", "float"),
        ("_Float64", "double"),
        ("_Float32x", "double"),
        ("_Float64x", "long double"),
        ("_Float128", if is_x86 { "__float128" } else { "long double" }),
    ] {
        let is_defined = |end| memmem::find(text, format!(" {name}{end}").as_bytes()).is_some();
        if !is_defined(";") && !is_defined(" ;") {
            macros.push(format!("-D{name}={meaning}"));
        }
    }
    macros
}

fn add_path(arguments: &mut Vec<OsString>, option: &str, path: &Path) {
    arguments.extend([option.into(), as_word(path)]);
}

/// A path that Clang cannot take for an option, a response file or a place within the sysroot.
pub fn as_word(path: &Path) -> OsString {
    match path.as_os_str().as_encoded_bytes().first() {
        Some(b'-' | b'@' | b'=' | b'$') | None => Path::new(".").join(path).into(),
        Some(_) => path.into(),
    }
}
