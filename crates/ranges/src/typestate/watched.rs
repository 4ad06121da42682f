//! Chooses the cells by which states are kept apart. Any choice is sound.

use super::cells::{CellId, Cells, loaded_by};
use base::IdSet;
use module::{CallGraph, FunctionId, Instruction, Module, OFFSET};

/// A function that only helps with a test has at most so many nodes.
const HELPER: usize = 40;
/// A function that reads more is no guard, but the program itself.
const MOST_OF_A_FUNCTION: usize = 24;

/// From each target up through its callers, the cells of the first function that reads any.
pub fn watched(module: &Module, calls: &CallGraph, cells: &Cells) -> IdSet<CellId> {
    let has_target = |id: &FunctionId| {
        module[*id].instructions().any(|(_, it)| matches!(it, Instruction::Target(_)))
    };
    let mut pending: Vec<_> = module.function_ids().filter(has_target).collect();
    let (mut watched, mut seen) = (IdSet::default(), IdSet::default());
    while let Some(function) = pending.pop() {
        if !seen.insert(function) {
            continue;
        }
        let mut read = read_in(module, cells, function);
        for node in module[function].node_ids() {
            if let [callee] = module.callees(function, node)[..]
                && module[callee].nodes.len() <= HELPER
            {
                read.absorb(&read_in(module, cells, callee));
            }
        }
        match read.iter().count() {
            0 => pending.extend(calls.calls_of(function).iter().map(|call| call.function)),
            1..=MOST_OF_A_FUNCTION => drop(watched.absorb(&read)),
            _ => {}
        }
    }
    watched
}

fn read_in(module: &Module, cells: &Cells, function: FunctionId) -> IdSet<CellId> {
    let mut read = IdSet::default();
    for (_, instruction) in module[function].instructions() {
        if let Some(access) = loaded_by(instruction) {
            let own = cells.at(access);
            let is_pointer = own.len() == 2;
            for cell in own.filter(|&cell| !is_pointer || cells.all[cell].ty != OFFSET) {
                read.insert(cell);
            }
        }
    }
    read
}
