//! From C to a flowgraph. All of C's complexity ends here.
//!
//! Clang parses each file; [`lower`] turns what the entry can call into nodes whose memory
//! accesses are still abstract; [`points_to`] and [`memory`] then turn those into scalars and arrays.

mod ast;
mod attributes;
mod builder;
mod clang;
mod compile_commands;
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
    let task::Resolved { sources, options, property, mut read } = task::resolve(inputs, options)?;
    let commands = compile_commands::commands(&sources, &options)?;
    let machine = machine::Machine::x86(options.pointer_bytes());
    let dialect =
        dialect::Dialect::of(commands.first().map_or(&[], |command| &command.flags), machine);
    let with_text =
        |command: clang::Command| text::read_bytes(&command.file).map(|text| (command, text));
    let jobs: Vec<_> = commands.into_iter().map(with_text).collect::<Result<_, _>>()?;
    let library = library::Library::new(&options, dialect, budget);
    if jobs.iter().any(|(_, (text, _))| library::Library::seems_needed_by(text)) {
        library.read_ahead();
    }
    let units = clang::parse_all(&jobs, &options, budget)?;
    let mut builder = lower::lower(&units, &library, &options, property.as_ref(), budget)?;
    memory::resolve(&mut builder, budget)?;
    builder.check_escapes();
    let program: Program = builder.program;
    read.extend(
        units
            .iter()
            .flat_map(|unit| unit.paths())
            .chain(options.compile_commands.iter().map(|at| compile_commands::file_in(at))),
    );
    let sources = jobs.into_iter().map(|(command, _)| command.file).collect();
    let graph = Flowgraph::new(program);
    Ok(Loaded {
        graph,
        options,
        sources,
        property,
        read,
        warnings: Vec::new(),
        outline: outline::Outline::of(&units),
    })
}
