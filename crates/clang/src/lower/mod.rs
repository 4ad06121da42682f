//! Turns what the entry can call into the functions of a module.
//!
//! A function is lowered once, when something first calls it or takes its address. Runs
//! evaluate operands in Clang's order. A construct that is not modelled becomes an escape that names it, so
//! valid C is never refused.

mod checks;
mod computing;
mod control;
mod features;
mod linking;
mod lowerer;
mod nodes;
mod program;
mod state;
mod types;
mod understood;
mod uses;

use crate::library::Library;
use crate::options::Options;
use crate::unit::Unit;
use base::{Deadline, Error};
use builder::Builder;
use lowerer::Lowerer;
use module::Module;
use surroundings::{Settings, Surroundings};

pub fn lower<'a>(
    units: &'a [Unit],
    library: &'a Library,
    options: &'a Options,
    deadline: &Deadline,
) -> Result<Module, Error> {
    let mut lowerer =
        Lowerer::new(Builder::new(options.empty_module(), options.criteria), options, library);
    for unit in units {
        lowerer.add_unit(unit);
    }
    lowerer.enter_unit(0);
    lowerer.surroundings.settings = Settings {
        entry: options.entry.clone(),
        shapes: options.shapes.clone(),
        interrupts: options.interrupts.clone(),
        models: library.needed,
        ..Settings::default()
    };
    lowerer.check_linkage()?;
    lowerer.find_symbols();
    lowerer.doubt_annotations();
    lowerer.find_features();
    lowerer.find_targets()?;
    Surroundings::of(&mut lowerer).complete(deadline)?;
    lowerer.note_unlowered_targets();
    Ok(lowerer.out.module)
}
