//! Values for symbols, and the evaluation of terms under them.

use super::{Op, Symbol, Term};
use base::numbers::{Int, div_mod, small};
use base::{Work, burn};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A total assignment: what it does not list takes its symbol's default value. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Model {
    constants: Map<Int>,
    functions: Map<Arc<BTreeMap<Vec<Int>, Int>>>,
}

type Map<T> = imbl::GenericHashMap<Symbol, T, FxBuildHasher, imbl::shared_ptr::DefaultSharedPtr>;

/// The cells `start`, `start + stride`, … of a function, which one quantifier speaks of.
#[derive(Clone, Debug)]
pub struct Stretch {
    pub function: Symbol,
    /// The arguments before the last.
    pub leading: Vec<Int>,
    pub start: i128,
    pub stride: i128,
    pub count: i128,
}

/// A quantifier or a sum over more values than this is not evaluated.
const ENUMERATION_LIMIT: i128 = 256;

impl Model {
    pub fn set(&mut self, symbol: Symbol, args: Vec<Int>, value: Int) {
        if args.is_empty() {
            self.constants.insert(symbol, value);
        } else {
            Arc::make_mut(self.functions.entry(symbol).or_default()).insert(args, value);
        }
    }

    /// Takes over all that `newer` lists.
    pub fn update(&mut self, newer: &Model) {
        for (symbol, value) in &newer.constants {
            self.constants.insert(*symbol, value.clone());
        }
        for (symbol, points) in &newer.functions {
            let own = Arc::make_mut(self.functions.entry(*symbol).or_default());
            own.extend(points.iter().map(|(args, value)| (args.clone(), value.clone())));
        }
    }

    /// The listed arguments of a function and its values there, in ascending order.
    pub fn points(&self, function: Symbol) -> impl Iterator<Item = (&Vec<Int>, &Int)> {
        self.functions.get(&function).into_iter().flat_map(|points| points.iter())
    }

    /// The value of an integer term, or 1 and 0 for a formula; `None` where that is too costly.
    pub fn value(&self, term: Term) -> Option<Int> {
        self.evaluate(term, &mut FxHashMap::default())
    }

    pub fn holds(&self, formula: Term) -> Option<bool> {
        self.value(formula).map(|value| value.is_one())
    }

    /// As [`Self::value`], sharing work through `known`.
    pub fn evaluate(&self, term: Term, known: &mut FxHashMap<Term, Int>) -> Option<Int> {
        burn(Work::TermVisit, 1);
        if let Some(value) = term.as_int().or_else(|| known.get(&term)) {
            return Some(value.clone());
        }
        let args = term.args();
        let mut at = |index: usize| self.evaluate(args[index], known);
        let truth = |holds: bool| Int::from(u8::from(holds));
        let value = match term.op() {
            Op::Symbol(symbol) => {
                self.constants.get(symbol).cloned().unwrap_or_else(|| symbol.default_value())
            }
            Op::Apply(function) => {
                let point: Vec<Int> = (0..args.len()).map(at).collect::<Option<_>>()?;
                let listed = self.functions.get(function).and_then(|points| points.get(&point));
                listed.cloned().unwrap_or_else(|| function.default_value())
            }
            Op::Sum { coefficients, constant, denominator } => {
                let mut parts = coefficients.iter().enumerate();
                let total = parts
                    .try_fold(constant.clone(), |total, (index, c)| Some(total + c * at(index)?))?;
                if denominator.is_one() { total } else { div_mod(&total, denominator).0 }
            }
            Op::Product => (0..args.len()).try_fold(Int::ONE, |product, index| {
                Some(product * at(index)?)
                    .filter(|product| dashu_base::BitTest::bit_len(product) < 1 << 14)
            })?,
            Op::Div => div_mod(&at(0)?, &at(1)?).0,
            Op::Mod => div_mod(&at(0)?, &at(1)?).1,
            Op::Wrap(ty) => ty.wrap(&at(0)?),
            Op::Bits(op, width) => op.apply(*width, &at(0)?, &at(1)?),
            Op::Power => at(0)?.pow(small(&at(1)?).filter(|&times| times <= 4096)?.max(0) as usize),
            Op::Ite => {
                // A read of a large table is a chain as long as the table.
                let mut chosen = term;
                while *chosen.op() == Op::Ite && !known.contains_key(&chosen) {
                    let side = if self.evaluate(chosen.arg(0), known)?.is_one() { 1 } else { 2 };
                    chosen = chosen.arg(side);
                }
                self.evaluate(chosen, known)?
            }
            Op::Bool(value) => truth(*value),
            Op::NonNegative => truth(at(0)? >= Int::ZERO),
            Op::Zero | Op::Not => truth(at(0)?.is_zero()),
            Op::And | Op::Or => {
                let decisive = truth(*term.op() == Op::Or);
                for index in 0..args.len() {
                    if at(index)? == decisive {
                        known.insert(term, decisive.clone());
                        return Some(decisive);
                    }
                }
                Int::ONE - decisive
            }
            Op::Series(index) | Op::Forall(index) => {
                let count = small(&at(0)?).filter(|&count| count <= ENUMERATION_LIMIT)?;
                let mut instances = (0..count)
                    .map(|step| self.evaluate(args[1].with(*index, Term::int(step)), known));
                let total = instances.try_fold(Int::ZERO, |total, value| Some(total + value?))?;
                if term.is_formula() { truth(total == count.max(0).into()) } else { total }
            }
            Op::Int(_) | Op::Store | Op::Lambda | Op::ArrayIte => return None,
        };
        known.insert(term, value.clone());
        Some(value)
    }

    /// The cells that the quantifiers and sums of `formulas` range over under this model.
    pub fn stretches(&self, formulas: &[Term]) -> Vec<Stretch> {
        let mut found = Vec::new();
        for binder in Term::ground_subterms(formulas) {
            let (Op::Forall(index) | Op::Series(index)) = *binder.op() else { continue };
            let count = self.value(binder.arg(0)).as_ref().and_then(small).unwrap_or(0);
            if count > 1 {
                for read in Term::subterms(&[binder.arg(1)]) {
                    found.extend(self.stretch(read, index, count));
                }
            }
        }
        found
    }

    fn stretch(&self, read: Term, index: Symbol, count: i128) -> Option<Stretch> {
        let (Op::Apply(function), [leading @ .., last]) = (read.op(), read.args()) else {
            return None;
        };
        let (base, slope) = last.affine_in(index)?;
        let (base, slope) = (small(&self.value(base)?)?, small(&self.value(slope)?)?);
        let leading = leading.iter().map(|&arg| self.value(arg)).collect::<Option<_>>()?;
        let start = base.min(base.checked_add(slope.checked_mul(count - 1)?)?);
        (slope != 0).then_some(Stretch {
            function: *function,
            leading,
            start,
            stride: slope.abs(),
            count,
        })
    }
}
