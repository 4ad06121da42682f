//! The debug information: places, and the names and types of the source. It changes no meaning, so what is
//! not understood is left out.

use super::cursor::{Cursor, unescaped_text};
use crate::ir::{Declared, Location, PathId, Shown};
use base::numbers::{Float, IntType};
use module::{ContainerKind, ValueType};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use typed_index_collections::TiVec;

/// Chains of typedefs and pointers are followed no further.
const DEEPEST: u32 = 40;

#[derive(Default)]
pub struct DebugInfo<'t> {
    /// The text of each node, by its name: `!12`.
    pub nodes: FxHashMap<&'t str, &'t str>,
    pub paths: TiVec<PathId, Arc<str>>,
    pub long_bits: u64,
    /// By the name of the node of a file or a scope.
    path_ids: FxHashMap<&'t str, PathId>,
}

/// The types of a function's result and parameters.
pub struct Prototype {
    pub result: Shown,
    pub parameters: Vec<Shown>,
}

impl<'t> DebugInfo<'t> {
    fn field(&self, node: &str, key: &str) -> Option<&'t str> {
        let (_, fields) = self.nodes.get(node)?.split_once('(')?;
        let mut cursor = Cursor::new(fields);
        loop {
            let is_wanted = cursor.word() == key;
            cursor.expect(':').ok()?;
            let value = if cursor.is_at('"') {
                cursor.string().ok()?
            } else {
                let (value, _) = cursor.rest().split_once([',', ')'])?;
                cursor = Cursor::new(&cursor.rest()[value.len()..]);
                value
            };
            if is_wanted {
                return Some(value);
            }
            cursor.expect(',').ok()?;
        }
    }

    fn number<T: std::str::FromStr>(&self, node: &str, key: &str) -> Option<T> {
        self.field(node, key)?.parse().ok()
    }

    pub fn name(&self, node: &str) -> Option<String> {
        self.field(node, "name").map(unescaped_text)
    }

    /// Of a location, or of a node that has a file of its own.
    pub fn location(&mut self, node: &'t str) -> Option<Location> {
        let holder =
            if self.field(node, "file").is_some() { node } else { self.field(node, "scope")? };
        let column = self.number(node, "column").unwrap_or(0);
        Some(Location {
            path: self.path_of(holder)?,
            line: self.number(node, "line").unwrap_or(0),
            column,
        })
    }

    fn path_of(&mut self, scope: &'t str) -> Option<PathId> {
        if let Some(&known) = self.path_ids.get(scope) {
            return Some(known);
        }
        let file = self.field(scope, "file")?;
        let name = self.field(file, "filename")?;
        let add = || self.paths.push_and_get_key(unescaped_text(name).into());
        let path = *self.path_ids.entry(file).or_insert_with(add);
        self.path_ids.insert(scope, path);
        Some(path)
    }

    /// The node of the variable that a global's attachment describes.
    pub fn variable_of(&self, attachment: &str) -> Option<&'t str> {
        self.field(attachment, "var")
    }

    pub fn type_name(&self, variable: &str) -> Option<String> {
        self.name(self.field(variable, "type")?)
    }

    pub fn declared(&self, variable: &str) -> Option<Declared> {
        let ty = self.field(variable, "type")?;
        let shown = self.shown(ty, DEEPEST);
        let scope = self.field(variable, "scope").and_then(|scope| self.nodes.get(scope));
        Some(Declared {
            name: self.name(variable)?,
            is_nested: scope.is_some_and(|text| text.contains("DILexicalBlock(")),
            has_special_members: !matches!(shown, Shown::Container(..)) && self.is_not_trivial(ty),
            shown,
        })
    }

    fn is_not_trivial(&self, ty: &'t str) -> bool {
        let names = std::iter::successors(Some(ty), |node| self.field(node, "baseType"));
        let flags =
            names.take(DEEPEST as usize).last().and_then(|class| self.field(class, "flags"));
        flags.is_some_and(|flags| flags.contains("NonTrivial") || flags.contains("PassByReference"))
    }

    pub fn prototype(&self, function: &str) -> Option<Prototype> {
        let list = self.nodes.get(self.field(self.field(function, "type")?, "types")?)?;
        let mut types = list
            .strip_prefix("!{")?
            .strip_suffix('}')?
            .split(", ")
            .map(|it| self.shown(it, DEEPEST));
        let result = types.next()?;
        // That of variable arguments is none.
        Some(Prototype { result, parameters: types.filter(|it| *it != Shown::Void).collect() })
    }

    fn shown(&self, node: &str, depth: u32) -> Shown {
        let Some(text) = self.nodes.get(node).filter(|_| depth > 0) else {
            return if node == "null" { Shown::Void } else { Shown::Other(None) };
        };
        let base = self.field(node, "baseType").unwrap_or("null");
        let bits = self.number::<u64>(node, "size");
        let other = Shown::Other(bits.map(|bits| bits / 8));
        if text.contains("DISubroutineType(") {
            return Shown::Function;
        } else if let Some(encoding) = self.field(node, "encoding") {
            return bits.and_then(|bits| number_type(encoding, bits)).map_or(other, Shown::Number);
        }
        match self.field(node, "tag").and_then(|tag| tag.strip_prefix("DW_TAG_")) {
            Some(tag @ ("pointer_type" | "reference_type" | "rvalue_reference_type")) => {
                Shown::Pointer {
                    to: self.shown(base, depth - 1).into(),
                    is_const: self.field(base, "tag") == Some("DW_TAG_const_type"),
                    is_reference: tag != "pointer_type",
                }
            }
            Some("typedef" | "const_type" | "volatile_type" | "restrict_type" | "atomic_type") => {
                self.shown(base, depth - 1)
            }
            Some("enumeration_type") if base != "null" => self.shown(base, depth - 1),
            Some("class_type") => self
                .field(node, "identifier")
                .and_then(|it| container(it, self.long_bits))
                .unwrap_or(other),
            Some(_) | None => other,
        }
    }
}

