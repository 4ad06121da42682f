//! The registers and operands of one statement of inline assembly, and what they hold while it is executed.

use crate::omitted::Assembly;
use base::numbers::IntType;
use builder::{Builder, Place, Type, Value};
use module::{Construct, Emitter, Expr};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    /// By its letter in a constraint.
    Register(char),
    /// An operand that the compiler places.
    Numbered(usize),
    Constant(i128),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operand {
    holder: Holder,
    pub bits: u8,
}

pub struct Operands {
    /// The outputs, and then the inputs.
    numbered: Vec<Operand>,
    /// For each output, whether it starts with its own value.
    is_read_too: Vec<bool>,
    /// A holder that is not here has what the compiler has left in it, as have its bits beyond the number.
    values: FxHashMap<Holder, (Expr, u8)>,
}

impl Operand {
    pub fn register(letter: char, bits: u8) -> Self {
        Self { holder: Holder::Register(letter), bits }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.holder, Holder::Constant(_))
    }
}

impl Operands {
    /// `None` unless all are whole numbers, of at most 64 bits.
    pub fn of(assembly: &Assembly, outputs: &[Place], inputs: &[Value]) -> Option<Self> {
        let types = outputs.iter().map(|it| &it.ty).chain(inputs.iter().map(|it| &it.ty));
        let mut numbered: Vec<Operand> = Vec::new();
        for (constraint, ty) in assembly.outputs.iter().chain(&assembly.inputs).zip(types) {
            let &Type::Int(IntType { bits: bits @ (8 | 16 | 32 | 64), .. }) = ty else {
                return None;
            };
            let holder = match constraint.trim_start_matches(['=', '+', '&', '%']) {
                letter @ ("a" | "b" | "c" | "d" | "S" | "D") => {
                    Holder::Register(letter.chars().next()?)
                }
                "A" => return None,
                // Memory may be that of another operand too.
                letters
                    if numbered.len() < outputs.len() && letters.contains(['m', 'o', 'g', 'X']) =>
                {
                    return None;
                }
                digits if let Ok(output) = digits.parse::<usize>() => numbered.get(output)?.holder,
                _ => Holder::Numbered(numbered.len()),
            };
            numbered.push(Operand { holder, bits });
        }
        let given = numbered[outputs.len()..].iter().zip(inputs);
        let values = given.map(|(it, value)| {
            Some((it.holder, (value.scalar().ok()?.cast(IntType::unsigned(it.bits)), it.bits)))
        });
        let values = values.collect::<Option<_>>()?;
        let is_read_too = assembly.outputs.iter().map(|it| it.starts_with('+')).collect();
        Some(Self { numbered, is_read_too, values })
    }

    pub fn numbered(&self, number: usize) -> Operand {
        self.numbered[number]
    }

    pub fn is_read_too(&self, output: usize) -> bool {
        self.is_read_too[output]
    }

    /// Such as `%1`, `%k1`, `%%ebx` or `$8`.
    pub fn named(&self, word: &str) -> Option<Operand> {
        if let Some(digits) = word.strip_prefix('$') {
            let is_octal = digits.trim_start_matches('-').starts_with('0') && digits != "0";
            let digits = if is_octal { "" } else { digits };
            return Some(Operand { holder: Holder::Constant(digits.parse().ok()?), bits: 64 });
        } else if let Some(name) = word.strip_prefix("%%") {
            let bits = if name.starts_with('r') { 64 } else { 32 };
            let letter = match name.strip_prefix(['r', 'e']) {
                Some(name @ ("ax" | "bx" | "cx" | "dx")) => name.chars().next()?,
                Some("si") => 'S',
                Some("di") => 'D',
                _ => return (name == "cl").then_some(Operand::register('c', 8)),
            };
            return Some(Operand::register(letter, bits));
        }
        let word = word.strip_prefix('%')?;
        let digits = word.trim_start_matches(['k', 'q']);
        let operand = *self.numbered.get(digits.parse::<usize>().ok()?)?;
        let bits = match word.chars().next() {
            Some('k') => 32,
            Some('q') => 64,
            _ => operand.bits,
        };
        Some(Operand { bits, ..operand })
    }

    pub fn known(&self, operand: Operand) -> Option<Expr> {
        let value = match operand.holder {
            Holder::Constant(value) => Expr::Const(value),
            holder => self.values.get(&holder).filter(|(_, bits)| *bits >= operand.bits)?.0.clone(),
        };
        Some(value.cast(IntType::unsigned(operand.bits)))
    }

    /// What the compiler has left in a register is not modelled.
    pub fn get(&self, out: &mut Builder, operand: Operand) -> Expr {
        self.known(operand).unwrap_or_else(|| {
            let any = out.variable("register", IntType::unsigned(operand.bits));
            out.unmodelled(vec![any], Construct::Assembly, false);
            any.into()
        })
    }

    pub fn set(&mut self, out: &mut Builder, operand: Operand, value: Expr) {
        let ty = IntType::unsigned(operand.bits);
        // A write of 32 bits clears the upper half.
        let known_bits = if operand.bits == 32 { 64 } else { operand.bits };
        self.values.insert(operand.holder, (out.held(value.cast(ty), ty), known_bits));
    }

    pub fn put(&mut self, out: &mut Builder, operand: Operand, value: Option<Expr>) {
        match value {
            Some(value) => self.set(out, operand, value),
            None => drop(self.values.remove(&operand.holder)),
        }
    }
}
