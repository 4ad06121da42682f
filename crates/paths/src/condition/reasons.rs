//! Why a condition is unsatisfiable, from its unsatisfiable core.

use super::{Detail, NecessaryCondition, Refuted, Wording};
use crate::flowgraph::{Flowgraph, NodeId, Program, Span, Step, TargetId, Test, VarId};
use crate::summary::Crossing;
use base::Budget;
use logic::solver::{Solver, symbols_of};
use logic::term::{Op, Role, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// Line zero where it has no place. The text names the place too.
    pub span: Span,
    pub text: String,
}

pub(super) const MOST_REMARKS: usize = 6;

impl NecessaryCondition {
    /// The few facts behind a refutation, and a warning where they are assumptions alone.
    pub fn reasons(
        &self,
        graph: &Flowgraph,
        refuted: &Refuted,
        solver: &mut Solver,
        budget: &Budget,
    ) -> (Vec<Remark>, Vec<Remark>) {
        let query = &refuted.0;
        let core = solver
            .core(&query.lemmas, &query.formulas, budget)
            .unwrap_or_else(|| (0..query.formulas.len()).collect());
        let (mut tests, mut loops) = (Vec::new(), Vec::new());
        for place in core {
            match query.origins[place] {
                Some(fact) if fact.excludes.is_some() => {}
                Some(fact) => loops.push(fact.node),
                None => {
                    let literals = Term::subterms_within(&[query.formulas[place]], |part| {
                        part.is_formula()
                            && part.args().first().is_some_and(|first| first.is_formula())
                    });
                    let of_test = |literal: Term| {
                        self.tests.iter().rev().find_map(|test| {
                            [true, false]
                                .into_iter()
                                .find(|&side| {
                                    literal == if side { test.holds } else { !test.holds }
                                })
                                .map(|side| (test, side))
                        })
                    };
                    tests.extend(
                        of_test(query.formulas[place])
                            .map_or_else(|| literals.into_iter().rev().find_map(of_test), Some),
                    );
                }
            }
        }
        tests.sort_by_key(|(test, _)| test.node);
        let warnings = Vec::from_iter(self.contradiction(graph, &tests, refuted.nodes()));
        let induction = query.induction.map(|size| Remark {
            span: Span::default(),
            text: format!("by induction on {0}, it is not reached with {0} - 1", size.name()),
        });
        (induction.into_iter().chain(self.argument(graph, &tests, &loops)).collect(), warnings)
    }

    /// Why no backbone comes to a target: a test on the way has one outcome only.
    pub fn dead_end(&self, graph: &Flowgraph, target: TargetId) -> (Vec<Remark>, Vec<Remark>) {
        let distances = graph.program.distances(|step| step.target() == Some(target));
        let closed_side = |test: &'_ Test| {
            let Step::Branch(_, then, otherwise) = graph.program[test.node].step else {
                return None;
            };
            let side = test.holds.is_false();
            distances[if side { then } else { otherwise }.index()]
                .filter(|_| test.holds.args().is_empty())
                .map(|distance| (distance, side))
        };
        let nearest = self
            .tests
            .iter()
            .filter_map(|test| Some((closed_side(test)?, test)))
            .min_by_key(|((distance, _), _)| *distance);
        let tests = Vec::from_iter(nearest.map(|((_, side), test)| (test, side)));
        let nodes: Vec<_> = graph
            .program
            .node_ids()
            .filter(|&node| graph.program[node].step.target() == Some(target))
            .collect();
        (
            self.argument(graph, &tests, &[]),
            Vec::from_iter(self.contradiction(graph, &tests, &nodes)),
        )
    }

    /// What the loops leave, what the earlier tests say, and the last test, which then cannot go its way.
    fn argument(
        &self,
        graph: &Flowgraph,
        tests: &[(&Test, bool)],
        heads: &[NodeId],
    ) -> Vec<Remark> {
        let program = &graph.program;
        let wording = Wording::new(graph);
        let tests = &tests[tests.len().saturating_sub(MOST_REMARKS)..];
        let values: Vec<Term> = tests
            .iter()
            .flat_map(|(test, _)| {
                variables(graph, test)
                    .into_iter()
                    .map(|variable| test.state.get(&graph.symbols, variable))
            })
            .collect();
        let is_used = |crossing: &&Crossing| {
            let counters =
                crossing.counters.iter().map(|(total, _)| *total).chain([crossing.count]);
            heads.contains(&graph.loops[crossing.id].head)
                || counters.filter_map(Term::as_symbol).any(|counter| {
                    counter.role() == Role::Counter
                        && values.iter().any(|value| value.mentions(counter))
                })
                || crossing.state.iter().any(|state| {
                    state.changes()
                        && values.contains(&state.value)
                        && graph.loops[crossing.id].head < tests[tests.len() - 1].0.node
                })
        };
        let mut remarks: Vec<_> = self
            .crossings
            .iter()
            .filter(is_used)
            .take(MOST_REMARKS)
            .filter_map(|crossing| after_loop(graph, &wording, crossing))
            .collect();
        for (place, (test, side)) in tests.iter().enumerate() {
            let span = program[test.node].span;
            let formula = if *side { test.holds } else { !test.holds };
            let is_short = !formula.args().is_empty() && formula.size() < 40;
            let meaning = (is_short && wording.is_plain(formula)).then(|| wording.text(formula));
            let source = program.text(span).filter(|text| text.len() < 100);
            let claim = match (&source, &meaning) {
                (Some(source), Some(meaning)) if source != meaning && place + 1 < tests.len() => {
                    format!("`{source}` is {side}, that is, {meaning}")
                }
                (Some(source), _) if place + 1 < tests.len() => format!("`{source}` is {side}"),
                (Some(source), Some(meaning)) if source != meaning => {
                    format!("`{source}` cannot be {side}, which would need {meaning}")
                }
                (Some(source), _) => format!("`{source}` cannot be {side}"),
                (None, Some(meaning)) if place + 1 < tests.len() => meaning.clone(),
                (None, Some(meaning)) => format!("{meaning} cannot hold"),
                (None, None) => continue,
            };
            let lead = if place + 1 == tests.len() && !remarks.is_empty() { "so " } else { "" };
            let text = format!("{lead}at {}, {claim}", program.place(span));
            remarks.push(Remark { span: program.seen(span), text });
        }
        remarks.dedup();
        remarks
    }

    /// Where each test in the argument is one whose other side ends the execution without reaching
    /// anything, no execution gets past them: the assumptions contradict each other.
    fn contradiction(
        &self,
        graph: &Flowgraph,
        tests: &[(&Test, bool)],
        nodes: &[NodeId],
    ) -> Option<Remark> {
        let program = &graph.program;
        let &(last, side) = tests.last()?;
        let is_assumption = |(test, side): &(&Test, bool)| {
            let Step::Branch(_, then, otherwise) = program[test.node].step else { return false };
            let mut straight = straight_from(program, if *side { otherwise } else { then }).take(8);
            let ends = straight.try_fold(false, |_, node| {
                program[node]
                    .step
                    .target()
                    .is_none()
                    .then_some(matches!(program[node].step, Step::Halt))
            });
            ends == Some(true) && graph.loops.innermost(test.node).is_none()
        };
        // The target's own `if` also has nothing on its other side; an assumption has more code after it.
        let Step::Branch(_, then, otherwise) = program[last.node].step else { return None };
        let after = straight_from(program, if side { then } else { otherwise })
            .find(|&node| program[node].step.instruction().is_none() || nodes.contains(&node))?;
        let has_more = matches!(program[after].step, Step::Branch(..))
            && program[after].span.line != program[last.node].span.line;
        let span = program.seen(program[last.node].span);
        (has_more && tests.iter().all(is_assumption)).then(|| Remark {
            span,
            text: format!(
                "no execution gets past {}: the assumptions up to there contradict each other",
                program.place(span)
            ),
        })
    }
}

