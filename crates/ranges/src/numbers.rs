//! What is known of a state's symbols: a range for each, and a few linear facts among them.
//!
//! The facts are not closed under anything. A question is answered by subtracting up to a few of them,
//! and taking the ranges for the rest, as in Logozzo and Fähndrich's pentagons.

use super::interval::Interval;
use super::linear::{Linear, Symbol};
use base::numbers::FAR;

/// The oldest are evicted first.
const MOST_FACTS: usize = 48;
/// How many facts one proof may use.
const DEPTH: u32 = 3;

#[derive(Clone, Debug, Default)]
pub struct Numbers {
    pub ranges: Vec<Interval>,
    /// Each is not negative, has two terms or more, and coefficients with no common factor.
    pub facts: Vec<Linear>,
}

/// No execution is in this state.
pub struct Infeasible;

pub type Feasible<T = ()> = Result<T, Infeasible>;

impl Numbers {
    pub fn fresh(&mut self, range: Interval) -> Linear {
        if let Some(value) = range.single() {
            return Linear::constant(value);
        }
        self.ranges.push(range);
        Linear::symbol(self.ranges.len() as Symbol - 1)
    }

    /// With the symbols that have only one value replaced by it.
    pub fn folded(&self, mut form: Linear) -> Linear {
        let mut constant = form.constant;
        form.terms.retain(|&(symbol, coefficient)| {
            let value = self.ranges[symbol as usize].single().filter(|value| value.abs() < 1 << 66);
            constant += value.unwrap_or(0) * i128::from(coefficient);
            value.is_none()
        });
        Linear { constant, ..form }
    }

    /// From the symbols' ranges alone.
    pub fn rough(&self, form: &Linear) -> Interval {
        if let (Some(symbol), 0) = (form.as_symbol(), form.constant) {
            return self.ranges[symbol as usize];
        }
        let part =
            |&(symbol, factor): &(Symbol, i32)| self.ranges[symbol as usize].scaled(factor.into());
        form.terms.iter().map(part).fold(Interval::exactly(form.constant), Interval::plus)
    }

    pub fn range(&self, form: &Linear) -> Interval {
        let rough = self.rough(form);
        if form.terms.len() < 2 {
            return rough;
        }
        rough
            .within(self.least(form, 1, FAR), -self.least(&form.negated(), 1, FAR))
            .unwrap_or(rough)
    }

    /// A lower bound that is worth a little search.
    pub fn low(&self, form: &Linear) -> i128 {
        self.least(form, 2, FAR)
    }

    /// Whether the form is surely not negative.
    pub fn holds(&self, form: &Linear) -> bool {
        self.least(form, DEPTH, 0) >= 0
    }

    pub fn is_zero(&self, form: &Linear) -> bool {
        self.holds(form) && self.holds(&form.negated())
    }

    pub fn rough_low(&self, form: &Linear) -> i128 {
        let mut low = form.constant;
        for &(symbol, coefficient) in &form.terms {
            let range = &self.ranges[symbol as usize];
            let bound = if coefficient > 0 { range.low } else { range.high };
            if bound.abs() >= 1 << 90 {
                return -FAR;
            }
            low += bound * i128::from(coefficient);
        }
        low.clamp(-FAR, FAR - 1)
    }

    /// The search ends at a bound that is `enough`.
    pub fn least(&self, form: &Linear, depth: u32, enough: i128) -> i128 {
        self.least_without(form, depth, enough, 0)
    }

    /// `used` has a bit for each fact that has been subtracted.
    fn least_without(&self, form: &Linear, depth: u32, enough: i128, used: u64) -> i128 {
        let mut best = self.rough_low(form);
        if depth == 0 || form.terms.is_empty() {
            return best;
        }
        for (place, fact) in self.facts.iter().enumerate().rev() {
            if best >= enough {
                break;
            }
            let Some(factor) = cancelling(form, fact).filter(|_| used >> place & 1 == 0) else {
                continue;
            };
            let Some(rest) = form.add_scaled(fact, -factor) else { continue };
            if rest.terms.len() <= form.terms.len() + usize::from(used == 0) {
                best = best.max(self.least_without(&rest, depth - 1, enough, used | 1 << place));
            }
        }
        best
    }

