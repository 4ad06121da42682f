//! Takes each cell of input that a lap tests to be the same in every iteration, or to rise evenly,
//! so that its leap has no quantifier.

use super::acceleration::{Accelerator, Frozen};
use super::lap::Lap;
use super::runs::Run;
use crate::symbolic::candidate::shrunk;
use base::Fuel;
use base::numbers::small;
use logic::term::{Op, Role, Substitution, Symbol, Term};
use paths::flowgraph::VarId;

const FOR_SHRINKING: Fuel = Fuel::milli(100);

impl Accelerator<'_, '_> {
    /// The lap with a symbol in place of each cell that moves with it.
    pub fn frozen(&self, lap: &Lap) -> (Lap, Vec<Frozen>) {
        let is_input = |part: &Term| {
            let &Op::Apply(function) = part.op() else { return false };
            let is_given = matches!(function.role(), Role::Input | Role::Uninitialised);
            (is_given || self.written(function).is_some()) && self.frame.changes(*part)
        };
        let reads =
            Term::subterms(&[&lap.guard[..], &lap.scalars()].concat()).into_iter().filter(is_input);
        let mut frozen: Vec<_> = reads
            .filter_map(|read| {
                Some(Frozen { read, value: read.head()?.sibling(Role::Input, 0), ramp: 0 })
            })
            .collect();
        let mut known = Substitution::default();
        for cell in &mut frozen {
            let whole = cell.read;
            cell.read = whole
                .with_args(&whole.args().iter().map(|&arg| known.apply(arg)).collect::<Vec<_>>());
            known.replace(whole, cell.value.into());
        }
        let mut frozen_lap = Lap { runs: Vec::new(), ..lap.clone() }.rewritten(&mut known);
        frozen_lap.runs = lap
            .runs
            .iter()
            .map(|run| Run {
                first: run.first.with_args(
                    &run.first.args().iter().map(|&arg| known.apply(arg)).collect::<Vec<_>>(),
                ),
                ..run.rewritten(&mut known)
            })
            .collect();
        frozen_lap.locals.extend(frozen.iter().map(|cell| cell.value));
        // A cell of an array that the loop writes may no longer hold its input. It is taken to,
        // and the run will tell. In any other array it is checked at the ends of the leap.
        frozen.retain_mut(|cell| {
            let Some(array) = cell.read.head().and_then(|function| self.written(function)) else {
                return true;
            };

            frozen_lap.is_exact = false;
            let initial =
                self.graph.symbols.array(array).filter(|initial| initial.role() == Role::Input);
            frozen_lap.guard.extend(initial.is_none().then(|| cell.read.equals(cell.value)));
            initial.inspect(|&initial| cell.read = Term::apply(initial, cell.read.args())).is_some()
        });
        (frozen_lap, frozen)
    }

    /// The array that the loop writes and `function` stands for.
    fn written(&self, function: Symbol) -> Option<VarId> {
        self.frame.changed.iter().find(|(_, own)| *own == function).map(|(array, _)| *array)
    }

    /// Reads from three laps in a row how each cell's value moves.
    pub fn find_ramps(&mut self, lap: &Lap, frozen: &mut [Frozen]) -> bool {
        if frozen.is_empty() || !lap.locals.is_empty() {
            return false;
        }
        let mut onward = Substitution::of(
            self.frame.changed.iter().map(|(_, own)| *own).zip(lap.next.iter().copied()),
        );
        let mut formulas = lap.then(lap, self.frame).then(lap, self.frame).guard;
        let rises: Vec<_> = frozen.iter().map(|cell| onward.apply(cell.read) - cell.read).collect();
        formulas.extend(rises.iter().map(|&rise| onward.apply(rise).equals(rise)));
        let Some(solution) = self.solution(&formulas) else { return false };
        let size = Term::sum(rises.iter().map(|&rise| rise.greater_of(-rise)));
        let mut solution = shrunk(
            &formulas,
            size,
            1,
            solution,
            self.tools.solver,
            &self.tools.budget.at_most(FOR_SHRINKING),
        );
        for (cell, rise) in frozen.iter_mut().zip(rises) {
            cell.ramp = solution.value(rise).as_ref().and_then(small).unwrap_or(0)
        }
        frozen.iter().any(|cell| cell.ramp != 0)
    }
}
