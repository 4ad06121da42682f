//! Leaps over nested loops whose bounds are inputs, such as the rows and columns of an image.
//!
//! Such a loop has no one lap to repeat. So the run is steered: where one side of a branch leads to no open
//! target, it takes the other. A few steered runs with small bounds show each test on the way as a
//! polynomial in the bounds, and the solver makes them all hold. One more steered run, with those bounds,
//! says what each of the other inputs must be.

use super::local::Problem;
use super::path::turns;
use crate::Ledger;
use crate::evidence::Confirmer;
use base::numbers::{Cells, small};
use base::{Budget, Fuel};
use fastrand::Rng;
use logic::solver::{Answer, Solver};
use logic::term::{Role, Symbol, Term};
use module::{
    Compare, Function, Input, Instruction, Module, Point, Sequence, SourceId, Step, TargetId,
    ValueType,
};
use run::{Counter, End, Gate, Steering, Trace};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const FOR_THE_BOUNDS: Fuel = Fuel::milli(500);

struct Sizer<'a> {
    confirmer: Confirmer<'a>,
    /// For each function and node, whether an open target may follow.
    is_hopeful: Vec<Vec<bool>>,
    /// The whole numbers that are read once.
    bounds: Vec<SourceId>,
    budget: Budget,
}

type Gates = BTreeMap<Point, Gate>;

/// The bounds of the short runs start here, past the cases of a first and a last lap.
const BASE: i128 = 5;
const LARGEST: i128 = 1 << 20;
const MOST_BOUNDS: usize = 4;
const SHORT_RUN: u64 = 50_000;
const LONG_RUN: u64 = 1 << 21;

/// Hands in the input, if it finds one.
pub fn search_by_sizes(
    module: &Module,
    ledger: &dyn Ledger,
    solver: &mut Solver,
    budget: &Budget,
) -> Option<()> {
    let mut confirmer = Confirmer::new(module, ledger, budget);
    let is_hopeful = hopeful_nodes(module, confirmer.open());
    let mut sizer = Sizer { confirmer, is_hopeful, bounds: Vec::new(), budget: budget.clone() };
    sizer.find_bounds()?;
    let sizes = sizer.solve(solver)?;
    let mut input = sizer.input(&sizes);
    let trace = sizer.steer(&input, LONG_RUN)?;
    fill_in(&mut input, &trace);
    let run = sizer.confirmer.run(&input, 2 * LONG_RUN, budget);
    sizer.confirmer.consider(&input, &run, "laps");
    Some(())
}

impl Sizer<'_> {
    fn find_bounds(&mut self) -> Option<()> {
        let module = self.confirmer.machine.module;
        let is_whole =
            |source: &SourceId| matches!(module[*source].ty, ValueType::Int(ty) if ty.bits > 1);
        self.bounds = module
            .source_ids()
            .filter(|&it| is_whole(&it) && module[it].kind.is_chosen())
            .collect();
        self.steer(&self.input(&vec![0; self.bounds.len()]), SHORT_RUN)?;
        let reads: Vec<_> = self.confirmer.machine.reads().collect();
        self.bounds.retain(|&source| reads.contains(&(source, 1)));
        (1..=MOST_BOUNDS).contains(&self.bounds.len()).then_some(())
    }

    /// Each bound lies so far above [`BASE`].
    fn input(&self, sizes: &[i128]) -> Input {
        let streams = self
            .bounds
            .iter()
            .zip(sizes)
            .map(|(&source, size)| (source, Cells::listed(vec![BASE + size])));
        Input { streams: streams.collect(), ..Input::default() }
    }

    /// `None` unless it comes to a target.
    fn steer(&mut self, input: &Input, steps: u64) -> Option<Trace> {
        let module = self.confirmer.machine.module;
        let wanted = |Point { function, node }: Point| {
            let Step::Branch(_, then, otherwise) = module[function][node].step else { return None };
            let is_hopeful = &self.is_hopeful[function.index()];
            (is_hopeful[then.index()] != is_hopeful[otherwise.index()])
                .then(|| is_hopeful[then.index()])
        };
        let steering = Steering { wanted: &wanted, fixed: &self.bounds };
        let (run, trace) = self.confirmer.machine.steer(input, steps, &steering, &self.budget);
        matches!(run.end, End::Target(_)).then_some(trace)
    }

    /// With these bounds one greater for each time that they are listed.
    fn gates(&mut self, raised: &[usize]) -> Option<Gates> {
        let mut sizes = vec![0; self.bounds.len()];
        for &bound in raised {
            sizes[bound] += 1;
        }
        Some(self.steer(&self.input(&sizes), SHORT_RUN)?.gates)
    }

    fn solve(&mut self, solver: &mut Solver) -> Option<Vec<i128>> {
        let count = self.bounds.len();
        let sizes: Vec<Term> =
            (0..count).map(|_| Symbol::natural("size", Role::Input).into()).collect();
        let mut samples = FxHashMap::from_iter([(Vec::new(), self.gates(&[])?)]);
        for first in 0..count {
            for raised in
                [vec![first]].into_iter().chain((first..count).map(|second| vec![first, second]))
            {
                samples.insert(raised.clone(), self.gates(&raised)?);
            }
        }
        let mut formulas: Vec<_> = sizes.iter().map(|size| size.at_most(LARGEST)).collect();
        for (point, gate) in &samples[&Vec::new()] {
            let at = |raised: &[usize]| Some(samples[raised].get(point)?.difference);
            formulas.extend(
                twice_the_polynomial(&sizes, at).map(|difference| passes(gate, difference)),
            );
        }
        let Answer::Sat(mut solution) =
            solver.decide(&formulas, &self.budget.at_most(FOR_THE_BOUNDS))
        else {
            return None;
        };
        sizes.into_iter().map(|size| small(&solution.value(size)?)).collect()
    }
}

