//! A question in SMT-LIB, so that other solvers can replay it. Each word is a signed bit-vector.

use super::{Op, Word, Words, floats};
use base::numbers::{Float, FloatOp, Int, div_mod};
use rustc_hash::FxHashSet;
use std::fmt::Write;

struct Writer<'a> {
    words: &'a mut Words,
    written: FxHashSet<Word>,
    text: String,
}

pub fn script(words: &mut Words, truth: Word) -> String {
    let mut writer = Writer { words, written: FxHashSet::default(), text: String::new() };
    writer.define(truth);
    let logic = if writer.text.contains("to_fp") { "QF_BVFP" } else { "QF_BV" };
    let question = writer.resized(truth, 1);
    format!("(set-logic {logic})\n{}(assert (= {question} #b1))\n(check-sat)\n", writer.text)
}

impl Writer<'_> {
    fn define(&mut self, root: Word) {
        for word in self.words.cone_beyond(&[root], |word| self.written.contains(&word)) {
            self.written.insert(word);
            let name = word.index();
            let width = self.words.bounds(word).width();
            let value = self.value(word, width);
            let _ = writeln!(self.text, "(define-fun w{name} () (_ BitVec {width}) {value})");
        }
    }

    fn resized(&self, word: Word, width: usize) -> String {
        resized(&format!("w{}", word.index()), self.words.bounds(word).width(), width)
    }

    fn value(&mut self, word: Word, width: usize) -> String {
        let bounds = self.words.bounds(word);
        let operands = self.words.operands(word).to_vec();
        let widths = operands.iter().map(|&operand| self.words.bounds(operand).width());
        let wide = widths.fold(width, usize::max);
        let at = |place: usize, width: usize| self.resized(operands[place], width);
        let both = |name: &str, width: usize| format!("({name} {} {})", at(0, width), at(1, width));
        match self.words.op(word) {
            Op::Constant => {
                format!("(_ bv{} {width})", div_mod(&bounds.low, &(Int::ONE << width)).1)
            }
            Op::Free if bounds.is_natural() => {
                format!("(concat #b0 {})", self.declared(word, width - 1))
            }
            Op::Free => self.declared(word, width),
            Op::Add => both("bvadd", width),
            Op::Sub => both("bvsub", width),
            Op::Mul => both("bvmul", width),
            Op::And => both("bvand", width),
            Op::Or => both("bvor", width),
            Op::Xor => both("bvxor", width),
            Op::Div => {
                let zero = format!("(_ bv0 {wide})");
                let total =
                    format!("(ite (= {} {zero}) {zero} {})", at(1, wide), both("bvsdiv", wide));
                resized(&total, wide, width)
            }
            Op::Rem => resized(&both("bvsrem", wide), wide, width),
            Op::Shl => resized(&both("bvshl", wide), wide, width),
            Op::Shr => resized(&both("bvashr", wide), wide, width),
            Op::Wrap(ty) if ty.signed => resized(&at(0, ty.bits.into()), ty.bits.into(), width),
            Op::Wrap(ty) => {
                let natural = format!("(concat #b0 {})", at(0, ty.bits.into()));
                resized(&natural, usize::from(ty.bits) + 1, width)
            }
            Op::Less => truth(&both("bvslt", wide)),
            Op::Equal => truth(&both("=", wide)),
            Op::Choice => format!("(ite (= {} #b1) {} {})", at(0, 1), at(1, width), at(2, width)),
            Op::Float(op) => self.in_theory(word, op, &operands).unwrap_or_else(|| {
                let integer = floats::as_integers(self.words, op, &operands);
                self.define(integer);
                self.resized(integer, width)
            }),
        }
    }

    /// The common operations are written in the theory of floats.
    fn in_theory(&mut self, word: Word, op: FloatOp, operands: &[Word]) -> Option<String> {
        let applied = |name: &str, float: Float| {
            let sort = conversion(float)?;
            let bits = float.bits().bits.into();
            let operands =
                operands.iter().map(|&it| format!(" ({sort} {})", self.resized(it, bits)));
            Some(format!("({name}{})", operands.collect::<String>()))
        };
        let (value, float) = match op {
            FloatOp::Less(float) => return Some(truth(&applied("fp.lt", float)?)),
            FloatOp::AtMost(float) => return Some(truth(&applied("fp.leq", float)?)),
            FloatOp::Equal(float) => return Some(truth(&applied("fp.eq", float)?)),
            FloatOp::Add(float) => (applied("fp.add RNE", float)?, float),
            FloatOp::Sub(float) => (applied("fp.sub RNE", float)?, float),
            FloatOp::Mul(float) => (applied("fp.mul RNE", float)?, float),
            FloatOp::Div(float) => (applied("fp.div RNE", float)?, float),
            FloatOp::Convert(from, to) => (applied(&format!("{} RNE", conversion(to)?), from)?, to),
            _ => return None,
        };
        let pattern = self.declared(word, float.bits().bits.into());
        let _ = writeln!(self.text, "(assert (= ({} {pattern}) {value}))", conversion(float)?);
        Some(format!("(concat #b0 {pattern})"))
    }

    fn declared(&mut self, word: Word, width: usize) -> String {
        let name = format!("free{}", word.index());
        let _ = writeln!(self.text, "(declare-const {name} (_ BitVec {width}))");
        name
    }
}

fn conversion(float: Float) -> Option<&'static str> {
    match float {
        Float::Single => Some("(_ to_fp 8 24)"),
        Float::Double => Some("(_ to_fp 11 53)"),
        Float::Extended | Float::Quad => None,
    }
}

fn truth(formula: &str) -> String {
    format!("(ite {formula} #b01 #b00)")
}

fn resized(text: &str, from: usize, to: usize) -> String {
    match to.cmp(&from) {
        std::cmp::Ordering::Less => format!("((_ extract {} 0) {text})", to - 1),
        std::cmp::Ordering::Equal => text.to_owned(),
        std::cmp::Ordering::Greater => format!("((_ sign_extend {}) {text})", to - from),
    }
}
