//! Gives an array of several dimensions its indices back.
//!
//! Its offsets are sums such as `4000·i + 4·j`, and equations between those are hard for a solver.
//! So a read becomes a function of `i` and `j`, and an equation one for each while `j` stays within a
//! row. Each model of the query is still a model afterwards.

use super::reads;
use base::numbers::{Int, IntType, abs};
use logic::term::{Op, Polynomial, Role, Symbol, Term};
use rustc_hash::FxHashMap;

/// A shorter stride is that of a field or of a tile.
const SHORTEST_ROW: u32 = 100;

pub fn split_rows(mut formulas: Vec<&mut Term>) {
    let terms: &[Term] = &formulas.iter().map(|formula| **formula).collect::<Vec<_>>();
    let mut strides = Vec::new();
    for read in reads(terms) {
        strides.extend(Polynomial::of(read.arg(1)).monomials.iter().map(|(_, factor)| abs(factor)));
    }
    strides.retain(|stride| *stride >= Int::from(SHORTEST_ROW));
    strides.sort_by(|a, b| b.cmp(a));
    strides.dedup();
    if strides.is_empty() {
        return;
    }
    let mut functions = FxHashMap::default();
    let mut rewritten = FxHashMap::<Term, Term>::default();
    for part in Term::subterms(terms) {
        let args: Vec<_> = part.args().iter().map(|arg| rewritten[arg]).collect();
        let new = match (part.op(), &args[..]) {
            (Op::Apply(array), &[object, offset]) => {
                let new = || array.sibling(array.role(), strides.len() + 2);
                let function = *functions.entry(*array).or_insert_with(new);
                Term::apply(function, &[vec![object], indices(offset, &strides)].concat())
            }
            (Op::Zero, &[sum]) => is_zero(sum),
            _ => part.with_args(&args),
        };
        rewritten.insert(part, new);
    }
    for formula in &mut formulas {
        **formula = rewritten[&**formula];
    }
}

/// The sum is each of these times its stride, and the last.
fn indices(mut rest: Term, strides: &[Int]) -> Vec<Term> {
    let mut indices = Vec::new();
    for stride in strides {
        let Polynomial { mut monomials, constant, denominator } = Polynomial::of(rest);
        monomials.push((Term::int(1), constant));
        monomials.retain(|(_, factor)| denominator.is_one() && (factor % stride).is_zero());
        let index =
            Term::sum(monomials.iter().map(|(atom, factor)| atom.scaled(&(factor / stride))));
        rest = rest - index.scaled(stride);
        indices.push(index);
    }
    indices.push(rest);
    indices
}

fn is_zero(sum: Term) -> Term {
    let factors = Polynomial::of(sum).monomials.into_iter().map(|(_, factor)| abs(&factor));
    let Some(stride) = factors.max().filter(|stride| *stride >= Int::from(SHORTEST_ROW)) else {
        return sum.equals(0);
    };
    let parts = indices(sum, std::slice::from_ref(&stride));
    if parts[1] == sum {
        return sum.equals(0);
    }
    let row = parts[0];
    let rest = parts[1];
    let length = Term::int(stride);
    let is_within = rest.below(length) & (-rest).below(length);
    let otherwise = Term::from(Symbol::typed("meets", Role::Unknown, 0, IntType::BOOL)).equals(1);
    Term::ite(is_within, row.equals(0) & is_zero(rest), otherwise)
}
