//! From C to a flowgraph. All of C's complexity ends here.
//!
//! [`build`] says how each file is compiled, and Clang parses it; [`lower`] turns what the entry can
//! call into nodes whose memory accesses are still abstract; [`points_to`] and [`memory`] then turn
//! those into scalars and arrays.

mod ast;
mod attributes;
mod build;
mod builder;
mod clang;
mod dialect;
mod error;
mod fields;
mod kind;
mod library;
mod lower;
mod machine;
mod memory;
mod operations;
mod options;
pub mod outline;
mod points_to;
mod prelude;
mod regions;
mod signatures;
mod site_set;
mod task;
mod text;
mod type_effects;
mod types;
mod unit;
mod unseen_tags;

pub use clang::{clang_version, find_clang};
pub use error::Error;
pub use options::{DataModel, Options, TargetSpec};
pub use task::{Goal, Property};

use crate::flowgraph::{Flowgraph, Program};
use crate::limits::Budget;
use std::path::PathBuf;

/// A program as loaded, with the options that its task definition and property settled.
pub struct Loaded {
    pub graph: Flowgraph,
    pub options: Options,
    /// The C files, without their headers.
    pub sources: Vec<PathBuf>,
    pub property: Option<Property>,
    /// Every file that was read; no output may replace one.
    pub read: Vec<PathBuf>,
    /// What the user should know about how the program was read.
    pub warnings: Vec<String>,
    pub outline: outline::Outline,
}

pub fn load(inputs: &[PathBuf], options: &Options, budget: &Budget) -> Result<Loaded, Error> {
    let task::Resolved { sources, mut options, property, mut read } =
        task::resolve(inputs, options)?;
    let build = build::plan(&sources, &options, budget)?;
    let mut warnings = build.warnings;
    read.extend(build.read);
    let first = &build.commands[0];
    let is_narrow = first.platform.machine.pointer_bytes == 4;
    options.data_model = Some(if is_narrow { DataModel::Ilp32 } else { DataModel::Lp64 });
    let library = library::Library::new(first, budget);
    let jobs: Vec<_> = build.commands.into_iter().map(clang::Job::new).collect::<Result<_, _>>()?;
    if jobs.iter().any(|job| library::Library::seems_needed_by(&job.text)) {
        library.read_ahead();
    }
    let parsed = clang::parse_all(&jobs, budget)?;
    let mut units = parsed.units;
    warnings.extend(parsed.warnings);
    options.system_folders = parsed.system_folders;
    read.extend(units.iter().flat_map(|unit| unit.paths()));
    if let Some(named) = build.harness_files {
        let included = parsed.headers[..named].concat();
        warnings.push(build::harness::join(&mut units, named, &included, &mut options));
    }
    read.extend(parsed.headers.into_iter().flatten());
    let mut builder = lower::lower(&units, &library, &options, property.as_ref(), budget)?;
    if tests_the_compiler(&units, &read, &options) {
        builder.note_assumption("predefined macros and types are as Clang has them here");
    }
    memory::resolve(&mut builder, budget)?;
    builder.check_escapes();
    let program: Program = builder.program;
    let files = jobs.into_iter().map(|job| job.command.file);
    let is_taken = |file: &PathBuf| units.iter().any(|unit| unit.path == file.to_string_lossy());
    let sources = files.filter(is_taken).collect();
    let graph = Flowgraph::new(program);
    Ok(Loaded {
        graph,
        options,
        sources,
        property,
        read,
        warnings,
        outline: outline::Outline::of(&units),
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
