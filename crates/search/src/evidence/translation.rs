//! From a flowgraph's input to the module's. The flowgraph has a stream for each copy of a source,
//! and only a run shows in which order the copies are read.

use super::witness::UNTOUCHED;
use super::{Confirmation, Witness};
use base::Budget;
use base::numbers::Cells;
use module::{Input, InputArray, SourceId, SourceKind, TargetId, ValueType};
use paths::flowgraph::{self, Column, Flowgraph, Machine, Program};
use std::collections::BTreeMap;

/// A run may touch one cell far into an array, and no list could have all before that.
const MOST_LISTED: u64 = 1 << 22;
const MOST_IN_A_WITNESS: u64 = 1 << 28;

/// Whether the cells that the machine's last run has come to can be listed.
pub fn is_listable(graph: &Flowgraph, machine: &Machine) -> bool {
    graph.program.columns.iter().all(|it| machine.extent(it.array, it.object) <= MOST_IN_A_WITNESS)
}

/// The module's form of an input, as far as a run of at most so many steps reads it.
pub fn translated(
    graph: &Flowgraph,
    input: &flowgraph::Input,
    steps: u64,
    budget: &Budget,
) -> Input {
    let mut machine = Machine::new(graph);
    machine.log = Some(Vec::new());
    machine.run(input, steps, budget);
    let mut order: Vec<_> =
        machine.log.take().into_iter().flatten().map(|(source, _)| source).collect();
    // What the run did not come to is still part of the input.
    for (&source, cells) in &input.streams {
        let unread = cells.len().saturating_sub(machine.positions[source.index()]);
        order.extend(std::iter::repeat_n(source, unread.min(UNTOUCHED) as usize));
    }
    let reach = |column: &Column| {
        let listed = input.memory.get(&(column.array, column.object)).map_or(0, Cells::len);
        listed.max(machine.extent(column.array, column.object)).min(MOST_LISTED)
    };
    translate(&graph.program, input, &order, &reach).0
}

/// A witness that rests on the flowgraph alone. The machine's last run read the sources in `order`.
pub fn unconfirmed(
    graph: &Flowgraph,
    machine: &Machine,
    input: &flowgraph::Input,
    order: &[SourceId],
    reached: Vec<TargetId>,
    confirmed_by: Confirmation,
) -> Witness {
    let reach = |column: &Column| machine.extent(column.array, column.object);
    let (input, calls) = translate(&graph.program, input, order, &reach);
    let is_call = |source: SourceId| graph.program[source].kind.is_call();
    Witness { confirmed_by, ..Witness::new(is_call, reached, input, calls) }
}

/// Also gives what the calls hand out. `reach` says how many cells of a column's array matter.
fn translate(
    program: &Program,
    input: &flowgraph::Input,
    order: &[SourceId],
    reach: &dyn Fn(&Column) -> u64,
) -> (Input, Vec<(SourceId, i64)>) {
    let mut positions = vec![0; program.sources.len()];
    let mut streams = BTreeMap::<SourceId, Vec<i128>>::new();
    let mut calls = Vec::new();
    for &source in order {
        let value = input.value(program, source, positions[source.index()]);
        positions[source.index()] += 1;
        let Some(origin) = program[source].origin else { continue };
        streams.entry(origin).or_default().push(value);
        if program[source].kind.is_ordered() {
            calls.push((origin, value as i64));
        }
    }
    for source in program.source_ids().filter(|&id| program[id].kind == SourceKind::Parameter) {
        if let Some(origin) = program[source].origin {
            streams.entry(origin).or_insert_with(|| vec![input.value(program, source, 0)]);
        }
    }
    let mut listed = Input { junk: input.junk, ..Input::default() };
    listed.streams = streams.iter().map(|(&id, values)| (id, Cells::compressed(values))).collect();
    for array in program.interface.input_arrays() {
        add_columns(program, input, array, reach, &mut listed);
    }
    (listed, calls)
}

fn add_columns(
    program: &Program,
    input: &flowgraph::Input,
    array: &InputArray,
    reach: &dyn Fn(&Column) -> u64,
    listed: &mut Input,
) {
    let columns: Vec<_> = program.columns.iter().filter(|it| it.object == array.object).collect();
    let stride = |column: &Column| program[column.array].array.map_or(1, |shape| shape.stride);
    let elements =
        |column: &&Column| (reach(column) * stride(column)).div_ceil(array.element_bytes);
    let touched = columns.iter().map(elements).max().unwrap_or(0);
    let told = array.length.map_or(0, |source| input.value(program, source, 0).max(0) as u64);
    let count = touched.max(told.min(touched + UNTOUCHED));
    if count > 0 {
        for (place, field) in array.fields.iter().enumerate() {
            let mut values = vec![0_i128; count as usize];
            for column in columns.iter().filter(|column| column.field == place) {
                let given = input.memory.get(&(column.array, array.object));
                let cell_type = ValueType::Int(program[column.array].ty);
                for (element, value) in (0..).zip(&mut values) {
                    let at = (element * array.element_bytes + column.offset) / stride(column);
                    let filled = || input.fill.value(column.array.index() as u64, at, cell_type);
                    let cell = given.and_then(|cells| cells.get(at)).unwrap_or_else(filled);
                    *value |=
                        column.ty.bits().wrap_word(cell) << (8 * (column.offset - field.offset));
                }
            }
            let cells = Cells::compressed(&values).map(|value| field.ty.bits().wrap_word(value));
            listed.columns.insert((array.object, place), cells);
        }
    }
}
