//! Looks for values of an abstract state's symbols that fit a concrete state.
//!
//! It propagates bounds. Most symbols are some variable's value, and come out exact. The others stand for
//! what the run no longer shows, so a failure is certain and a success is not.

use base::numbers::FAR;
use ranges::{Interval, Linear, Symbol};

pub struct Symbols {
    ranges: Vec<Interval>,
}

impl Symbols {
    pub fn new(ranges: &[Interval]) -> Self {
        Self { ranges: ranges.to_vec() }
    }

    pub fn range(&self, form: &Linear) -> Interval {
        self.range_without(form, None)
    }

    /// Keeps the values for which the form may lie in `wanted`, and tells whether there are any.
    pub fn confine(&mut self, form: &Linear, wanted: Interval) -> bool {
        for &(symbol, coefficient) in &form.terms {
            let mut term = wanted.minus(self.range_without(form, Some(symbol)));
            if coefficient < 0 {
                term = term.scaled(-1);
            }
            let factor = i128::from(coefficient.abs());
            let low = if term.low > -FAR / 2 { -(-term.low).div_euclid(factor) } else { -FAR };
            let high = if term.high < FAR / 2 { term.high.div_euclid(factor) } else { FAR };
            match self.ranges[symbol as usize].within(low, high) {
                Some(range) => self.ranges[symbol as usize] = range,
                None => return false,
            }
        }
        !form.terms.is_empty() || wanted.contains(form.constant)
    }

    fn range_without(&self, form: &Linear, left_out: Option<Symbol>) -> Interval {
        let terms = form.terms.iter().filter(|(symbol, _)| Some(*symbol) != left_out);
        terms.fold(Interval::exactly(form.constant), |sum, &(symbol, coefficient)| {
            sum.plus(self.ranges[symbol as usize].scaled(coefficient.into()))
        })
    }
}
