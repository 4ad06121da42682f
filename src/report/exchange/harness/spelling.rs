//! Types, constants and comments in C.

use crate::report::notation;
use base::numbers::{Float, IntType};
use module::ValueType;

/// `None` stands for a pointer.
pub fn type_name(ty: Option<ValueType>) -> String {
    let int = match ty {
        None => return "void *".into(),
        Some(ValueType::Float(Float::Single)) => return "float".into(),
        Some(ValueType::Float(Float::Double)) => return "double".into(),
        Some(ValueType::Float(Float::Extended | Float::Quad)) => return "long double".into(),
        Some(ValueType::Int(IntType::BOOL)) => return "_Bool".into(),
        Some(ValueType::Int(int)) => int,
    };
    let name = match int.bits {
        ..=8 if int.signed => "signed char",
        ..=8 => "char",
        9..=16 => "short",
        17..=32 => "int",
        33..=64 => "long long",
        _ => "__int128",
    };
    if int.signed { name.into() } else { format!("unsigned {name}") }
}

pub fn declaration(ty: Option<ValueType>, name: &str) -> String {
    format!("{}{}{name}", type_name(ty), if ty.is_some() { " " } else { "" })
}

pub fn constant(ty: ValueType, word: i128) -> String {
    match ty {
        ValueType::Int(int) => integer(int.wrap_word(word)),
        ValueType::Float(float) if float.decode(word).is_finite() => {
            notation::number(ty, word) + if float == Float::Single { "f" } else { "" }
        }
        ValueType::Float(float) => {
            let value = float.decode(word);
            let sign = if value.is_sign_negative() { "-" } else { "" };
            format!("{sign}__builtin_{}", if value.is_nan() { "nan(\"\")" } else { "inf()" })
        }
    }
}

pub fn integer(value: i128) -> String {
    match (i64::try_from(value), u64::try_from(value)) {
        (Ok(i64::MIN), _) => "(-9223372036854775807 - 1)".into(),
        (Ok(_), _) => value.to_string(),
        (_, Ok(_)) => format!("{value}u"),
        _ => format!("((unsigned __int128){}u << 64 | {}u)", (value >> 64) as u64, value as u64),
    }
}

/// Items between commas, on as many lines as they need.
pub fn listed(items: impl Iterator<Item = String>) -> String {
    const WIDTH: usize = 88;
    let mut list = String::new();
    let mut used = 0;
    for item in items {
        if used > 0 && used + item.len() > WIDTH {
            list += ",\n        ";
            used = 0;
        } else if used > 0 {
            list += ", ";
        }
        used += item.len() + 2;
        list += &item;
    }
    list
}

/// A line that stays a comment whatever `text` holds.
pub fn comment(text: &str) -> String {
    let text = text
        .replace(crate::report::printable::steers, " ")
        .replace("*/", "* /")
        .replace("/*", "/ *");
    format!("/* {text} */\n")
}
