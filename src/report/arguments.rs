//! The values that a witness passes to the entry, laid out as C has them. Long arrays stay
//! compressed throughout.

use crate::flowgraph::{Input, Parameter, ParameterShape, Program, SourceId, ValueType};
use crate::term::Cells;

pub enum Argument {
    Scalar(ValueType, i128),
    Array(Table),
    /// The nodes from head to tail, and the offset of the pointer that links them.
    List(Table, u64),
    /// `argv`, each word without its terminator.
    Words(Vec<Cells<u8>>),
    Null,
}

/// Elements of one type, with a column for each scalar in it.
pub struct Table {
    pub length: u64,
    /// Whether the program is told the length; else it is as much as the run touches.
    pub is_sized: bool,
    pub element_bytes: u64,
    pub columns: Vec<Column>,
}

pub struct Column {
    pub name: String,
    pub offset: u64,
    pub ty: ValueType,
    /// One for each element.
    pub cells: Cells,
}

impl Argument {
    pub fn of(program: &Program, input: &Input, parameter: &Parameter) -> Self {
        let first = |source: SourceId| input.value(program, source, 0);
        match parameter.shape {
            ParameterShape::Scalar(source) => Self::Scalar(program[source].ty, first(source)),
            ParameterShape::Array { .. } => Self::Array(array(program, input, parameter)),
            ParameterShape::List { length, node_bytes, link, ref fields } => {
                let length = first(length) as u64;
                let column = |&(offset, source): &(u64, SourceId)| {
                    let from_tail = input.streams.get(&source).cloned().unwrap_or_default();
                    let (name, ty) = (program[source].name.clone(), program[source].ty);
                    let cells = reversed(&from_tail.resized(length, 0));
                    Column { name, offset, ty, cells: cells.map(|cell| ty.bits().wrap_word(cell)) }
                };
                let columns = fields.iter().map(column).collect();
                let nodes = Table { length, is_sized: true, element_bytes: node_bytes, columns };
                Self::List(nodes, link)
            }
            ParameterShape::Arguments { count, ref words } => {
                let given = words.iter().take(first(count) as usize + 1);
                Self::Words(given.map(|word| before_nul(&bytes(program, input, word))).collect())
            }
            ParameterShape::Opaque => Self::Null,
        }
    }
}

/// The content of a parameter that is an array of bytes.
pub fn bytes(program: &Program, input: &Input, parameter: &Parameter) -> Cells<u8> {
    let table = array(program, input, parameter);
    table.columns.first().map(|column| column.cells.map(|cell| cell as u8)).unwrap_or_default()
}

fn array(program: &Program, input: &Input, parameter: &Parameter) -> Table {
    let ParameterShape::Array { object, element_bytes, ref fields, length } = parameter.shape
    else {
        return Table { length: 0, is_sized: true, element_bytes: 1, columns: Vec::new() };
    };
    let column = |field: &crate::flowgraph::Field| {
        let stride = program[field.array].array.map_or(1, |shape| shape.stride);
        let (first, step) = (field.offset / stride, (element_bytes / stride).max(1));
        let listed = input.memory.get(&(field.array, object));
        let cells = listed.map(|cells| sampled(cells, first, step)).unwrap_or_default();
        let index = if field.label.is_empty() { "" } else { "[]" };
        Column {
            name: format!("{}{index}{}", parameter.name, field.label),
            offset: field.offset,
            ty: field.ty,
            cells: cells.map(|cell| field.ty.bits().wrap_word(cell)),
        }
    };
    let mut columns: Vec<_> = fields.iter().map(column).collect();
    let touched = columns.iter().map(|column| column.cells.len()).max().unwrap_or(0);
    let told = length.map(|source| input.value(program, source, 0) as u64);
    let length = told.unwrap_or(touched);
    columns.iter_mut().for_each(|column| column.cells = column.cells.resized(length, 0));
    Table { length, is_sized: told.is_some(), element_bytes, columns }
}

/// The cells at `first`, `first + step` and so on.
fn sampled(cells: &Cells, first: u64, step: u64) -> Cells {
    let mut taken = Cells::new();
    for block in cells.blocks() {
        let [from, to] = [block.start, block.end].map(|at| at.saturating_sub(first).div_ceil(step));
        let period = (from..to).take(block.pattern.len());
        taken.push(to - from, period.filter_map(|at| cells.get(first + at * step)).collect());
    }
    taken
}

fn reversed(cells: &Cells) -> Cells {
    let mut turned = Cells::new();
    for block in cells.blocks().iter().rev() {
        let period = (block.start..block.end).rev().take(block.pattern.len());
        turned.push(block.len(), period.filter_map(|at| cells.get(at)).collect());
    }
    turned
}

fn before_nul(bytes: &Cells<u8>) -> Cells<u8> {
    let end = bytes.blocks().iter().find_map(|block| {
        let at = block.pattern.iter().position(|&byte| byte == 0)? as u64;
        (at < block.len()).then_some(block.start + at)
    });
    bytes.resized(end.unwrap_or(bytes.len()), 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ragged() -> Cells {
        let mut cells = Cells::listed(vec![9, 8, 7]);
        cells.push(23, vec![1, 2, 3, 4]);
        cells.push(5, vec![6]);
        cells
    }

    #[test]
    fn sampling_agrees_with_the_plain_sequence() {
        for (first, step) in [(0, 1), (1, 2), (2, 3), (5, 4), (40, 2)] {
            let expected: Vec<_> = ragged().iter().skip(first).step_by(step).collect();
            let found = sampled(&ragged(), first as u64, step as u64);
            assert_eq!(found.iter().collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn reversing_agrees_with_the_plain_sequence() {
        let mut expected: Vec<_> = ragged().iter().collect();
        expected.reverse();
        assert_eq!(reversed(&ragged()).iter().collect::<Vec<_>>(), expected);
    }
}
