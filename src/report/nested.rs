//! The objects that the pointers within a witness's arguments lead to, each named by its way from a parameter.

use super::arguments::{Column, Table};
use analysis::Witness;
use base::numbers::Cells;
use module::{ArrayForm, InputArray, Module, SiteKind};
use run::Given;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Nested {
    /// By their numbers. The arguments' own objects have no table here.
    pub objects: BTreeMap<i64, NestedObject>,
    pub pointers: Vec<NestedPointer>,
}

pub struct NestedObject {
    /// Such as `tree->left`.
    pub name: String,
    pub table: Option<Table>,
}

pub struct NestedPointer {
    pub name: String,
    pub holder: i64,
    pub offset: u64,
    pub to: Pointee,
}

pub enum Pointee {
    Null,
    Callback,
    /// An object that no earlier pointer leads to.
    Own(i64),
    /// So many bytes into one that has another name.
    Shared(i64, i128),
}

impl Nested {
    pub fn of(module: &Module, witness: &Witness) -> Self {
        let mut nested = Self::default();
        for parameter in &module.interface.parameters {
            if let Some(array) = parameter.array() {
                nested.objects.insert(
                    array.object,
                    NestedObject { name: parameter.name.clone(), table: None },
                );
            }
        }
        // A holder comes before the objects that were made for it.
        for given in &witness.given {
            let array = module
                .interface
                .all_input_arrays()
                .find(|array| array.object == given.site.object());
            if let (Some(array), true) = (array, nested.objects.contains_key(&given.object)) {
                nested.add(module, witness, given, array);
            }
        }
        nested
    }

    fn add(&mut self, module: &Module, witness: &Witness, given: &Given, array: &InputArray) {
        let own = self.objects[&given.object].name.clone();
        if given.object != array.object {
            let table = Some(table(&own, witness, given, array));
            self.objects.insert(given.object, NestedObject { name: own.clone(), table });
        }
        for pointer in &given.pointers {
            let link = &array.links[pointer.link];
            let name = part_name(&own, array, pointer.element, &link.label);
            let is_callback = pointer.object == link.site.object()
                && module.site(link.site).kind == SiteKind::Function;
            let to = match pointer.object {
                0 => Pointee::Null,
                _ if is_callback => Pointee::Callback,
                object if self.objects.contains_key(&object) => {
                    Pointee::Shared(object, pointer.offset)
                }
                object => {
                    self.objects.insert(object, NestedObject { name: name.clone(), table: None });
                    Pointee::Own(object)
                }
            };
            self.pointers.push(NestedPointer {
                name,
                holder: given.object,
                offset: pointer.element * array.element_bytes + link.offset,
                to,
            });
        }
    }
}

/// A long way is cut short in its middle.
fn part_name(owner: &str, array: &InputArray, element: u64, label: &str) -> String {
    const LONGEST: usize = 120;
    let name = match label.strip_prefix('.') {
        _ if array.form == ArrayForm::Value => format!("{owner}{label}"),
        Some(member) if element == 0 => format!("{owner}->{member}"),
        _ => format!("{owner}[{element}]{label}"),
    };
    let letters: Vec<_> = name.chars().collect();
    if letters.len() <= LONGEST {
        return name;
    }
    let start = &letters[..LONGEST / 3];
    let end = &letters[letters.len() - LONGEST / 3..];
    format!("{}…{}", String::from_iter(start), String::from_iter(end))
}

fn table(name: &str, witness: &Witness, given: &Given, array: &InputArray) -> Table {
    let mut columns = Vec::new();
    if !given.elements.is_empty() {
        for (place, field) in array.fields.iter().enumerate() {
            let cells: Vec<_> = given
                .elements
                .iter()
                .map(|&at| witness.input.cell((array.object, place), at, field.ty))
                .collect();
            let name = match (field.label.is_empty(), &cells[..]) {
                (true, _) => name.to_owned(),
                (false, [_]) => part_name(name, array, 0, &field.label),
                (false, _) => format!("{name}[]{}", field.label),
            };
            if field.is_used || cells.iter().any(|&cell| cell != 0) {
                columns.push(Column {
                    name,
                    offset: field.offset,
                    ty: field.ty,
                    cells: Cells::compressed(&cells),
                });
            }
        }
    }
    let length = given.length.unwrap_or(given.elements.len() as u64);
    Table { length, is_sized: given.length.is_some(), element_bytes: array.element_bytes, columns }
}