    /// Takes the form as not negative.
    pub fn assume(&mut self, form: &Linear) -> Feasible {
        let form = self.folded(*form);
        let form = form.divided(form.common_factor());
        if self.rough_low(&form) >= 0 {
            return Ok(());
        } else if self.least(&form.negated(), 2, 1) >= 1 {
            return Err(Infeasible);
        }
        if form.terms.len() > 1 {
            self.add_fact(form);
        }
        if self.tighten(&form)? {
            for place in 0..self.facts.len() {
                let fact = self.facts[place];
                if form.terms.iter().any(|&(symbol, _)| fact.coefficient(symbol) != 0) {
                    self.tighten(&fact)?;
                }
            }
        }
        Ok(())
    }

    pub fn add_fact(&mut self, fact: Linear) {
        if let Some(known) = self.facts.iter_mut().find(|known| known.terms == fact.terms) {
            known.constant = known.constant.min(fact.constant);
            return;
        } else if self.facts.len() == MOST_FACTS {
            self.facts.remove(0);
        }
        self.facts.push(fact);
    }

    /// Bounds each symbol of a fact by the others, and tells whether any range shrank.
    fn tighten(&mut self, fact: &Linear) -> Feasible<bool> {
        let mut has_shrunk = false;
        for &(symbol, coefficient) in &fact.terms {
            let mut others = fact.negated();
            others.terms.retain(|&(other, _)| other != symbol);
            let least = self.rough_low(&others);
            if least <= -FAR {
                continue;
            }
            let bound = -(-least).div_euclid(coefficient.abs().into());
            let range = &mut self.ranges[symbol as usize];
            let tighter =
                if coefficient > 0 { range.within(bound, FAR) } else { range.within(-FAR, -bound) };
            let tighter = tighter.ok_or(Infeasible)?;
            has_shrunk |= tighter != *range;
            *range = tighter;
        }
        Ok(has_shrunk)
    }

    pub fn assume_within(&mut self, form: &Linear, range: Interval) -> Feasible {
        if let Some(symbol) = form.as_symbol() {
            let own = &mut self.ranges[symbol as usize];
            *own = own.meet(range.plus(Interval::exactly(-form.constant))).ok_or(Infeasible)?;
            return Ok(());
        }
        self.rough(form).meet(range).ok_or(Infeasible)?;
        if range.low > -FAR {
            self.assume(&form.plus(-range.low))?;
        }
        if range.high < FAR {
            self.assume(&form.negated().plus(range.high))?;
        }
        Ok(())
    }

    pub fn assume_zero(&mut self, form: &Linear) -> Feasible {
        self.assume_within(form, Interval::exactly(0))?;
        self.assume(form)?;
        self.assume(&form.negated())
    }

    pub fn assume_not_zero(&mut self, form: &Linear) -> Feasible {
        let rough = self.rough(form);
        for (form, range) in [(*form, rough), (form.negated(), rough.scaled(-1))] {
            if self.holds(&form) {
                let next = range.within(1, FAR).ok_or(Infeasible)?.low;
                return self.assume(&form.plus(-next));
            }
        }
        Ok(())
    }
}

/// The multiple of a fact whose subtraction takes a symbol out of the form.
fn cancelling(form: &Linear, fact: &Linear) -> Option<i128> {
    fact.terms.iter().find_map(|&(symbol, coefficient)| {
        let own = form.coefficient(symbol);
        (own != 0 && (own > 0) == (coefficient > 0) && own % coefficient == 0)
            .then(|| (own / coefficient).into())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn form(coefficients: &[i32], constant: i128) -> Linear {
        let terms = (0..).zip(coefficients.iter().copied()).filter(|(_, factor)| *factor != 0);
        Linear { terms: terms.collect(), constant }
    }

    proptest! {
        /// Facts that are true of one point never exclude it, nor prove what is false of it.
        #[test]
        fn what_is_assumed_of_a_point_keeps_it(
            point in prop::array::uniform4(-20_i128..20),
            forms in prop::collection::vec((prop::array::uniform4(-3..4), 0_i128..4), 1..12),
        ) {
            let mut numbers = Numbers { ranges: vec![Interval::new(-50, 50); 4], facts: Vec::new() };
            let value = |factors: &[i32]| factors.iter().zip(point).map(|(&it, at)| i128::from(it) * at).sum::<i128>();
            for (factors, slack) in &forms {
                prop_assert!(numbers.assume(&form(factors, slack - value(factors))).is_ok());
                if *slack > 0 {
                    prop_assert!(numbers.assume_not_zero(&form(factors, slack - value(factors))).is_ok());
                }
            }
            for (factors, _) in &forms {
                prop_assert!(numbers.range(&form(factors, 0)).contains(value(factors)));
                prop_assert!(!numbers.holds(&form(factors, -1 - value(factors))));
            }
        }
    }
}
