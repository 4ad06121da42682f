//! A witness's input as named values.

use super::arguments::{Argument, Table, bytes};
use super::nested::{Nested, Pointee};
use super::people::page::{abridged, aligned};
use super::place::Place;
use super::surroundings::{is_scan_status, texts};
use super::{notation, producer};
use analysis::Witness;
use base::numbers::{Cells, IntType};
use module::{Hazard, Module, ParameterShape, SourceKind, ValueType};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Named {
    pub name: String,
    /// Where it is read, unless it is a parameter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    #[serde(flatten)]
    content: Content,
    /// As the text report spells it.
    pub text: String,
}

/// What else a native run of an input depends on, or may do.
#[derive(Clone, Debug, Serialize)]
pub struct Reservations {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub depends_on_addresses: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub needs_failed_allocation: bool,
    /// The first undefined behaviour that it goes on after, as an unoptimised build does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goes_on_after: Option<String>,
    /// The construct that is not modelled, past which the run was not followed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub followed_until: Option<Place>,
}

impl Reservations {
    pub fn of(module: &Module, witness: &Witness) -> Self {
        let followed_until = witness.stops_at.map(|point| Place::of(module, module.span_of(point)));
        let described =
            |it: Hazard| format!("the {} at {}", it.kind.description(), module.place(it.span));
        Self {
            depends_on_addresses: witness.depends_on_addresses,
            needs_failed_allocation: witness.needs_failed_allocation(),
            goes_on_after: witness.passes.map(described),
            followed_until,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum Content {
    Value(String),
    Runs(Vec<Run>),
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
enum Run {
    Constant {
        value: String,
        count: u64,
    },
    /// `count` cells that go through the cycle again and again.
    Cycle {
        cycle: Vec<String>,
        count: u64,
    },
}

/// The entry's parameters, standard input, and then what the program reads as it runs.
pub fn named_values(module: &Module, witness: &Witness) -> Vec<Named> {
    let interface = &module.interface;
    let mut values = Vec::new();
    let mut parameters: Vec<_> = interface.parameters.iter().collect();
    // Scalars first, since a long array would bury them.
    parameters.sort_by_key(|parameter| !matches!(parameter.shape, ParameterShape::Scalar(_)));
    for parameter in parameters {
        let name = &parameter.name;
        match Argument::of(module, &witness.input, parameter) {
            Argument::Scalar(ty, word) => values.push(Named::scalar(name, ty, word)),
            Argument::Array(table) | Argument::Value(table) => values.extend(columns(&table)),
            Argument::List(nodes, _) => {
                let name = format!("length({name})");
                let ty = ValueType::Int(IntType::I64);
                values.push(Named::scalar(&name, ty, nodes.length.into()));
                values.extend(columns(&nodes));
            }
            Argument::Words(words) => {
                let argc = words.len() as i128;
                values.push(Named::scalar("argc", ValueType::Int(IntType::INT), argc));
                let word = |(at, word)| Named::text(&format!("{name}[{at}]"), word);
                let given =
                    words.iter().enumerate().filter(|(at, word)| *at > 0 || !word.is_empty());
                values.extend(given.map(word));
            }
            Argument::Shared { owner, elements } => {
                let owner = &interface.parameters[owner].name;
                let text =
                    if elements == 0 { owner.clone() } else { format!("{owner} + {elements}") };
                values.push(Named::pointer(name, elements, text));
            }
            Argument::Null if !matches!(parameter.shape, ParameterShape::Opaque) => {
                values.push(Named::pointer(name, 0, "NULL".into()))
            }
            Argument::Callback | Argument::Null => {}
        }
    }
    values.extend(nested_values(&Nested::of(module, witness)));
    if let Some(parameter) = &interface.standard_input {
        let text = bytes(module, &witness.input, parameter);
        // The library's models bring standard input to many a program that never reads it.
        if !text.is_empty() || values.is_empty() && witness.input.streams.is_empty() {
            values.push(Named::text(&parameter.name, &text));
        }
    }
    for (&id, cells) in &witness.input.streams {
        let source = &module[id];
        let name = match source.kind {
            SourceKind::Result(_) if source.name.is_empty() => continue,
            SourceKind::Result(_) if is_scan_status(module, id) && !is_set(cells) => continue,
            SourceKind::Result(_) | SourceKind::Effect(_) | SourceKind::Device => {
                source.name.clone()
            }
            SourceKind::Environment if is_set(cells) => source.name.clone(),
            SourceKind::Uninitialised if witness.needs_uninitialised => {
                format!("uninitialised {}", source.name)
            }
            _ => continue,
        };
        let line = (source.span.line > 0).then_some(source.span.line);
        if let Some(texts) = texts(module, id, cells) {
            values.extend(
                texts
                    .iter()
                    .map(|text| Named { line, ..Named::text(&format!("text of {name}"), text) }),
            );
            continue;
        }
        let named = match (cells.len(), cells.get(0)) {
            (_, None) => continue,
            (1, Some(word)) => Named::scalar(&name, source.ty, word),
            _ => Named::sequence(&name, source.ty, cells),
        };
        values.push(Named { line, ..named });
    }
    values
}

/// A pointer to an object of its own shows only in that object's values.
fn nested_values(nested: &Nested) -> Vec<Named> {
    let mut values = Vec::new();
    for pointer in &nested.pointers {
        match pointer.to {
            Pointee::Null => values.push(Named::pointer(&pointer.name, 0, "NULL".into())),
            Pointee::Callback => {}
            Pointee::Shared(object, 0) => {
                values.push(Named::pointer(&pointer.name, 0, nested.objects[&object].name.clone()))
            }
            Pointee::Shared(object, bytes) => {
                values.push(Named::pointer(
                    &pointer.name,
                    bytes,
                    format!("(char *){} + {bytes}", nested.objects[&object].name),
                ));
            }
            Pointee::Own(object) => {
                for column in nested.objects[&object].table.iter().flat_map(|table| &table.columns)
                {
                    values.push(match (column.cells.len(), column.cells.get(0)) {
                        (1, Some(word)) if column.name != pointer.name => {
                            Named::scalar(&column.name, column.ty, word)
                        }
                        _ => Named::sequence(&column.name, column.ty, &column.cells),
                    });
                }
            }
        }
    }
    values
}

/// Each value as `name = value`, with the signs aligned.
pub fn assignments(input: &[Named]) -> Vec<String> {
    const MOST: usize = 40;
    let is_ambiguous = |named: &Named| {
        input
            .iter()
            .take(MOST + 1)
            .any(|other| other.name == named.name && other.line != named.line)
    };
    let row = |named: &Named| match named.line.filter(|_| is_ambiguous(named)) {
        Some(line) => (format!("{} (line {line})", named.name), format!("= {}", named.text)),
        None => (named.name.clone(), format!("= {}", named.text)),
    };
    abridged(aligned(&input.iter().map(row).collect::<Vec<_>>()), MOST)
}

/// An input on one line.
pub fn inline(input: &[Named]) -> String {
    let pairs: Vec<_> = input.iter().map(|it| format!("{} = {}", it.name, it.text)).collect();
    if pairs.is_empty() { "no input".into() } else { pairs.join(", ") }
}

/// A file name that only equal inputs share.
pub fn test_name(module: &Module, witness: &Witness) -> String {
    let content = serde_json::to_vec(&named_values(module, witness)).unwrap_or_default();
    format!("test-{}", &producer::sha256(&content)[..12])
}

/// Whether a register has to give a value, or an interrupt to come, which no replay brings about.
pub fn needs_device(module: &Module, witness: &Witness) -> bool {
    witness.input.streams.keys().any(|&source| module[source].kind == SourceKind::Device)
}

/// Whether an allocation has to fail, which only a harness brings about.
pub fn needs_failure(module: &Module, witness: &Witness) -> bool {
    let mut streams = witness.input.streams.iter();
    streams.any(|(&source, cells)| module[source].kind == SourceKind::Environment && is_set(cells))
}

fn is_set(cells: &Cells) -> bool {
    cells.blocks().iter().any(|block| block.pattern != [0])
}

fn columns(table: &Table) -> impl Iterator<Item = Named> {
    table.columns.iter().map(|column| Named::sequence(&column.name, column.ty, &column.cells))
}

impl Named {
    fn scalar(name: &str, ty: ValueType, word: i128) -> Self {
        let content = Content::Value(notation::number(ty, word));
        Self { name: name.into(), line: None, content, text: notation::scalar(ty, word) }
    }

    /// Its value is its offset in what the text names.
    fn pointer(name: &str, offset: i128, text: String) -> Self {
        Self { name: name.into(), line: None, content: Content::Value(offset.to_string()), text }
    }

    fn sequence(name: &str, ty: ValueType, cells: &Cells) -> Self {
        let content = Content::Runs(runs(ty, cells));
        Self { name: name.into(), line: None, content, text: notation::sequence(ty, cells) }
    }

    fn text(name: &str, bytes: &Cells<u8>) -> Self {
        let cells = Self::sequence(name, ValueType::Int(IntType::BYTE), &bytes.map(i128::from));
        Self { text: notation::text(bytes), ..cells }
    }
}

fn runs(ty: ValueType, cells: &Cells) -> Vec<Run> {
    /// A shorter stretch that cycles is written out, which is easier on whoever reads the JSON.
    const LONG_CYCLE: u64 = 1000;
    let mut runs = Vec::new();
    for block in cells.blocks() {
        let values: Vec<_> = block.pattern.iter().map(|&cell| notation::number(ty, cell)).collect();
        if let [value] = &values[..] {
            extend(&mut runs, value, block.len());
        } else if block.len() > LONG_CYCLE.max(values.len() as u64) {
            runs.push(Run::Cycle { cycle: values, count: block.len() });
        } else {
            let each = values.iter().cycle().take(block.len() as usize);
            for value in each {
                extend(&mut runs, value, 1);
            }
        }
    }
    runs
}

fn extend(runs: &mut Vec<Run>, next: &str, more: u64) {
    match runs.last_mut() {
        Some(Run::Constant { value, count }) if value == next => *count += more,
        _ => runs.push(Run::Constant { value: next.into(), count: more }),
    }
}
