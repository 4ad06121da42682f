//! Guesses about scalars alone: the bounds of the ranges, and what functions take and give.

use super::scene::Scene;
use crate::invariant::equalities::equalities;
use base::{Work, burn};
use logic::term::Term;

/// A difference that is greater in all samples is likely to be so by chance.
const LARGEST_GAP: i128 = 8;
const FEWEST_SAMPLES: usize = 4;

impl Scene<'_> {
    /// Those that hold in all samples, and those that do where one of the premises does.
    pub fn scalar_guesses(&self, terms: &[Term], formulas: &[Term], degree: usize) -> Vec<Term> {
        let columns: Vec<_> = terms.iter().map(|&term| (term, self.column(term))).collect();
        let truths: Vec<_> =
            formulas.iter().map(|&formula| (formula, self.column(formula))).collect();
        let everywhere = holding(&columns, &truths, &Vec::from_iter(0..self.samples.len()), degree);
        let mut guesses = everywhere.clone();
        for &flag in &self.flags {
            let holds = self.column(flag);
            let samples: Vec<_> = (0..holds.len()).filter(|&sample| holds[sample] != 0).collect();
            if samples.len() >= FEWEST_SAMPLES {
                let own = holding(&columns, &truths, &samples, degree).into_iter();
                guesses
                    .extend(own.filter(|it| !everywhere.contains(it)).map(|it| flag.implies(it)));
            }
        }
        guesses
    }

    /// Among all the terms, such an equality may come out in terms of one that holds only by chance.
    pub fn equalities_of_pairs(&self, terms: &[Term]) -> Vec<Term> {
        let variables = terms.iter().filter(|term| term.as_symbol().is_some());
        let columns: Vec<_> = variables.map(|&term| (term, self.column(term))).collect();
        let mut guesses = Vec::new();
        for (place, (first, ours)) in columns.iter().enumerate() {
            for (second, theirs) in &columns[..place] {
                let mut rows: Vec<_> = ours.iter().zip(theirs).map(|(&a, &b)| vec![a, b]).collect();
                rows.sort_unstable();
                rows.dedup();
                guesses.extend(equalities(&[*first, *second], &rows, 1));
            }
        }
        guesses
    }
}

fn holding(
    columns: &[(Term, Vec<i128>)],
    truths: &[(Term, Vec<i128>)],
    samples: &[usize],
    degree: usize,
) -> Vec<Term> {
    burn(Work::SampleValue, (columns.len().pow(2) * samples.len() / 4) as u64);
    let always = truths.iter().filter(|(_, truth)| samples.iter().all(|&at| truth[at] != 0));
    let mut guesses: Vec<_> = always.map(|&(formula, _)| formula).collect();
    for (greater, ours) in columns {
        for (lesser, theirs) in columns {
            let gap = samples.iter().map(|&at| ours[at].saturating_sub(theirs[at])).min();
            if let Some(gap) = gap.filter(|gap| gap.unsigned_abs() <= LARGEST_GAP as u128) {
                let is_bound = lesser.as_small() == Some(0) || greater.as_small() == Some(0);
                let gaps = [gap, gap.min(1), gap.min(0)].into_iter();
                let gaps = gaps.filter(|gap| is_bound || gap.abs() <= 1);
                guesses.extend(gaps.map(|gap| (*greater - *lesser).at_least(gap)));
            }
        }
    }
    let variables = || columns.iter().filter(|(term, _)| term.as_symbol().is_some());
    let row = |&sample: &usize| variables().map(|(_, column)| column[sample]).collect();
    let mut rows: Vec<Vec<i128>> = samples.iter().map(row).collect();
    rows.sort_unstable();
    rows.dedup();
    guesses.extend(equalities(&Vec::from_iter(variables().map(|&(term, _)| term)), &rows, degree));
    guesses
}
