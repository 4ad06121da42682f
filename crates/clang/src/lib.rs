//! From a build to a module. All of C's syntax ends here, and a program with C++ goes on to the crate `llvm`.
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
mod project;
mod selection;
mod task;
mod through_ast;
mod through_ir;
mod tokens;
mod type_effects;
mod unit;
mod unseen_tags;

pub use clang::{NativeBuild, Objects, clang_version, find_clang};
pub use options::{DataModel, Options};
pub use selection::Selector;
pub use surroundings::{Shape, TargetSpec};
pub use task::{Goal, Property};

use base::{Deadline, Error};
use module::{Module, TargetId, Undefined};
use project::{Project, Read};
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
    options.has_cxx = build::has_cxx(&sources, &options)?;
    let build = build::plan(&sources, &options, deadline)?;
    read.extend(build.read);
    let is_narrow = build.commands[0].platform.machine.pointer_bytes == 4;
    options.data_model = Some(if is_narrow { DataModel::Ilp32 } else { DataModel::Lp64 });
    let mut project = Project {
        jobs: build.commands.into_iter().map(clang::Job::new).collect::<Result<_, _>>()?,
        harness_files: build.harness_files,
        has_database: !options.compile_commands.is_empty() && !sources.is_empty(),
        warnings: build.warnings,
    };
    let takes_ir =
        options.has_cxx || std::env::var_os("FARREACH_FRONT_END").is_some_and(|it| it == "llvm");
    let front_end = if takes_ir { through_ir::read } else { through_ast::read };
    let Read { mut module, outline, headers } = front_end(&mut project, &mut options, deadline)?;
    let Project { jobs, warnings, .. } = project;
    let sources: Vec<_> = jobs.iter().map(|job| job.command.file.clone()).collect();
    read.extend(sources.iter().cloned().chain(headers));
    if tests_the_compiler(&jobs, &read, &options) {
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
fn tests_the_compiler(jobs: &[clang::Job], read: &[PathBuf], options: &Options) -> bool {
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
    jobs.iter().any(|job| tests(&job.text))
        || headers.into_iter().any(|path| std::fs::read(path).is_ok_and(|text| tests(&text)))
}
