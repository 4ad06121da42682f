//! Candidate invariants for each loop: from the tests that follow its head, from what keeps the
//! targets away, and from templates (intervals, congruences, orders, polynomial equalities). Only
//! those that all sampled runs satisfy are kept.

use super::equalities::equalities;
use super::samples::samples;
use crate::flowgraph::{
    Flow, Flowgraph, Liveness, LoopId, LoopRule, NodeId, Path, State, VarId, Walk,
};
use base::Budget;
use base::numbers::{Int, gcd};
use logic::term::{Model, Op, Role, Substitution, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Guesses {
    /// The symbol that stands for each variable.
    pub symbols: Vec<Symbol>,
    formulas: FxHashMap<LoopId, Vec<Term>>,
}

const MOST_VARIABLES: usize = 14;
const MOST_GUESSES: usize = 150;
const MOST_PAIRED: usize = 24;
const HIGHEST_DEGREE: usize = 6;

impl Guesses {
    /// With `wide`, also disjunctions of two tests, and bounds on sums and differences.
    pub fn new(graph: &Flowgraph, slice: &Liveness, wide: bool, budget: &Budget) -> Self {
        let program = &graph.program;
        let symbols: Vec<_> = (0..program.variables.len())
            .map(|at| program.fresh(VarId::new(at), Role::Placeholder))
            .collect();
        let scalars = |id: LoopId| {
            slice
                .at(graph.loops[id].head)
                .iter()
                .copied()
                .filter(|&variable| program[variable].array.is_none())
                .collect::<Vec<_>>()
        };
        let variables: FxHashMap<_, _> = graph
            .loops
            .ids()
            .filter(|&id| slice.is_relevant(graph.loops[id].head))
            .map(|id| (id, scalars(id)))
            .collect();
        let rows = samples(graph, &variables, &budget.third());
        let mut formulas = FxHashMap::default();
        for (&id, variables) in variables.iter().take_while(|_| !budget.is_spent()) {
            let own: Vec<_> = variables.iter().map(|variable| symbols[variable.index()]).collect();
            let changed: Vec<_> = variables
                .iter()
                .filter(|variable| graph.loops[id].writes.contains(variable))
                .map(|variable| symbols[variable.index()])
                .collect();
            let rows = rows.get(&id).map_or(&[][..], Vec::as_slice);
            let (tests, mut guesses) = from_code(graph, slice, id, &symbols, &own);
            let mut positions: Vec<_> = (0..own.len())
                .filter(|&at| {
                    !program.sources.iter().any(|source| source.position == variables[at])
                })
                .collect();
            positions.sort_by_key(|&at| !program[variables[at]].declared);
            positions.truncate(MOST_VARIABLES);
            positions.sort_by_key(|&at| changed.contains(&own[at]));
            let terms: Vec<Term> = positions.iter().map(|&at| own[at].into()).collect();
            let columns: Vec<Vec<i128>> =
                rows.iter().map(|row| positions.iter().map(|&at| row[at]).collect()).collect();
            guesses.extend(if rows.is_empty() {
                Vec::new()
            } else {
                equalities(
                    &terms,
                    &columns,
                    if program.multiplies() { HIGHEST_DEGREE } else { 1 + usize::from(wide) },
                )
            });
            guesses.extend(
                tests
                    .iter()
                    .flat_map(|&test| variants(test))
                    .chain(templates(&terms, &columns, wide)),
            );
            let mut judge = Judge::new(&own, rows);
            guesses.retain(|guess| {
                guess.mentions_any(|symbol| changed.contains(&symbol))
                    && judge.failures(*guess, 1).is_empty()
            });
            guesses.extend(if wide { judge.disjunctions(&tests, &changed) } else { Vec::new() });
            let mut seen = FxHashSet::default();
            guesses.retain(|&guess| seen.insert(guess));
            guesses.truncate(MOST_GUESSES);
            tracing::debug!(line = graph.loops[id].span.line, samples = rows.len(), ?guesses);
            formulas.insert(id, guesses);
        }
        Self { symbols, formulas }
    }

    /// Each guess about a loop, as it stands and as said of a state.
    pub fn about(&self, graph: &Flowgraph, id: LoopId, state: &State) -> Vec<(Term, Term)> {
        let live = graph
            .live
            .at(graph.loops[id].head)
            .iter()
            .filter(|&&variable| graph.program[variable].array.is_none());
        let mut values = Substitution::of(live.map(|&variable| {
            (self.symbols[variable.index()], state.get(&graph.symbols, variable))
        }));
        self.formulas
            .get(&id)
            .into_iter()
            .flatten()
            .map(|&guess| (guess, values.apply(guess)))
            .collect()
    }
}

/// Guesses need not be sound, so this takes a loop for one pass of its body.
struct OnePass;

impl LoopRule for OnePass {
    fn cross(&mut self, walk: &mut Walk, id: LoopId, flow: Flow) -> Vec<(NodeId, Flow)> {
        walk.iteration(id, flow, self).1
    }
}

/// The comparisons that follow a loop's head, and formulas that would keep the targets away.
fn from_code(
    graph: &Flowgraph,
    slice: &Liveness,
    id: LoopId,
    symbols: &[Symbol],
    own: &[Symbol],
) -> (Vec<Term>, Vec<Term>) {
    let head = graph.loops[id].head;
    let mut walk = Walk::new(graph, slice);
    let mut state = State::default();
    for &variable in slice.at(head).iter() {
        state.set(variable, symbols[variable.index()].into());
    }
    let around: Vec<_> = std::iter::successors(Some(id), |&inner| graph.loops[inner].parent)
        .map(|id| graph.loops[id].head)
        .collect();
    let ends = walk.spread(
        head,
        Flow { path: Path::default(), state },
        &|node| around.contains(&node),
        &mut OnePass,
    );
    for (node, flow) in ends.into_iter().filter(|(node, _)| *node != head) {
        walk.spread(node, flow, &|node| around.contains(&node), &mut OnePass);
    }
    let is_own = |formula: &Term| {
        formula.size() < 400 && !formula.mentions_any(|symbol| !own.contains(&symbol))
    };
    let mut tests = Term::subterms(&walk.tests.iter().map(|test| test.holds).collect::<Vec<_>>());
    tests.retain(|test| matches!(test.op(), Op::Zero | Op::NonNegative) && is_own(test));
    let mut away = Vec::new();
    for arrival in &walk.arrivals {
        let literals: Vec<_> = arrival.path.since(0).into_iter().filter(is_own).collect();
        away.extend(
            [1, 2, literals.len()]
                .map(|count| !Term::all(literals.iter().rev().take(count).copied())),
        );
    }
    (tests, away)
}

/// A comparison, its negation, and each loosened by a step.
fn variants(test: Term) -> Vec<Term> {
    let sum = test.arg(0);
    match test.op() {
        Op::Zero if sum.any(|part| *part.op() == Op::Product) => vec![test],
        Op::Zero => vec![test, !test, sum.at_least(0), sum.at_most(0)],
        _ => vec![test, !test, sum.at_least(-1), sum.at_most(0), sum.at_least(-2), sum.at_most(1)],
    }
}

fn templates(variables: &[Term], rows: &[Vec<i128>], wide: bool) -> Vec<Term> {
    const SMALL: i128 = 16;
    let mut found = Vec::new();
    let mut bound = |term: Term, values: Vec<i128>, with_constants: bool| {
        for sign in [1, -1] {
            let least = values
                .iter()
                .map(|value| value.saturating_mul(sign))
                .min()
                .filter(|least| with_constants && least.unsigned_abs() <= SMALL as u128);
            found
                .extend(least.into_iter().chain([0, 1]).map(|least| (term * sign).at_least(least)));
        }
        let modulus = values
            .iter()
            .fold(Int::ZERO, |common, value| gcd(&common, &(Int::from(*value) - values[0])));
        let moduli = if values.is_empty() {
            vec![2.into()]
        } else {
            Vec::from_iter((with_constants && modulus > Int::ONE).then_some(modulus))
        };
        found.extend(moduli.into_iter().map(|modulus| {
            (term - values.first().copied().unwrap_or(0)).modulo(Term::int(modulus)).equals(0)
        }));
    };
    for (first, &a) in variables.iter().enumerate() {
        bound(a, rows.iter().map(|row| row[first]).collect(), true);
    }
    if wide || variables.len() <= 5 {
        for (first, &a) in variables.iter().enumerate() {
            for (second, &b) in variables.iter().enumerate().take(first) {
                bound(
                    a - b,
                    rows.iter().map(|row| row[first].wrapping_sub(row[second])).collect(),
                    wide,
                );
                if wide && variables.len() <= 5 {
                    bound(
                        a + b,
                        rows.iter().map(|row| row[first].wrapping_add(row[second])).collect(),
                        true,
                    );
                }
            }
        }
    }
    found
}

/// Evaluates guesses on the samples.
struct Judge(Vec<(Model, FxHashMap<Term, Int>)>);

impl Judge {
    fn new(symbols: &[Symbol], rows: &[Vec<i128>]) -> Self {
        let known = |row: &Vec<i128>| {
            symbols.iter().zip(row).map(|(&symbol, &value)| (symbol.into(), value.into())).collect()
        };
        Self(rows.iter().map(|row| (Model::default(), known(row))).collect())
    }

    fn failures(&mut self, guess: Term, most: usize) -> Vec<usize> {
        let fails = |(at, (model, known)): (usize, &mut (Model, _))| {
            model.evaluate(guess, known).is_some_and(|value| value.is_zero()).then_some(at)
        };
        self.0.iter_mut().enumerate().filter_map(fails).take(most).collect()
    }

    /// Pairs of tests that each fail on some sample, and never on the same.
    fn disjunctions(&mut self, tests: &[Term], changed: &[Symbol]) -> Vec<Term> {
        let literals = tests.iter().take(MOST_PAIRED).flat_map(|&test| {
            variants(test).into_iter().take(4).map(move |literal| (test, literal))
        });
        let mut failing: Vec<_> = literals
            .map(|(test, literal)| (test, literal, self.failures(literal, usize::MAX)))
            .collect();
        failing.retain(|(.., failures)| !failures.is_empty() || self.0.len() < 20);
        let mut found = Vec::new();
        for (place, (test, a, ours)) in failing.iter().enumerate() {
            let partners = failing[..place].iter().filter(|(other, _, theirs)| {
                other != test && !theirs.iter().any(|at| ours.binary_search(at).is_ok())
            });
            found.extend(
                partners
                    .map(|(_, b, _)| *a | *b)
                    .filter(|either| either.mentions_any(|symbol| changed.contains(&symbol))),
            );
        }
        found
    }
}
