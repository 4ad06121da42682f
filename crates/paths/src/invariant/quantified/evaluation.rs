//! Evaluates a guess on very many samples. It need only be right for small numbers.

use super::miniature::Sample;
use super::{Meaning, Vocabulary};
use crate::flowgraph::Flowgraph;
use base::numbers::small;
use base::{Work, burn};
use logic::term::{BitOp, Op, Term};

/// A value for each ghost, in the order of `Ghosts::all`.
pub type Point = [i128; 5];

pub struct Evaluator<'a> {
    graph: &'a Flowgraph,
    steps: Vec<Step>,
    values: Vec<i128>,
}

struct Step {
    term: Term,
    operands: Vec<usize>,
    source: Option<Source>,
}

#[derive(Clone, Copy)]
enum Source {
    Variable(Meaning),
    Ghost(usize),
}

impl<'a> Evaluator<'a> {
    pub fn new(graph: &'a Flowgraph, vocabulary: &Vocabulary, term: Term) -> Self {
        let mut parts = Term::subterms(&[term]);
        parts.sort_unstable();
        let source = |part: Term| {
            let head = part.head()?;
            let ghost = vocabulary.ghosts.all().position(|ghost| ghost == head).map(Source::Ghost);
            ghost.or_else(|| vocabulary.meanings.get(&head).copied().map(Source::Variable))
        };
        let step = |&term: &Term| Step {
            term,
            operands: term.args().iter().map(|arg| parts.partition_point(|it| it < arg)).collect(),
            source: source(term),
        };
        Self { graph, steps: parts.iter().map(step).collect(), values: vec![0; parts.len()] }
    }

    pub fn value(&mut self, sample: &Sample, point: &Point) -> i128 {
        burn(Work::SampleValue, self.steps.len() as u64);
        for (place, step) in self.steps.iter().enumerate() {
            self.values[place] = self.of_step(step, sample, point);
        }
        self.values[self.values.len() - 1]
    }

    /// For a term with no ghost. A size within it is shrunk as the sample's run has shrunk it.
    pub fn column(
        graph: &Flowgraph,
        vocabulary: &Vocabulary,
        term: Term,
        samples: &[Sample],
    ) -> Vec<i128> {
        let constant = small(&logic::term::Polynomial::of(term).constant).unwrap_or(0);
        let mut evaluator = Evaluator::new(graph, vocabulary, term);
        let shrinkage = |sample: &Sample| sample.shrunk(constant) - constant;
        samples.iter().map(|it| evaluator.value(it, &[0; 5]).wrapping_add(shrinkage(it))).collect()
    }

    fn of_step(&self, step: &Step, sample: &Sample, point: &Point) -> i128 {
        let at = |place: usize| self.values[step.operands[place]];
        let mut operands = step.operands.iter().map(|&place| self.values[place]);
        let number = |value| small(value).unwrap_or(0);
        match (step.term.op(), step.source) {
            (_, Some(Source::Ghost(place))) => point[place],
            (Op::Apply(_), Some(Source::Variable(Meaning::Now(array)))) => {
                sample.cell(self.graph, array, [at(0), at(1)])
            }
            (_, Some(Source::Variable(Meaning::Now(variable)))) => sample.scalars[variable.index()],
            (_, Some(Source::Variable(Meaning::Before(variable)))) => {
                sample.before[variable.index()]
            }
            (Op::Int(value), _) => number(value),
            (Op::Bool(holds), _) => (*holds).into(),
            (Op::Sum { coefficients, constant, denominator }, _) => {
                let parts =
                    coefficients.iter().zip(operands).map(|(c, it)| number(c).wrapping_mul(it));
                let total = parts.fold(number(constant), i128::wrapping_add);
                if denominator.is_one() { total } else { total / number(denominator).max(1) }
            }
            (Op::Product, _) => operands.fold(1, i128::wrapping_mul),
            (Op::Div, _) => at(0).checked_div_euclid(at(1)).unwrap_or(0),
            (Op::Mod, _) => at(0).checked_rem_euclid(at(1)).unwrap_or(at(0)),
            (Op::Wrap(ty), _) => ty.wrap_word(at(0)),
            (Op::Bits(BitOp::And, _), _) => at(0) & at(1),
            (Op::Bits(BitOp::Or, _), _) => at(0) | at(1),
            (Op::Bits(BitOp::Xor, _), _) => at(0) ^ at(1),
            (Op::Ite, _) => at(if at(0) != 0 { 1 } else { 2 }),
            (Op::NonNegative, _) => (at(0) >= 0).into(),
            (Op::Zero | Op::Not, _) => (at(0) == 0).into(),
            (Op::And, _) => operands.all(|holds| holds != 0).into(),
            (Op::Or, _) => operands.any(|holds| holds != 0).into(),
            // No guess has any other part.
            _ => 0,
        }
    }
}