/// Of degree two, by Newton's forward differences.
fn twice_the_polynomial(sizes: &[Term], at: impl Fn(&[usize]) -> Option<i128>) -> Option<Term> {
    let at = |raised: &[usize]| at(raised).map(Term::int);
    let mut sum = at(&[])? * Term::int(2);
    for (first, &x) in sizes.iter().enumerate() {
        sum = sum + (at(&[first])? - at(&[])?) * x * Term::int(2);
        for (second, &y) in sizes.iter().enumerate().skip(first) {
            let bend = at(&[first, second])? - at(&[first])? - at(&[second])? + at(&[])?;
            sum = sum
                + bend
                    * if first == second { x * (x - Term::int(1)) } else { x * y * Term::int(2) };
        }
    }
    Some(sum)
}

fn passes(gate: &Gate, difference: Term) -> Term {
    let holds = match gate.op {
        Compare::Equal => difference.equals(0),
        Compare::NotEqual => !difference.equals(0),
        Compare::Less => difference.below(0),
        Compare::AtMost => difference.at_most(0),
    };
    if gate.wanted { holds } else { !holds }
}

/// Changes the input so that the tests which were steered go that way by themselves.
fn fill_in(input: &mut Input, trace: &Trace) {
    let mut random = Rng::with_seed(0);
    let mut last = FxHashMap::<Counter, i128>::default();
    let mut lists = BTreeMap::<Sequence, Vec<i128>>::new();
    for test in &trace.tests {
        let Some(&id) = trace.leaves(test.condition).last() else { continue };
        let known =
            last.get(&test.branch).copied().filter(|&value| turns(trace, test, &[(id, value)]));
        let problem = Problem { trace, test, leaves: vec![id], earlier: Vec::new() };
        let value = known.or_else(|| Some(problem.solve(&mut random).faithful?.first()?.1));
        let (Some(value), Some(leaf)) = (value, trace.leaf(id)) else { continue };
        last.insert(test.branch, value);
        let list = lists.entry(leaf.sequence).or_default();
        list.resize(list.len().max(leaf.index + 1), 0);
        list[leaf.index] = value;
    }
    for (sequence, list) in lists {
        match sequence {
            Sequence::Stream(source) => input.streams.insert(source, Cells::compressed(&list)),
            Sequence::Column(column) => input.columns.insert(column, Cells::compressed(&list)),
        };
    }
}

/// A return is hopeful if the node after any call of its function is.
fn hopeful_nodes(module: &Module, open: &[TargetId]) -> Vec<Vec<bool>> {
    let mut is_hopeful: Vec<_> =
        module.functions.iter().map(|it| vec![false; it.nodes.len()]).collect();
    // For each function, whether it holds a target or calls one that does.
    let mut has_target = vec![false; module.functions.len()];
    let mut returns_to_hope = vec![false; module.functions.len()];
    for counts_returns in [false, true] {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for own in module.function_ids() {
                let function = &module[own];
                let id = own.index();
                for node in function.node_ids().rev() {
                    let step = &function[node].step;
                    let is_followed = step.successors().any(|next| is_hopeful[id][next.index()]);
                    let mut is_own =
                        counts_returns && matches!(step, Step::Return) && returns_to_hope[id];
                    is_own |= matches!(step.instruction(), Some(Instruction::Target(it)) if open.contains(it));
                    for callee in module.callees(own, node) {
                        let callee = callee.index();
                        is_own |= has_target[callee];
                        has_changed |=
                            is_followed && !std::mem::replace(&mut returns_to_hope[callee], true);
                    }
                    has_changed |= (is_own || is_followed)
                        && !std::mem::replace(&mut is_hopeful[id][node.index()], true);
                }
                has_target[id] |= !counts_returns && is_hopeful[id][Function::ENTRY.index()];
            }
        }
    }
    is_hopeful
}
