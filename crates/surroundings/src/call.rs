//! A call of a function that the program does not define.

use crate::symbol::Symbol;
use builder::{Lowered, Type, Value, unsupported};
use module::Span;

/// Its arguments are evaluated.
pub struct Call {
    pub name: String,
    pub arguments: Vec<Value>,
    /// What the source shows of each argument. It is empty for a call through a pointer.
    pub written: Vec<Written>,
    pub result: Type,
    pub declaration: Option<Symbol>,
    pub variant: Variant,
    pub never_returns: bool,
    /// What the source calls the result.
    pub naming: Option<String>,
    /// Whether the result is only compared with zero.
    pub is_only_tested: bool,
    pub is_discarded: bool,
}

/// What the source shows of an argument.
#[derive(Default)]
pub struct Written {
    pub span: Span,
    /// The code units of a string literal, without its terminator.
    pub literal: Option<Vec<u32>>,
    /// Whether it is a string literal, or a choice between such.
    pub is_fixed_text: bool,
    pub stream: Option<Stream>,
    /// What it points to, before any cast.
    pub element: Option<Type>,
    /// Whether it has a `sizeof` or a product, as a size that counts elements does.
    pub is_scaled: bool,
}

/// A standard stream, by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Input,
    Output,
}

/// Which of its functions of one name the library's headers choose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    Plain,
    C23,
    /// The `getopt` that stops at the first operand.
    Posix,
    /// The `strerror_r` that gives a number.
    XOpen,
}

impl Call {
    pub fn result_name(&self) -> String {
        self.naming.clone().unwrap_or_else(|| format!("{}()", self.name))
    }

    pub fn argument(&self, index: usize) -> Lowered<Value> {
        self.arguments.get(index).cloned().map_or_else(
            || unsupported(format!("a call of `{}` with too few arguments", self.name)),
            Ok,
        )
    }

    /// The bytes of the argument at this place, if it is a literal.
    pub fn text(&self, place: usize) -> Option<String> {
        self.written.get(place)?.text()
    }

    pub fn format(&self, place: usize) -> Option<String> {
        self.written.get(place)?.format()
    }
}

impl Written {
    pub fn text(&self) -> Option<String> {
        let bytes: Vec<u8> = self.literal.as_ref()?.iter().map(|&unit| unit as u8).collect();
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// The text of a literal, narrow or wide, up to its first zero.
    pub fn format(&self) -> Option<String> {
        let units = self.literal.as_ref()?.iter().take_while(|&&unit| unit != 0);
        Some(units.map(|&unit| char::from_u32(unit).unwrap_or('?')).collect())
    }
}
