//! Turns a lap into a leap: the same lap, κ ≥ 0 times (as in Kroening, Lewis and Weissenbacher,
//! *Under-approximating Loops in C Programs*).
//!
//! Once the lap's cells of input are frozen and its inner counts pinned, the summary layer's exact
//! rules give the closed forms.

use super::lap::{Frame, Lap};
use super::runs::{Level, Run};
use super::throughout::Throughout;
use base::Fuel;
use logic::solver::{Answer, Solution, Theory};
use logic::term::{Op, Role, Substitution, Symbol, Term};
use paths::flowgraph::Flowgraph;
use paths::summary::{Iteration, Recurrence, Tools, solve_exactly};

const FOR_A_QUERY: Fuel = Fuel::milli(300);
/// A lap that cannot be taken this often is no cycle.
const REPEATABLE: i128 = 6;

pub struct Accelerator<'a, 'b> {
    pub graph: &'a Flowgraph,
    pub frame: &'a Frame,
    pub tools: &'a mut Tools<'b>,
}

impl Accelerator<'_, '_> {
    pub fn leaps(&mut self, lap: &Lap) -> Vec<Lap> {
        let lap = self.without_determined(lap.clone());
        // A variable that the lap sets to a constant has that value from the second time on.
        let constants: Vec<_> = self
            .frame
            .changed
            .iter()
            .zip(&lap.next)
            .filter(|(_, next)| next.as_int().is_some())
            .map(|((_, own), next)| (*own, *next))
            .collect();
        let needed: Vec<_> = constants
            .into_iter()
            .filter(|(own, _)| lap.guard.iter().chain(&lap.next).any(|part| part.mentions(*own)))
            .collect();
        let steady = lap.rewritten(&mut Substitution::of(needed.iter().copied()));
        if steady.is_absurd() {
            return Vec::new();
        }
        let precondition = Term::all(needed.iter().map(|&(own, value)| value.equals(own)));
        let steady = self.without_determined(steady);
        let (frozen_lap, mut frozen) = self.frozen(&steady);
        let mut leaps = self.variants(&frozen_lap, &frozen, precondition);
        if leaps.is_empty() && self.find_ramps(&steady, &mut frozen) {
            leaps = self.variants(&frozen_lap, &frozen, precondition);
        }
        leaps
    }

    pub fn solution(&mut self, formulas: &[Term]) -> Option<Solution> {
        if let Answer::Sat(solution) = self.tools.solver.ask(
            formulas,
            Theory::Integers,
            &self.tools.budget.at_most(FOR_A_QUERY),
        ) {
            Some(solution)
        } else {
            None
        }
    }

    /// Writes as a constant step what is one, such as the way to the next node of a list.
    pub fn with_plain_steps(&mut self, mut lap: Lap) -> Lap {
        for (place, &(_, own)) in self.frame.changed.iter().enumerate() {
            let next = lap.next[place];
            if next.is_array() || !next.any(|part| *part.op() == Op::Div && part.mentions(own)) {
                continue;
            }
            let step = self
                .solution(&lap.guard)
                .and_then(|mut solution| solution.value(next - own))
                .map(Term::int);
            if let Some(step) =
                step.filter(|&step| self.tools.follows(&lap.guard, next.equals(step + own)))
            {
                lap.next[place] = step + own;
            }
        }
        lap
    }

    fn variants(&mut self, lap: &Lap, frozen: &[Frozen], precondition: Term) -> Vec<Lap> {
        let sums: Vec<_> = self
            .frame
            .changed
            .iter()
            .zip(&lap.next)
            .filter(|((_, own), next)| !next.is_array() && next.mentions(*own))
            .map(|(_, next)| *next)
            .collect();
        let factors: Vec<_> = lap
            .locals
            .iter()
            .copied()
            .filter(|&local| sums.iter().any(|sum| sum.mentions(local)))
            .collect();
        if factors.is_empty() {
            return Vec::from_iter(self.repeated(lap, frozen, &[], precondition));
        }
        let mut choices: Vec<_> = [true, false]
            .into_iter()
            .filter_map(|greatest| self.extremes(lap, &factors, greatest))
            .collect();
        choices.dedup();

        choices
            .iter()
            .filter_map(|values| self.repeated(lap, frozen, values, precondition))
            .collect()
    }

