//! Takes a walk across a loop: κ whole iterations in closed form, and then the last, partial one.

use super::folds::Folded;
use super::looping::LoopingCondition;
use super::trip_count::TripCount;
use super::{Iteration, Recurrence, Summaries, Tools, rules};
use crate::flowgraph::{Flow, LoopId, LoopRule, NodeId, Path, VarId, Walk};
use crate::invariant::Guesses;
use base::numbers::Int;
use logic::term::{Mark, Op, Role, Substitution, Symbol, Term};

pub struct Summariser<'a> {
    pub tools: Tools<'a>,
    /// When present, those that are inductive join the looping conditions.
    pub guesses: Option<&'a Guesses>,
    /// Whether loops get no summaries, but only their invariants.
    pub is_forgetful: bool,
    /// How many more iterations may be unrolled.
    pub unrolling: usize,
    pub has_unrolled: bool,
    /// Each time that the outermost walk crossed a loop.
    pub crossings: Vec<Crossing>,
    pub(super) too_long: Vec<LoopId>,
    /// Those of the outermost loops so far.
    folded: Vec<Folded>,
    /// What holds where the innermost walk began.
    context: Vec<Term>,
    depth: usize,
}

#[derive(Clone)]
pub struct Crossing {
    pub id: LoopId,
    pub count: Term,
    pub counters: Vec<(Term, Term)>,
    pub state: Vec<IteratedState>,
    pub looping: Vec<Term>,
    /// In the symbols of the guesses.
    pub invariants: Vec<Term>,
}

/// What a walk through a loop's body has found.
struct Walked {
    iteration: Iteration,
    /// The guesses that it keeps.
    invariants: Vec<Term>,
    has_target: bool,
}

/// A variable after the counted iterations.
#[derive(Clone)]
pub struct IteratedState {
    pub variable: VarId,
    pub value: Term,
    pub rule: &'static str,
    pub is_lost: bool,
    /// Its start and its step, where both are constants.
    pub linear: Option<(Int, Int)>,
}

impl IteratedState {
    pub fn changes(&self) -> bool {
        self.rule != super::rules::UNCHANGED
    }
}

/// Each level of nesting doubles the walks; past this depth a loop's writes are forgotten.
const DEEPEST: usize = 7;
/// A question takes only this many of the facts before it, so that a long program costs linear time.
const RECENT_FACTS: usize = 60;
const MOST_FOLDS: usize = 4;

impl<'a> Summariser<'a> {
    pub fn new(tools: Tools<'a>) -> Self {
        Self {
            tools,
            guesses: None,
            is_forgetful: false,
            unrolling: 0,
            has_unrolled: false,
            crossings: Vec::new(),
            too_long: Vec::new(),
            folded: Vec::new(),
            context: Vec::new(),
            depth: 0,
        }
    }

    /// The loop's iteration with its recurrences solved.
    fn iterated(&mut self, walk: &Walk, id: LoopId, flow: &Flow, changed: &[VarId]) -> Walked {
        let (program, symbols) = (&walk.graph.program, &walk.graph.symbols);
        let facts = walk
            .facts
            .iter()
            .rev()
            .filter(|fact| fact.excludes.is_none())
            .map(|fact| fact.formula)
            .take(RECENT_FACTS);
        let mut context: Vec<_> =
            facts.chain(flow.path.newest_first().take(4 * RECENT_FACTS)).collect();
        context.reverse();
        context.splice(..0, self.context.iter().copied());
        let mut start = Flow { path: Path::default(), state: flow.state.clone() };
        let recurrence = |&variable: &VarId| {
            let placeholder = program.fresh(variable, Role::Placeholder);
            let entry = flow.state.get(symbols, variable);
            start.state.set(variable, placeholder.into());
            Recurrence {
                variable: Some(variable),
                ty: program[variable].ty,
                placeholder,
                entry,
                next: placeholder.into(),
            }
        };
        let recurrences: Vec<_> = changed.iter().map(recurrence).collect();
        let mut guesses = self
            .guesses
            .map(|guesses| guesses.about(walk.graph, id, &start.state))
            .unwrap_or_default();
        let is_nest = walk.graph.loops[id]
            .nodes
            .iter()
            .any(|&node| walk.graph.loops.innermost(node) != Some(id));
        // Inner loops may need the outer invariants. They are assumed, until all that were are proved.
        if is_nest && !guesses.is_empty() {
            let mut at_entry =
                Substitution::of(recurrences.iter().map(|open| (open.placeholder, open.entry)));
            let mut holds = self
                .tools
                .consequences(
                    &context,
                    &guesses.iter().map(|guess| at_entry.apply(guess.1)).collect::<Vec<_>>(),
                )
                .into_iter();
            guesses.retain(|_| holds.next() == Some(true));
        }
        loop {
            let formulas: Vec<_> = guesses.iter().map(|guess| guess.1).collect();
            let Walked { mut iteration, has_target, .. } = self.walked(
                walk,
                id,
                &start,
                recurrences.clone(),
                &context,
                if is_nest { &formulas } else { &[] },
            );
            if self.is_forgetful {
                rules::forget(&mut iteration);
            } else {
                rules::solve(&mut iteration, &mut self.tools);
            }
            if formulas.is_empty() || !is_nest && !iteration.has_lost_precision() {
                return Walked { iteration, invariants: Vec::new(), has_target };
            }
            let mut kept = iteration.strengthen(&formulas, &mut self.tools).into_iter();
            guesses.retain(|_| kept.next() == Some(true));
            if !is_nest || guesses.len() == formulas.len() {
                let invariants = guesses.into_iter().map(|guess| guess.0).collect();
                return Walked { iteration, invariants, has_target };
            }
        }
    }

