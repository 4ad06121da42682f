//! Terms as SMT-LIB over bit-vectors, for questions about bits.
//!
//! A term is written modulo 2^width. Sums and products keep that width; a comparison or a quotient
//! takes its operands as wide as their ranges need. A term without bounds is cut short, and then
//! `unsat` proves nothing.

use super::Solution;
use super::answer::Answer;
use super::queries::Solver;
use crate::term::{BitOp, Op, Symbol, Term};
use base::numbers::{Int, IntType, div_mod};
use base::{Budget, Work};
use rustc_hash::FxHashMap;
use std::fmt::Write;

#[derive(Default)]
struct Encoder {
    declarations: String,
    lets: String,
    depth: usize,
    facts: Vec<String>,
    texts: FxHashMap<(Term, usize), String>,
    functions: FxHashMap<Symbol, String>,
    atoms: Vec<(Term, String, usize)>,
    named: FxHashMap<Term, String>,
    is_cut_short: bool,
}

/// The width of a term without bounds, and of the arguments of functions.
const WIDE: usize = 72;
const MOST_PARTS: usize = 40_000;
const CHECK: &str = "(check-sat-using (then simplify propagate-values solve-eqs simplify \
    (or-else (then ackermannize_bv qfbv fail-if-undecided) smt)))";

impl Solver {
    pub(super) fn ask_bit_vectors(&mut self, formulas: &[Term], budget: &Budget) -> Answer {
        if budget.is_spent() || Term::ground_subterms(formulas).len() > MOST_PARTS {
            return Answer::Unknown;
        }
        let mut encoder = Encoder::default();
        let asserted: Vec<_> = formulas.iter().map(|&formula| encoder.text(formula, 0)).collect();
        let Encoder { declarations, lets, depth, facts, atoms, is_cut_short, .. } = encoder;
        let text = format!(
            "{declarations}(assert {lets}(and true {} {}){})\n",
            facts.join(" "),
            asserted.join(" "),
            ")".repeat(depth)
        );
        let answer = self.scoped(&text, budget, |solver| {
            if !solver.check(CHECK, Work::BitVectorTick, budget)? {
                return (!is_cut_short).then_some(Answer::Unsat);
            }
            let names: Vec<_> = atoms.iter().map(|(_, name, _)| name.clone()).collect();
            let values = solver.values(&names)?;
            let signed = |(&(atom, _, width), value): (&(Term, String, usize), Int)| {
                (atom, if width == 0 { value } else { IntType::signed(width as u8).wrap(&value) })
            };
            Some(Answer::Sat(Solution::new(atoms.iter().zip(values).map(signed))))
        });
        answer.unwrap_or(Answer::Unknown)
    }
}

fn constant(value: &Int, width: usize) -> String {
    format!("(_ bv{} {width})", div_mod(value, &(Int::ONE << width)).1)
}

fn resized(text: &str, from: usize, to: usize, signed: bool) -> String {
    if to <= from {
        format!("((_ extract {} 0) {text})", to - 1)
    } else {
        format!("((_ {}_extend {}) {text})", if signed { "sign" } else { "zero" }, to - from)
    }
}

impl Encoder {
    /// Enough bits for every value of the term, with a sign.
    fn width(&mut self, term: Term) -> usize {
        let bits = |value: i128| 129 - (value ^ (value >> 127)).leading_zeros() as usize;
        match (term.range().bounds(), term.op()) {
            (Some((low, high)), _) => bits(low).max(bits(high)),
            (None, Op::Product) if term.args().len() <= 4 => {
                term.args().iter().map(|&factor| self.width(factor)).sum()
            }
            (None, Op::Sum { coefficients, constant, .. }) => {
                let length = |value: &Int| dashu_base::BitTest::bit_len(value) + 1;
                let widest = coefficients
                    .iter()
                    .zip(term.args())
                    .map(|(c, &arg)| length(c) + self.width(arg))
                    .fold(length(constant), usize::max);
                widest + coefficients.len().ilog2() as usize + 2
            }
            _ => {
                self.is_cut_short = true;
                WIDE
            }
        }
    }

    /// The term modulo 2^width, or a formula.
    fn text(&mut self, term: Term, width: usize) -> String {
        if let Some(known) = self.texts.get(&(term, width)) {
            return known.clone();
        }
        let text = self.compound(term, width);
        let name = format!("t{}", self.depth);
        self.depth += 1;
        let _ = writeln!(self.lets, "(let (({name} {text}))");
        self.texts.insert((term, width), name.clone());
        name
    }

