//! Numbers and strings as Clang prints them.

use crate::ast::{Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::state::symbols::Static;
use builder::{Lowered, Place, Sizes, Type, Value, unsupported};
use module::{Assumption, Expr, SiteKind};

#[derive(Clone, Copy, Debug)]
pub enum Literal {
    String,
    /// `__func__` and its kin.
    FunctionName,
}

impl<'a> Lowerer<'a> {
    pub fn number_literal(&mut self, node: &'a Node) -> Lowered<Value> {
        let ty = self.written_type(node)?;
        let text = node
            .kind
            .value
            .as_deref()
            .map(|value| value.as_str().map_or_else(|| value.to_string(), String::from))
            .unwrap_or_default();
        let word = match ty {
            Type::Int(_) if matches!(&*text, "true" | "false") => Some((text == "true").into()),
            Type::Int(int) => text.parse().ok().map(|number| int.wrap_word(number)),
            Type::Float(float) => float.parse(&text),
            Type::Opaque(..) => return Ok(Value { ty, ..Value::VOID }),
            _ => None,
        };
        word.map_or_else(
            || unsupported(format!("the literal {text}")),
            |word| Ok(Value::of(ty, Expr::Const(word))),
        )
    }

    pub fn string_literal(&mut self, node: &'a Node, literal: Literal) -> Lowered<Place> {
        let ty = self.written_type(node)?;
        if !self.out.in_model {
            self.out.module.interface.note_word(code_units(node));
        }
        // Clang has the linker merge all that are equal. GCC merges only the strings of one file.
        let pool = (!self.out.assumes(Assumption::Clang)).then_some((self.unit, literal));
        let key =
            Static::String(format!("{:?} {} {pool:?}", node.kind.value, self.fixed_size(&ty)?));
        self.static_object(key, "string", SiteKind::ReadOnly, ty, Some(node))
    }
}

/// The code units of a string literal, without its terminator.
pub fn code_units(literal: &Node) -> Vec<u32> {
    let text =
        literal.kind.value.as_deref().and_then(serde_json::Value::as_str).unwrap_or_default();
    let (prefix, quoted) = text.split_once('"').unwrap_or_default();
    let mut units = Vec::new();
    let mut letters = quoted.chars().peekable();
    while let Some(letter) = letters.next() {
        let escaped = match letter {
            '"' => continue,
            '\\' => letters.next().unwrap_or_default(),
            plain => {
                units.push(plain.into());
                continue;
            }
        };
        let mut digits = |first: u32, radix, most| {
            (0..most)
                .map_while(|_| letters.next_if(|digit| digit.is_digit(radix))?.to_digit(radix))
                .fold(first, |sum, digit| sum * radix + digit)
        };
        let unit = match escaped {
            '0'..='7' => digits(u32::from(escaped) - u32::from('0'), 8, 2),
            'x' | 'U' => digits(0, 16, 8),
            'u' => digits(0, 16, 4),
            _ => "abtnvfr".find(escaped).map_or(escaped.into(), |place| 7 + place as u32),
        };
        match char::from_u32(unit).filter(|_| prefix == "u") {
            Some(letter) => {
                units.extend(letter.encode_utf16(&mut [0; 2]).iter().map(|&half| u32::from(half)))
            }
            None => units.push(unit),
        }
    }
    units
}

/// The text of an expression that is a string literal.
pub fn string_text(node: &Node) -> Option<String> {
    let literal = node.uncast();
    if !literal.is(Kind::StringLiteral) {
        return None;
    }
    let bytes: Vec<u8> = code_units(literal).into_iter().map(|unit| unit as u8).collect();
    Some(String::from_utf8_lossy(&bytes).into_owned())
}