    fn walked(
        &mut self,
        walk: &Walk,
        id: LoopId,
        start: &Flow,
        mut open: Vec<Recurrence>,
        context: &[Term],
        assumed: &[Term],
    ) -> Walked {
        let mark = Mark::now();
        let mut inner = Walk::new(walk.graph, walk.slice);
        let crossed = self.crossings.len();
        let outer = std::mem::replace(&mut self.context, [context, assumed].concat());
        let (back, exits) = inner.iteration(id, start.clone(), self);
        self.context = outer;
        self.crossings.truncate(crossed);
        if let Some(back) = &back {
            for open in open.iter_mut() {
                open.next = open
                    .variable
                    .map_or(open.next, |variable| back.state.get(&walk.graph.symbols, variable))
            }
        }
        let guard = back.map_or(Term::bool(false), |back| back.path.term());
        let mut iteration =
            Iteration::new(open, guard, context.to_vec(), &format!("t{}", id.number()));
        iteration.exits = exits.iter().map(|(_, exit)| exit.path.term()).collect();
        iteration.facts = inner.facts;
        let terms: Vec<_> = iteration
            .effects()
            .into_iter()
            .chain(iteration.exits.iter().copied())
            .chain(iteration.facts.iter().map(|fact| fact.formula))
            .collect();
        let mut made: Vec<_> = Term::subterms(&terms)
            .into_iter()
            .filter_map(Term::head)
            .filter(|&symbol| mark.precedes(symbol) && symbol.role() != Role::Bound)
            .collect();
        made.sort_by_key(|symbol| symbol.id());
        made.dedup();
        let mut anew = Substitution::default();
        for symbol in made {
            anew.parameterise(symbol, &[iteration.now()]);
        }
        iteration.rewrite(&mut anew);
        Walked { iteration, invariants: Vec::new(), has_target: !inner.arrivals.is_empty() }
    }

