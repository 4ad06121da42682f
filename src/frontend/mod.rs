//! From C to a flowgraph. All of C's complexity ends here.
//!
//! Clang parses each file; [`lower`] turns what the entry can call into nodes whose memory
//! accesses are still abstract; [`points_to`] and [`memory`] then turn those into scalars and arrays.

mod ast;
mod builder;
mod clang;
mod compile_commands;
mod error;
mod kind;
mod lower;
mod memory;
mod options;
mod points_to;
mod regions;
mod task;
mod text;
mod types;
mod unit;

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
}

pub fn load(inputs: &[PathBuf], options: &Options, budget: &Budget) -> Result<Loaded, Error> {
    let task::Resolved { sources, options, property, mut read } = task::resolve(inputs, options)?;
    let commands = compile_commands::commands(&sources, &options)?;
    let parse = |command: &clang::Command| clang::parse(command, &options, budget);
    let units: Vec<_> = commands.iter().map(parse).collect::<Result<_, _>>()?;
    let models = std::cell::OnceCell::new();
    let mut builder = lower::lower(&units, &models, &options, property.as_ref(), budget)?;
    memory::resolve(&mut builder, budget)?;
    let program: Program = builder.program;
    read.extend(
        units
            .iter()
            .flat_map(|unit| unit.paths())
            .chain(options.compile_commands.iter().map(|at| compile_commands::file_in(at))),
    );
    let sources = commands.into_iter().map(|command| command.file).collect();
    Ok(Loaded { graph: Flowgraph::new(program), options, sources, property, read })
}