    fn repeated(
        &mut self,
        lap: &Lap,
        frozen: &[Frozen],
        pinned: &[(Symbol, Term)],
        precondition: Term,
    ) -> Option<Lap> {
        let entries: Vec<_> = self
            .frame
            .changed
            .iter()
            .map(|(_, own)| own.sibling(Role::Placeholder, own.arity()))
            .collect();
        let mut iteration = Iteration::new(Vec::new(), Term::bool(true), Vec::new(), "t");
        let time = iteration.time;
        let now = iteration.now();
        let value_of = |cell: &Frozen| {
            pinned
                .iter()
                .find(|(local, _)| *local == cell.value)
                .map_or_else(|| Term::from(cell.value) + now * cell.ramp, |(_, value)| *value)
        };
        let mut chosen = Substitution::of(
            pinned.iter().copied().chain(frozen.iter().map(|cell| (cell.value, value_of(cell)))),
        );
        let lap = Lap {
            locals: lap
                .locals
                .iter()
                .copied()
                .filter(|local| pinned.iter().all(|(other, _)| other != local))
                .collect(),
            ..lap.rewritten(&mut chosen)
        };
        if self.frame.changed.iter().zip(&lap.next).all(|(&(_, own), &next)| {
            next == own.into() || next.as_int().is_some() || next.is_array()
        }) {
            return None;
        }
        let recurrence =
            |((&(variable, placeholder), &entry), &next): ((&(_, Symbol), &Symbol), &Term)| {
                Recurrence {
                    variable: Some(variable),
                    ty: self.graph.program[variable].ty,
                    placeholder,
                    entry: entry.into(),
                    next,
                }
            };
        iteration.open =
            self.frame.changed.iter().zip(&entries).zip(&lap.next).map(recurrence).collect();
        let in_type = frozen.iter().filter(|cell| cell.ramp != 0).filter_map(|cell| {
            cell.value
                .range()
                .bounds()
                .map(|(low, high)| (value_of(cell) - low).indexes(Term::int(high - low + 1)))
        });
        iteration.guard = Term::all(lap.guard.iter().copied().chain(in_type));
        if !solve_exactly(&mut iteration, self.tools) {
            return None;
        }
        let value = |own: Symbol| {
            iteration
                .solved
                .iter()
                .find(|solved| solved.recurrence.placeholder == own)
                .map(|solved| solved.value)
        };
        let values =
            self.frame.changed.iter().map(|&(_, own)| value(own)).collect::<Option<Vec<_>>>()?;
        let mut in_time = Substitution::of(
            self.frame.changed.iter().map(|(_, own)| *own).zip(values.iter().copied()),
        );
        let counter = Symbol::natural("k", Role::Counter);
        let count = Term::from(counter);
        let mut runs: Vec<_> =
            lap.runs.iter().map(|run| (run.rewritten(&mut in_time), 0)).collect();
        for cell in frozen {
            let read = in_time.apply(chosen.apply(cell.read));
            let value = value_of(cell).with(time, Term::int(0));
            let others =
                [&values[..], &runs.iter().flat_map(|(run, _)| run.terms()).collect::<Vec<_>>()]
                    .concat();
            runs.push((
                Run {
                    first: read,
                    levels: Vec::new(),
                    value,
                    admits: value
                        .as_symbol()
                        .filter(|_| cell.ramp == 0)
                        .and_then(|own| admitted(own, iteration.guard, &lap.locals, time, &others)),
                },
                cell.ramp,
            ));
        }
        let runs = runs
            .iter()
            .map(|(run, ramp)| spread(run, *ramp, time, count))
            .collect::<Option<Vec<_>>>()?;
        let mut throughout = Throughout { time, is_exact: lap.is_exact, fuel: 200 };
        let each: Vec<_> = iteration
            .guard
            .conjuncts()
            .into_iter()
            .map(|part| throughout.of(part, count))
            .collect();
        let overlapping = runs
            .iter()
            .enumerate()
            .flat_map(|(place, a)| runs[..place].iter().map(move |b| (a, b)))
            .filter(|(a, b)| a.first.head() == b.first.head() && may_overlap(a, b));
        let agree = overlapping.map(|(a, b)| Run { admits: None, ..a.clone() }.allows_ends(b));
        let taken = Term::all(each.into_iter().chain(agree));
        let mut at_end = Substitution::of(
            entries
                .iter()
                .zip(&self.frame.changed)
                .map(|(&entry, &(_, own))| (entry, own.into()))
                .chain([(time, count)]),
        );
        let leap = Lap {
            guard: vec![taken],
            next: values,
            runs,
            locals: [&lap.locals[..], &[counter]].concat(),
            steps: in_time.apply(lap.steps) * count,
            is_exact: throughout.is_exact,
        }
        .rewritten(&mut at_end);
        let taken = Term::all(leap.guard.iter().copied()) & precondition;
        self.solution(&[taken, count.at_least(REPEATABLE)])?;
        let holds =
            |own: Symbol, next: Term| if precondition.mentions(own) { own.into() } else { next };
        Some(Lap {
            guard: vec![count.at_least(1).implies(taken)],
            next: self
                .frame
                .changed
                .iter()
                .zip(&leap.next)
                .map(|(&(_, own), &next)| holds(own, next))
                .collect(),
            ..leap
        })
    }
}

/// All that the guard asks of a cell, if it asks nothing of it that involves the rest.
fn admitted(
    own: Symbol,
    guard: Term,
    locals: &[Symbol],
    time: Symbol,
    others: &[Term],
) -> Option<Term> {
    let tests: Vec<_> = guard.conjuncts().into_iter().filter(|test| test.mentions(own)).collect();
    let is_alone = !tests.iter().any(|test| {
        test.mentions_any(|symbol| symbol == time || symbol != own && locals.contains(&symbol))
    }) && !others.iter().any(|other| other.mentions(own));
    is_alone.then(|| Term::all(tests).with(own, Run::content().into()))
}

/// A run of one iteration, over all of them.
fn spread(run: &Run, ramp: i128, time: Symbol, count: Term) -> Option<Run> {
    let (last, leading) = run.first.args().split_last()?;
    let (start, stride) = last.affine_in(time)?;
    let first = run.first.with_args(&[leading, &[start]].concat());
    let spread = Run {
        first,
        levels: [&[Level { count, stride, ramp }], &run.levels[..]].concat(),
        ..run.clone()
    };
    let is_steady = !spread.terms().any(|term| term.mentions(time));
    is_steady.then_some(spread)
}

/// Whether one run of a lap may meet the other in a later lap.
fn may_overlap(a: &Run, b: &Run) -> bool {
    let gap = a.first.args().last().zip(b.first.args().last()).map(|(&a, &b)| a - b);
    let is_flat =
        a.levels.len() == 1 && b.levels.len() == 1 && a.levels[0].stride == b.levels[0].stride;
    is_flat
        && gap.is_some_and(|gap| {
            gap.as_int().is_some() && gap.modulo(a.levels[0].stride) == Term::int(0)
        })
}

/// A cell that the lap reads, and the symbol that stands for its value.
pub struct Frozen {
    pub read: Term,
    pub value: Symbol,
    pub ramp: i128,
}