/// The nodes from one on, up to the first that branches or ends.
fn straight_from(program: &Program, node: NodeId) -> impl Iterator<Item = NodeId> {
    let next =
        |&node: &NodeId| if let Step::Do(_, next) = program[node].step { Some(next) } else { None };
    std::iter::successors(Some(node), next).take(program.nodes.len())
}

fn variables(graph: &Flowgraph, test: &Test) -> Vec<VarId> {
    let mut variables = Vec::new();
    for expr in graph.program[test.node].step.expressions().iter() {
        expr.add_variables(&mut variables);
    }
    variables
}

fn after_loop(graph: &Flowgraph, wording: &Wording, crossing: &Crossing) -> Option<Remark> {
    let program = &graph.program;
    let span = graph.loops[crossing.id].span;
    // A library model's own variables mean nothing to the user.
    let is_users =
        |variable: VarId| !program.is_in_library(span) || program[variable].array.is_some();
    let shown: Vec<_> = crossing
        .state
        .iter()
        .filter(|state| {
            !state.is_lost
                && state.changes()
                && wording.is_shown(state.variable)
                && is_users(state.variable)
                && state.value.size() < 80
                && wording.is_plain_value(state.variable, state.value)
        })
        .take(4)
        .collect();
    let mut claims: Vec<_> = shown
        .iter()
        .map(|state| wording.equation(state.variable, state.value))
        .map(|(name, value)| format!("{name} = {value}"))
        .collect();
    let mut counters: Vec<_> = shown
        .iter()
        .flat_map(|state| symbols_of(state.value).to_vec())
        .filter(|symbol| symbol.role() == Role::Counter && symbol.arity() == 0)
        .map(|symbol| symbol.name())
        .collect();
    counters.sort_unstable();
    counters.dedup();
    if let (Some(last), false) = (claims.last_mut(), counters.is_empty()) {
        *last += &format!(" for some {} ≥ 0", counters.join(", "));
    }
    let mut invariants = crossing.invariants.clone();
    invariants.retain(|&invariant| !program.is_in_library(span) && wording.is_plain(invariant));
    invariants.sort_by_key(|invariant| {
        (*invariant.op() != Op::Zero, std::cmp::Reverse(symbols_of(*invariant).len()))
    });
    claims.extend(
        invariants.iter().take(4).map(|&invariant| format!("always {}", wording.text(invariant))),
    );
    if claims.is_empty() {
        claims.extend(
            wording
                .lines(&crossing.looping, Detail::Plain)
                .into_iter()
                .filter(|line| line.len() < 120)
                .take(2),
        );
    }
    (!claims.is_empty()).then(|| Remark {
        span: program.seen(span),
        text: format!("after {}, {}", program.loop_name(span), claims.join(", ")),
    })
}