    fn all(&mut self, name: &str, terms: &[Term], width: usize) -> String {
        format!(
            "({name} {})",
            terms.iter().map(|&term| self.text(term, width)).collect::<Vec<_>>().join(" ")
        )
    }

    fn compound(&mut self, term: Term, width: usize) -> String {
        let args = term.args();
        match term.op() {
            Op::Int(value) => constant(value, width),
            Op::Bool(value) => value.to_string(),
            Op::Sum { coefficients, constant: last, denominator } if denominator.is_one() => {
                let parts = coefficients.iter().zip(args).map(|(c, &arg)| {
                    format!(" (bvmul {} {})", constant(c, width), self.text(arg, width))
                });
                format!("(bvadd {}{})", constant(last, width), parts.collect::<String>())
            }
            Op::Sum { denominator, .. } => {
                self.division(term.scaled(denominator), Term::int(denominator.clone()), true, width)
            }
            Op::Product => self.all("bvmul", args, width),
            Op::Div | Op::Mod => self.division(args[0], args[1], *term.op() == Op::Div, width),
            Op::Wrap(ty) => {
                resized(&self.text(args[0], ty.bits.into()), ty.bits.into(), width, ty.signed)
            }
            &Op::Bits(op, bits) => {
                let name = match op {
                    BitOp::And => "bvand",
                    BitOp::Or => "bvor",
                    BitOp::Xor => "bvxor",
                };
                resized(&self.all(name, args, bits.into()), bits.into(), width, false)
            }
            Op::Ite => format!(
                "(ite {} {} {})",
                self.text(args[0], 0),
                self.text(args[1], width),
                self.text(args[2], width)
            ),
            Op::NonNegative | Op::Zero => {
                let own = self.width(args[0]);
                self.all(
                    if *term.op() == Op::Zero { "=" } else { "bvsge" },
                    &[args[0], Term::int(0)],
                    own,
                )
            }
            Op::Not => self.all("not", args, 0),
            Op::And => self.all("and", args, 0),
            Op::Or => self.all("or", args, 0),
            Op::Forall(_) => self.atom(term, 0),
            _ => {
                let own = self.width(term);
                resized(&self.atom(term, own), own, width, true)
            }
        }
    }

    fn division(
        &mut self,
        dividend: Term,
        divisor: Term,
        wants_quotient: bool,
        width: usize,
    ) -> String {
        let own = self.width(dividend).max(self.width(divisor)) + 1;
        let a = self.text(dividend, own);
        let zero = constant(&Int::ZERO, own);
        let exact = match divisor.as_small().filter(|value| value.count_ones() == 1 && *value > 0) {
            Some(power) if wants_quotient => {
                format!("(bvashr {a} {})", constant(&power.ilog2().into(), own))
            }
            Some(power) => format!("(bvand {a} {})", constant(&(power - 1).into(), own)),
            None => {
                let b = self.text(divisor, own);
                let rest = format!("(bvsmod {a} (ite (bvslt {b} {zero}) (bvneg {b}) {b}))");
                if wants_quotient {
                    format!("(ite (= {b} {zero}) {zero} (bvsdiv (bvsub {a} {rest}) {b}))")
                } else {
                    rest
                }
            }
        };
        resized(&exact, own, width, true)
    }

    fn atom(&mut self, term: Term, width: usize) -> String {
        if let Some(name) = self.named.get(&term) {
            return name.clone();
        }
        let sort = if width == 0 { "Bool".into() } else { format!("(_ BitVec {width})") };
        let application = if let Op::Apply(function) = term.op() {
            self.is_cut_short |= term.args().iter().any(|&arg| self.width(arg) > WIDE);
            let count = self.functions.len();
            let name = self.functions.entry(*function).or_insert_with(|| {
                let _ = writeln!(
                    self.declarations,
                    "(declare-fun f{count} ({}) {sort})",
                    format!("(_ BitVec {WIDE})").repeat(function.arity())
                );
                format!("f{count}")
            });
            let name = name.clone();
            Some(self.all(&name, term.args(), WIDE))
        } else {
            None
        };
        let name = format!("a{}", self.atoms.len());
        let _ = writeln!(self.declarations, "(declare-const {name} {sort})");
        self.facts.extend(application.map(|application| format!("(= {name} {application})")));
        self.facts.extend(
            term.range()
                .low()
                .map(|low| format!("(bvsge {name} {})", constant(&low.into(), width))),
        );
        self.facts.extend(
            term.range()
                .high()
                .map(|high| format!("(bvsle {name} {})", constant(&high.into(), width))),
        );
        self.atoms.push((term, name.clone(), width));
        self.named.insert(term, name.clone());
        name
    }
}
