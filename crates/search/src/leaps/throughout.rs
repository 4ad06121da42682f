//! A formula without quantifiers that implies `∀t < count. γ(t)`, for a count of at least one.
//!
//! A linear comparison holds throughout if it holds at both ends. A choice, a quotient or a
//! wrap-around is asked to stay as it is at the start. That loses only leaps which two shorter ones
//! make up for.

use logic::term::{Op, Substitution, Symbol, Term};

pub struct Throughout {
    pub time: Symbol,
    /// Cleared where a part could be checked only at its ends, so that a run has to confirm it.
    pub is_exact: bool,
    pub fuel: usize,
}

impl Throughout {
    pub fn of(&mut self, formula: Term, count: Term) -> Term {
        let now = Term::from(self.time);
        let is_later = now.at_least(1);
        let later = formula.given(is_later);
        if later == formula {
            return self.within(formula, count - 1);
        }
        // What is overwritten differs in the first iteration.
        formula.with(self.time, Term::int(0))
            & count.at_least(2).implies(self.within(later.with(self.time, now + 1), count - 2))
    }

    fn within(&mut self, formula: Term, last: Term) -> Term {
        let time = self.time;
        let ends = move |formula: Term| formula.with(time, Term::int(0)) & formula.with(time, last);
        match formula.op() {
            _ if !formula.mentions(time) => return formula,
            Op::And => {
                return Term::all(
                    formula.args().iter().map(|&part| self.within(part, last)).collect::<Vec<_>>(),
                );
            }
            Op::Or => {
                return Term::any_of(
                    formula.args().iter().map(|&part| self.within(part, last)).collect::<Vec<_>>(),
                );
            }
            _ => {}
        }
        let sum = if *formula.op() == Op::Not { formula.arg(0) } else { formula }.arg(0);
        if sum.affine_in(time).is_some() {
            return if *formula.op() == Op::Not {
                ends(sum.at_least(1)) | ends(sum.at_most(-1))
            } else {
                ends(formula)
            };
        }
        let parts = Term::subterms(&[sum]);
        let moving = |part: &&Term| {
            matches!(part.op(), Op::Wrap(_) | Op::Div | Op::Mod)
                && part.arg(0).mentions(time)
                && part.arg(0).affine_in(time).is_some()
                && part.args()[1..].iter().all(|divisor| !divisor.mentions(time))
        };
        self.fuel = self.fuel.saturating_sub(1);
        if self.fuel == 0 {
            return Term::bool(false);
        } else if let Some(choice) =
            parts.iter().rfind(|part| *part.op() == Op::Ite && part.mentions(time))
        {
            return Term::any_of([choice.arg(0), !choice.arg(0)].map(|side| {
                match self.within(side, last) {
                    never if never.is_false() => never,
                    always => always & self.within(formula.given(side), last),
                }
            }));
        } else if let Some(&part) = parts.iter().find(moving) {
            let start = part.with(time, Term::int(0));
            let value = if *part.op() == Op::Div {
                start
            } else {
                start + part.arg(0) - part.arg(0).with(time, Term::int(0))
            };
            let mut steady = Substitution::default();
            steady.replace(part, value);
            let stays = match *part.op() {
                Op::Wrap(ty) => value.fits(ty),
                Op::Mod => value.indexes(part.arg(1)),
                _ => part.equals(start),
            };
            return stays.with(time, last) & self.within(steady.apply(formula), last);
        }
        self.is_exact = false;
        ends(formula)
    }
}