    fn summarised(
        &mut self,
        walk: &mut Walk,
        id: LoopId,
        mut flow: Flow,
        changed: &[VarId],
    ) -> Vec<(NodeId, Flow)> {
        let Walked { mut iteration, invariants, has_target } =
            self.iterated(walk, id, &flow, changed);
        if self.is_forgetful {
            iteration.guard = Term::bool(true);
            iteration.facts = Vec::new();
        }
        let trips = (self.tools.level >= Summaries::Heavy)
            .then(|| TripCount::find(&iteration, &mut self.tools))
            .flatten();
        let name = format!("k{}", id.number());
        // What is noted for a known count holds only of the executions that finish the loop.
        let known = trips.as_ref().filter(|trips| !has_target && trips.is_only_exit(&iteration));
        let count = known.map_or_else(
            || {
                if iteration.guard.is_false() {
                    Term::int(0)
                } else {
                    Symbol::natural(&name, Role::Counter).into()
                }
            },
            |trips| trips.count,
        );
        // A count that is known passes an inequality by its very definition.
        let is_implied = |test: Term| {
            known.is_some_and(|trips| trips.test == test && *test.op() == Op::NonNegative)
        };
        let implied = known.map(|trips| trips.test).filter(|&test| is_implied(test));
        let LoopingCondition { mut formulas, definedness, counters, mut at_end } =
            LoopingCondition::new(&iteration, count, implied, &name, self.tools.level);
        let head = walk.graph.loops[id].head;
        let entry_path = flow.path.clone();
        let failed_test = trips.as_ref().map(|trips| !at_end.apply(trips.test));
        formulas.extend(known.filter(|trips| !is_implied(trips.test)).and(failed_test));
        for &formula in formulas.iter() {
            walk.note(head, &flow.path, formula, None);
        }
        for fact in definedness.iter() {
            walk.note(fact.node, &flow.path, fact.formula, fact.excludes);
        }
        let mut state = Vec::new();
        for solved in &iteration.solved {
            let Some(variable) = solved.recurrence.variable else { continue };
            let value = at_end.apply(solved.value);
            let linear = Some(solved.value)
                .filter(|value| !value.is_array())
                .and_then(|value| value.affine_in(iteration.time));
            let linear = linear.and_then(|(start, step)| {
                Some((
                    start.as_int()?.clone(),
                    step.as_int().filter(|step| !step.is_zero())?.clone(),
                ))
            });
            flow.state.set(variable, value);
            state.push(IteratedState {
                variable,
                value,
                rule: solved.rule,
                is_lost: solved.rule == rules::LOST,
                linear,
            });
        }
        if self.depth == 1 && walk.graph.loops[id].parent.is_none() && known.is_some() {
            self.relate_folds(walk, head, &iteration, count, &flow);
        }
        self.crossings.push(Crossing { id, count, counters, state, looping: formulas, invariants });
        if let Some(failed_test) = known.and(failed_test) {
            flow.path = flow.path.and(failed_test);
        }
        let assumed = flow.path.len();
        let mut exits = walk.iteration(id, flow, self).1;
        for (_, exit) in &mut exits {
            let literals = exit.path.since(assumed.min(exit.path.len()));
            match (&trips, count.as_symbol()) {
                _ if known.is_some() => {
                    exit.path = literals
                        .into_iter()
                        .fold(entry_path.clone(), |path, literal| path.and(literal))
                }
                (Some(trips), Some(counter))
                    if literals.iter().any(|&literal| Some(literal) == failed_test) =>
                {
                    let mut counted = Substitution::of([(counter, trips.count)]);
                    exit.state.rewrite(|value| counted.apply(value));
                }
                _ => {}
            }
        }
        exits
    }

    /// Notes which of the loop's folds end as an earlier one did. The flow has their results.
    fn relate_folds(
        &mut self,
        walk: &mut Walk,
        head: NodeId,
        iteration: &Iteration,
        count: Term,
        flow: &Flow,
    ) {
        for &(variable, fold) in &iteration.folds {
            let result = flow.state.get(&walk.graph.symbols, variable);
            let ours = Folded { fold, count, result, path: flow.path.term() };
            let mut earlier = self.folded.iter().take(MOST_FOLDS);
            if let Some(same) =
                earlier.find(|it| ours.agrees_with(it, &iteration.context, &mut self.tools))
            {
                walk.note(head, &flow.path, same.path.implies(result.equals(same.result)), None);
            }
            self.folded.push(ours);
        }
    }
}

impl LoopRule for Summariser<'_> {
    fn cross(&mut self, walk: &mut Walk, id: LoopId, mut flow: Flow) -> Vec<(NodeId, Flow)> {
        if let Some(exits) = self.unrolled(walk, id, &flow) {
            return exits;
        }
        let program = &walk.graph.program;
        let this = &walk.graph.loops[id];
        let changed: Vec<_> = this
            .writes
            .iter()
            .copied()
            .filter(|&variable| walk.slice.has(this.head, variable))
            .collect();
        if self.depth >= DEEPEST || self.tools.budget.is_spent() {
            for &variable in changed.iter() {
                flow.state.set(variable, program.fresh(variable, Role::Unknown).into())
            }
            return walk.iteration(id, flow, self).1;
        }
        self.depth += 1;
        let exits = self.summarised(walk, id, flow, &changed);
        self.depth -= 1;
        exits
    }
}