/// From the mangled name of a class.
fn container(identifier: &str, long_bits: u64) -> Option<Shown> {
    let kind_and_cell = |name: &str| match name {
        "NSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE" => {
            Some((ContainerKind::String, 'c'))
        }
        "St17basic_string_viewIcSt11char_traitsIcEE" => Some((ContainerKind::StringView, 'c')),
        _ if let Some(rest) = name.strip_prefix("St4spanI") => {
            let extent =
                |bytes: u64| format!("L{}{bytes}EE", if bytes == u64::MAX { 'm' } else { 'j' });
            let cell = [u64::MAX, u32::MAX.into()]
                .into_iter()
                .find_map(|it| rest.strip_suffix(&extent(it)))?;
            Some((ContainerKind::Span, cell.trim_start_matches('K').parse().ok()?))
        }
        _ => {
            let (cell, allocated) =
                name.strip_prefix("St6vectorI")?.strip_suffix("EE")?.split_once("SaI")?;
            Some((ContainerKind::Vector, cell.parse().ok().filter(|_| cell == allocated)?))
        }
    };
    let (kind, cell) = kind_and_cell(identifier.strip_prefix("_ZTS")?)?;
    let (encoding, bits) = match cell {
        'c' | 'a' => ("signed", 8),
        'h' => ("unsigned", 8),
        's' => ("signed", 16),
        't' => ("unsigned", 16),
        'i' => ("signed", 32),
        'j' => ("unsigned", 32),
        'x' => ("signed", 64),
        'y' => ("unsigned", 64),
        'l' => ("signed", long_bits),
        'm' => ("unsigned", long_bits),
        'f' => ("float", 32),
        'd' => ("float", 64),
        _ => return None,
    };
    Some(Shown::Container(kind, number_type(&format!("DW_ATE_{encoding}"), bits)?))
}

fn number_type(encoding: &str, bits: u64) -> Option<ValueType> {
    let width = u8::try_from(bits).ok().filter(|&bits| (1..=128).contains(&bits))?;
    Some(match (encoding.strip_prefix("DW_ATE_")?, bits) {
        ("boolean", _) => ValueType::Int(IntType::BOOL),
        ("signed" | "signed_char", _) => ValueType::Int(IntType::signed(width)),
        ("unsigned" | "unsigned_char" | "UTF", _) => ValueType::Int(IntType::unsigned(width)),
        ("float", 32) => ValueType::Float(Float::Single),
        ("float", 64) => ValueType::Float(Float::Double),
        _ => return None,
    })
}
