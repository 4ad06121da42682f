//! From C to a module. All of C's syntax ends here.
//!
//! [`build`] says how each file is compiled, and Clang parses it; [`lower`] turns each function that
//! the entry can call into nodes, once.

mod annotations;
mod ast;
mod attributes;
mod build;
mod clang;
mod fields;
mod kind;
mod language;
mod library;
mod lower;
mod needed;
mod omitted;
mod options;
pub mod outline;
mod prelude;
mod selection;
mod task;
mod tokens;
mod type_effects;
mod unit;
mod unseen_tags;

pub use clang::{NativeBuild, Objects, clang_version, find_clang};
pub use options::{DataModel, Options, TargetSpec};
pub use selection::Selector;
pub use surroundings::Shape;
pub use task::{Goal, Property};

use base::{Deadline, Error, spawn_deep};
use module::{Module, TargetId, Undefined};
use std::path::PathBuf;

/// A program as loaded, with the options that its task definition and property settled.
pub struct Loaded {
    pub module: Module,
    pub options: Options,
    /// The C files, without their headers.
    pub sources: Vec<PathBuf>,
    pub property: Option<Property>,
    /// Every file that was read; no output may replace one.
    pub read: Vec<PathBuf>,
    /// What the user should know about how the program was read.
    pub warnings: Vec<String>,
    pub outline: outline::Outline,
    pub native: NativeBuild,
}

pub fn load(inputs: &[PathBuf], options: &Options, deadline: &Deadline) -> Result<Loaded, Error> {
    let task::Resolved { sources, mut options, property, mut read } =
        task::resolve(inputs, options)?;
    language::refuse_cxx(&sources)?;
    let build = build::plan(&sources, &options, deadline)?;
    let mut warnings = build.warnings;
    read.extend(build.read);
    let first = &build.commands[0];
    let is_narrow = first.platform.machine.pointer_bytes == 4;
    options.data_model = Some(if is_narrow { DataModel::Ilp32 } else { DataModel::Lp64 });
    let mut library = library::Library::new(first, deadline);
    let mut jobs: Vec<_> =
        build.commands.into_iter().map(clang::Job::new).collect::<Result<_, _>>()?;
    library.read_ahead(surroundings::Parts::guessed(jobs.iter().map(|job| &job.text[..])));
    let mut parsed = clang::parse_all(&jobs, deadline)?;
    if !options.compile_commands.is_empty() && !sources.is_empty() && build.harness_files.is_none()
    {
        warnings.extend(needed::add(&mut jobs, &mut parsed, &mut options, deadline)?);
    }
    tracing::debug!(files = jobs.len(), "Clang is done");
    let mut units = parsed.units;
    warnings.extend(parsed.warnings);
    options.system_folders = parsed.system_folders;
    read.extend(units.iter().flat_map(|unit| unit.paths()));
    if let Some(named) = build.harness_files {
        let included = parsed.headers[..named].concat();
        warnings.push(build::harness::join(&mut units, named, &included, &mut options));
    }
    read.extend(parsed.headers.into_iter().flatten());
    library.serve(&units);
    let mut module = lower::lower(&units, &library, &options, deadline)?;
    if tests_the_compiler(&units, &read, &options) {
        let mut assumption = "predefined macros and types are as Clang has them here".to_owned();
        if let Some(version) = jobs[0].command.gcc {
            assumption +=
                &format!(", but for those that name the compiler, which is GCC {version}");
        }
        module.interface.note_assumption(assumption);
    }
    if options.checks.contains(&Undefined::Stack) {
        module.check_stack();
    }
    selection::narrow(&mut module, &options.only)?;
    module.spell_checks(TargetId::new(0));

    module.verify().expect("the lowering keeps the module's rules");
    tracing::debug!(
        functions = module.functions.len(),
        nodes = module.node_count(),
        targets = module.targets.len(),
        "the module is lowered"
    );
    tracing::trace!(target: "module", "\n{module}");
    let is_taken =
        |job: &clang::Job| units.iter().any(|unit| unit.path == job.command.file.to_string_lossy());
    let jobs: Vec<_> = jobs.into_iter().filter(is_taken).collect();
    let sources = jobs.iter().map(|job| job.command.file.clone()).collect();
    let outline = outline::Outline::of(&units);
    // Freeing a large tree takes a while, which the engines need not wait for.
    let _ = spawn_deep(move || drop(units));
    Ok(Loaded {
        module,
        options,
        sources,
        property,
        read,
        warnings: build::merged(warnings),
        outline,
        native: NativeBuild(jobs),
    })
}

/// Whether the user's files may read otherwise under another compiler, or under a sanitiser.
fn tests_the_compiler(units: &[unit::Unit], read: &[PathBuf], options: &Options) -> bool {
    const MACROS: &str = "__clang __llvm__ __GNUC __SANITIZE_ __has_ __FILE __DATE__ __TIME \
        __BIGGEST_ALIGNMENT__ int_fast max_align_t _Generic";
    let tests = |text: &[u8]| {
        MACROS.split(' ').any(|name| memchr::memmem::find(text, name.as_bytes()).is_some())
    };
    let is_own_header = |path: &&PathBuf| {
        path.extension().is_some_and(|end| end == "h")
            && !options.is_system_header(&path.to_string_lossy())
    };
    let headers: std::collections::BTreeSet<_> = read.iter().filter(is_own_header).collect();
    units.iter().any(|unit| tests(&unit.text))
        || headers.into_iter().any(|path| std::fs::read(path).is_ok_and(|text| tests(&text)))
}
