//! The values that a witness passes to the entry, laid out as C has them. Long arrays stay
//! compressed throughout.

use base::numbers::Cells;
use module::{
    ArrayForm, Field, Input, InputArray, Module, Parameter, ParameterShape, SourceId, ValueType,
};

/// No replay can allocate more bytes, so a larger array has only the elements that the run touches.
const LARGEST_REPLAYED: u64 = 1 << 40;

pub enum Argument {
    Scalar(ValueType, i128),
    Array(Table),
    /// The nodes from head to tail, and the offset of the pointer that links them.
    List(Table, u64),
    /// `argv`, each word without its terminator.
    Words(Vec<Cells<u8>>),
    /// A struct that is passed by value.
    Value(Table),
    Callback,
    Null,
    /// So many elements into the array of the parameter at this place.
    Shared {
        owner: usize,
        elements: i128,
    },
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
    pub fn of(module: &Module, input: &Input, parameter: &Parameter) -> Self {
        let first = |source: SourceId| input.value(module, source, 0);
        match parameter.shape {
            ParameterShape::Scalar(source) => Self::Scalar(module[source].ty, first(source)),
            ParameterShape::Array(InputArray { is_null: Some(source), .. })
            | ParameterShape::Callback { is_null: Some(source) }
                if first(source) != 0 =>
            {
                Self::Null
            }
            ParameterShape::Array(InputArray { form: ArrayForm::Value, .. }) => {
                Self::Value(array(module, input, parameter))
            }
            ParameterShape::Callback { .. } => Self::Callback,
            ParameterShape::Array(InputArray { ref sharings, .. })
                if let Some(chosen) = sharings.iter().rfind(|it| first(it.source) != 0) =>
            {
                Self::Shared { owner: chosen.owner, elements: chosen.elements.map_or(0, first) }
            }
            ParameterShape::Array(_) => Self::Array(array(module, input, parameter)),
            ParameterShape::List { length, node_bytes, link, ref fields } => {
                let length = first(length) as u64;
                let column = |&(offset, source): &(u64, SourceId)| {
                    let from_tail = input.streams.get(&source).cloned().unwrap_or_default();
                    let name = module[source].name.clone();
                    let ty = module[source].ty;
                    let cells = reversed(&from_tail.resized(length, 0));
                    Column { name, offset, ty, cells: cells.map(|cell| ty.bits().wrap_word(cell)) }
                };
                let columns = fields.iter().map(column).collect();
                let nodes = Table { length, is_sized: true, element_bytes: node_bytes, columns };
                Self::List(nodes, link)
            }
            ParameterShape::Arguments { count, ref words } => {
                let given = words.iter().take(first(count) as usize + 1);
                Self::Words(given.map(|word| before_nul(&bytes(module, input, word))).collect())
            }
            ParameterShape::Opaque => Self::Null,
        }
    }
}

/// The content of a parameter that is an array of bytes.
pub fn bytes(module: &Module, input: &Input, parameter: &Parameter) -> Cells<u8> {
    let table = array(module, input, parameter);
    table.columns.first().map(|column| column.cells.map(|cell| cell as u8)).unwrap_or_default()
}

fn array(module: &Module, input: &Input, parameter: &Parameter) -> Table {
    let ParameterShape::Array(InputArray {
        object,
        element_bytes,
        ref fields,
        length,
        form,
        ref links,
        ..
    }) = parameter.shape
    else {
        return Table { length: 0, is_sized: true, element_bytes: 1, columns: Vec::new() };
    };
    let column = |(place, field): (usize, &Field)| {
        let cells = input.columns.get(&(object, place)).cloned().unwrap_or_default();
        let index = if field.label.is_empty() { "" } else { "[]" };
        Column {
            name: format!("{}{index}{}", parameter.name, field.label),
            offset: field.offset,
            ty: field.ty,
            cells: cells.map(|cell| field.ty.bits().wrap_word(cell)),
        }
    };
    let mut columns: Vec<_> = fields.iter().enumerate().map(column).collect();
    let touched = columns.iter().map(|column| column.cells.len()).max().unwrap_or(0);
    let touched = touched.max(input.columns.get(&(object, 0)).map_or(0, Cells::len));
    let told = match form {
        ArrayForm::Fixed(count) => Some(count),
        ArrayForm::Value => Some(1),
        ArrayForm::Plain | ArrayForm::String => {
            let told = length.map(|source| input.value(module, source, 0).max(0) as u64);
            told.filter(|count| count.saturating_mul(element_bytes) <= LARGEST_REPLAYED)
        }
    };
    let length = told.unwrap_or(touched);
    for column in &mut columns {
        column.cells = column.cells.resized(length, 0);
    }
    if !links.is_empty() {
        let mut fields = fields.iter();
        columns.retain(|column| {
            fields.next().is_some_and(|field| field.is_used)
                || column.cells.iter().any(|cell| cell != 0)
        });
    }
    let length = length + u64::from(form == ArrayForm::String);
    Table { length, is_sized: told.is_some(), element_bytes, columns }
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
    fn reversing_agrees_with_the_plain_sequence() {
        let mut expected: Vec<_> = ragged().iter().collect();
        expected.reverse();
        assert_eq!(reversed(&ragged()).iter().collect::<Vec<_>>(), expected);
    }
}
