//! What a leap assumes of the input that it reads: runs of cells with one value, or a ramp.
//!
//! The solver is not told of runs. Where its model lets a run disagree with a cell that the path
//! reads, or with another run, a lemma about those two is added.

use crate::symbolic::candidate::{Canvas, MOST_CELLS};
use base::numbers::small;
use logic::term::{Model, Op, Stretch, Substitution, Symbol, Term};
use std::sync::LazyLock;

#[derive(Clone)]
pub struct Run {
    /// The first cell, as an application.
    pub first: Term,
    /// The outermost first.
    pub levels: Vec<Level>,
    pub value: Term,
    /// Where other values would do as well: a formula about [`Run::content`].
    pub admits: Option<Term>,
}

#[derive(Clone, Copy)]
pub struct Level {
    pub count: Term,
    pub stride: Term,
    pub ramp: i128,
}

impl Run {
    pub fn content() -> Symbol {
        static CONTENT: LazyLock<Symbol> = LazyLock::new(|| Symbol::lasting(2, "cell", None));
        *CONTENT
    }

    pub fn rewritten(&self, substitution: &mut Substitution) -> Self {
        let levels = self
            .levels
            .iter()
            .map(|level| Level {
                count: substitution.apply(level.count),
                stride: substitution.apply(level.stride),
                ..*level
            })
            .collect();
        Self {
            first: substitution.apply(self.first),
            levels,
            value: substitution.apply(self.value),
            admits: self.admits.map(|admits| substitution.apply(admits)),
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.levels
            .iter()
            .flat_map(|level| [level.count, level.stride])
            .chain([self.first, self.value])
            .chain(self.admits)
    }

    /// That the run has no objection to `cell` holding `value`.
    pub fn allows(&self, cell: Term, value: Term) -> Term {
        let (Some((&start, ours)), Some((&index, theirs))) =
            (self.first.args().split_last(), cell.args().split_last())
        else {
            return Term::bool(true);
        };
        let mut distance = index - start;
        let mut own = self.value;
        let mut within = ours.iter().zip(theirs).map(|(&a, &b)| a.equals(b)).collect::<Vec<_>>();
        for level in &self.levels {
            let step = if level.stride.range().is_negative() {
                (-distance).quotient(-level.stride)
            } else {
                distance.quotient(level.stride)
            };
            within.push(step.indexes(level.count));
            distance = distance - step * level.stride;
            own = own + step * level.ramp;
        }
        let accepted = self
            .admits
            .map_or_else(|| value.equals(own), |admits| admits.with(Self::content(), value));
        (Term::all(within) & distance.equals(0)).implies(accepted)
    }

    /// That the run has no objection to the ends of another; for equal strides, that is all of it.
    pub fn allows_ends(&self, other: &Self) -> Term {
        let Some((&start, leading)) = other.first.args().split_last() else {
            return Term::bool(true);
        };
        let last = other.levels.iter().fold((start, other.value), |(index, value), level| {
            (index + (level.count - 1) * level.stride, value + (level.count - 1) * level.ramp)
        });
        let exists = Term::all(other.levels.iter().map(|level| level.count.at_least(1)));
        let cell = |index: Term| other.first.with_args(&[leading, &[index]].concat());
        let inside =
            [(start, other.value), last].map(|(index, value)| self.allows(cell(index), value));
        let around = self.first.args().last().map_or(Term::bool(true), |&own| {
            let covers = !Self { admits: Some(Term::bool(false)), ..other.clone() }
                .allows(cell(own), other.value);
            covers.implies(
                self.allows(
                    self.first,
                    other.value
                        + Term::sum(
                            other
                                .levels
                                .iter()
                                .map(|level| (own - start).quotient(level.stride) * level.ramp),
                        ),
                ),
            )
        });
        exists.implies(Term::all(inside) & around)
    }

    fn is_empty(&self, model: &Model) -> bool {
        self.levels.iter().any(|level| model.holds(level.count.at_least(1)) != Some(true))
    }

    fn paint(&self, model: &Model, canvas: &mut Canvas) -> Option<()> {
        let number = |term: Term| small(&model.value(term)?);
        let ((&start, leading), (inner, outer)) =
            (self.first.args().split_last()?, self.levels.split_last()?);
        let mut starts = vec![(number(start)?, number(self.value)?)];
        for level in outer {
            let count = number(level.count)
                .filter(|count| count.saturating_mul(starts.len() as i128) <= MOST_CELLS / 4)?;
            let stride = number(level.stride)?;
            starts = starts
                .into_iter()
                .flat_map(|(start, value)| {
                    (0..count).map(move |step| {
                        (
                            start.saturating_add(step.saturating_mul(stride)),
                            value + step * level.ramp,
                        )
                    })
                })
                .collect();
        }
        let leading = leading.iter().map(|&arg| model.value(arg)).collect::<Option<_>>()?;
        let mut stretch = Stretch {
            function: self.first.head()?,
            leading,
            start: 0,
            stride: number(inner.stride)?,
            count: number(inner.count)?,
        };
        for (start, value) in
            starts.iter().copied().take((MOST_CELLS / stretch.count.max(1)) as usize + 1)
        {
            stretch.start = start;
            canvas.paint(&stretch, value, inner.ramp);
        }
        Some(())
    }
}

/// The runs that the model makes use of, in the order in which they are painted.
fn in_use<'a>(runs: &'a [Run], model: &Model) -> Vec<&'a Run> {
    let mut used: Vec<_> = runs.iter().filter(|run| !run.is_empty(model)).collect();
    used.sort_by_key(|run| run.admits.is_none());
    used
}

pub fn paint(runs: &[Run], model: &Model, canvas: &mut Canvas) {
    for run in in_use(runs, model) {
        run.paint(model, canvas);
    }
}

/// Lemmas that the model breaks, between the runs and the cells that `formulas` read.
pub fn conflicts(runs: &[Run], formulas: &[Term], model: &Model) -> Vec<Term> {
    let used = in_use(runs, model);
    let mut lemmas = Vec::new();
    let reads: Vec<_> = Term::subterms(formulas)
        .into_iter()
        .filter(|part| matches!(part.op(), Op::Apply(_)))
        .collect();
    for (place, run) in used.iter().enumerate() {
        lemmas.extend(
            reads
                .iter()
                .filter(|read| read.head() == run.first.head())
                .map(|&read| run.allows(read, read)),
        );
        lemmas.extend(
            used[place + 1..]
                .iter()
                .filter(|later| later.first.head() == run.first.head())
                .map(|later| run.allows_ends(later)),
        );
    }
    lemmas.retain(|&lemma| model.holds(lemma) == Some(false));
    lemmas
}
