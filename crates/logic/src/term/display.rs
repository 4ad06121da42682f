//! Terms as people read them, in a notation close to C.

use super::{BitOp, Op, Polynomial, Symbol, Term};
use base::numbers::{Int, abs};
use std::fmt;

/// Writes terms, with the help of a hook that knows how the source spells an array's cells.
pub struct Readable<'a> {
    pub cell: &'a dyn Fn(Symbol, &[Term]) -> Option<Cell>,
    /// The text of a term that means more than this layer knows.
    pub special: &'a dyn Fn(Term) -> Option<String>,
}

/// An array's name, and indices.
type Cell = (String, Vec<Term>);

/// Past this size a term is shared too much to print as a tree.
const SIZE_LIMIT: u32 = 600;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Choice,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

impl Readable<'_> {
    pub const PLAIN: Readable<'static> = Readable { cell: &|_, _| None, special: &|_| None };

    pub fn text(&self, term: Term) -> String {
        if term.size() > SIZE_LIMIT {
            return format!("⟨a formula of {} parts⟩", Term::subterms(&[term]).len());
        }
        self.at(term, Level::Choice)
    }

    fn at(&self, term: Term, least: Level) -> String {
        let (text, level) = self.write(term);
        if level < least { format!("({text})") } else { text }
    }

    fn joined(&self, terms: &[Term], separator: &str, least: Level) -> String {
        terms.iter().map(|&term| self.at(term, least)).collect::<Vec<_>>().join(separator)
    }

    fn write(&self, term: Term) -> (String, Level) {
        if let Some(text) = (self.special)(term) {
            return (text, if term.is_formula() { Level::Comparison } else { Level::Choice });
        }
        let args = term.args();
        let arg = |index: usize, least| self.at(args[index], least);
        let call = |name: &str, args| {
            (format!("{name}({})", self.joined(args, ", ", Level::Choice)), Level::Atom)
        };
        let binary = |sign: &str| {
            (format!("{} {sign} {}", arg(0, Level::Product), arg(1, Level::Atom)), Level::Product)
        };
        match term.op() {
            Op::Int(value) => (value.to_string(), Level::Atom),
            Op::Bool(value) => (value.to_string(), Level::Atom),
            Op::Symbol(symbol) => (symbol.name().to_owned(), Level::Atom),
            Op::Apply(function) => match (self.cell)(*function, args) {
                Some((name, indices)) if indices.is_empty() => (name, Level::Atom),
                Some((name, indices)) => {
                    let (array, field) = name.split_once("[]").unwrap_or((&name, ""));
                    (
                        format!("{array}[{}]{field}", self.joined(&indices, "][", Level::Choice)),
                        Level::Atom,
                    )
                }
                None => call(function.name(), args),
            },
            Op::Sum { denominator, .. } if !denominator.is_one() => (
                format!(
                    "{} / {denominator}",
                    self.at(Polynomial::of(term).numerator().term(), Level::Product)
                ),
                Level::Product,
            ),
            Op::Sum { .. } => (self.sum(&Polynomial::of(term)), Level::Sum),
            Op::Product => (self.joined(args, "·", Level::Atom), Level::Product),
            Op::Div => binary("div"),
            Op::Mod => binary("mod"),
            Op::Power => {
                (format!("{}^{}", arg(0, Level::Atom), arg(1, Level::Atom)), Level::Product)
            }
            Op::Wrap(ty) => {
                call(&format!("{}int{}", if ty.signed { "" } else { "u" }, ty.bits), args)
            }
            Op::Bits(op, _) => {
                let sign = match op {
                    BitOp::And => " & ",
                    BitOp::Or => " | ",
                    BitOp::Xor => " xor ",
                };
                (self.joined(args, sign, Level::Atom), Level::Choice)
            }
            Op::Ite
                if args[0] == args[1].at_least(args[2])
                    || !args[0] == args[2].at_least(args[1]) =>
            {
                call("max", &args[1..])
            }
            Op::Ite
                if args[0] == args[2].at_least(args[1])
                    || !args[0] == args[1].at_least(args[2]) =>
            {
                call("min", &args[1..])
            }
            Op::Ite | Op::ArrayIte => (
                format!(
                    "{} ? {} : {}",
                    arg(0, Level::Or),
                    arg(1, Level::Or),
                    arg(2, Level::Choice)
                ),
                Level::Choice,
            ),
            Op::Series(index)
                if *args[1].op() == Op::Ite && args[1] == args[1].arg(0).indicator() =>
            {
                (
                    format!(
                        "count({} < {} with {})",
                        index.name(),
                        arg(0, Level::Sum),
                        self.at(args[1].arg(0), Level::Or)
                    ),
                    Level::Atom,
                )
            }
            Op::Series(index) => (
                format!(
                    "sum({} for {} < {})",
                    arg(1, Level::Choice),
                    index.name(),
                    arg(0, Level::Sum)
                ),
                Level::Atom,
            ),
            Op::Forall(index) => (
                format!(
                    "for each {} < {}: {}",
                    index.name(),
                    arg(0, Level::Sum),
                    arg(1, Level::Or)
                ),
                Level::Choice,
            ),
            Op::NonNegative => self.inequality(Polynomial::of(args[0])),
            Op::Zero => self.comparison(&Polynomial::of(args[0]), "==", "=="),
            Op::Not if *args[0].op() == Op::Zero => {
                self.comparison(&Polynomial::of(args[0].arg(0)), "!=", "!=")
            }
            Op::Not => (format!("!{}", arg(0, Level::Atom)), Level::Atom),
            Op::And => (self.joined(args, " && ", Level::And), Level::And),
            Op::Or => (self.joined(args, " || ", Level::Comparison), Level::Or),
            Op::Store => call("store", args),
            Op::Lambda => (format!("λχ. {}", arg(0, Level::Choice)), Level::Choice),
        }
    }

    fn sum(&self, sum: &Polynomial) -> String {
        let mut parts: Vec<(bool, String)> = Vec::new();
        for (monomial, coefficient) in &sum.monomials {
            let text = match abs(coefficient) {
                one if one.is_one() => self.at(*monomial, Level::Product),
                factor if *monomial.op() == Op::Product => {
                    format!("{factor}·{}", self.at(*monomial, Level::Product))
                }
                factor => format!("{factor}·{}", self.at(*monomial, Level::Atom)),
            };
            parts.push((*coefficient < Int::ZERO, text));
        }
        parts.sort();
        if !sum.constant.is_zero() || parts.is_empty() {
            parts.push((sum.constant < Int::ZERO, abs(&sum.constant).to_string()));
        }
        if parts[0].0 {
            parts.sort_by_key(|part| part.0);
        }
        let signed =
            parts.iter().enumerate().map(|(place, (negative, text))| match (place, negative) {
                (0, false) => text.clone(),
                (0, true) => format!("-{text}"),
                (_, false) => format!(" + {text}"),
                (_, true) => format!(" - {text}"),
            });
        signed.collect()
    }

    fn inequality(&self, sum: Polynomial) -> (String, Level) {
        if sum.constant == Int::NEG_ONE {
            self.comparison(&sum.plus(Polynomial::constant(1)), ">", "<")
        } else {
            self.comparison(&sum, ">=", "<=")
        }
    }

    /// Writes `sum relation 0` with the negative monomials on the other side.
    fn comparison(&self, sum: &Polynomial, relation: &str, mirrored: &str) -> (String, Level) {
        let (left, right): (Vec<_>, Vec<_>) =
            sum.monomials.iter().cloned().partition(|(_, c)| *c > Int::ZERO);
        let side =
            |monomials, constant: &Int| Polynomial::new(monomials, constant.clone(), Int::ONE);
        let text = if right.len() > left.len() {
            format!(
                "{} {mirrored} {}",
                self.sum(&side(right, &Int::ZERO).negated()),
                self.sum(&side(left, &sum.constant))
            )
        } else {
            format!(
                "{} {relation} {}",
                self.sum(&side(left, &Int::ZERO)),
                self.sum(&side(right, &sum.constant).negated())
            )
        };
        (text, Level::Comparison)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&Readable::PLAIN.text(*self))
    }
}
