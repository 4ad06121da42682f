//! The claims of typestate: where states are kept, one of them admits the run's variables and cells.

use super::claims::{Arrival, Claims, Held, Visit, require};
use base::Budget;
use module::{Cell, Instruction, Module, Point, Undefined};
use ranges::typestate::{CellPlace, Record, State, Value};
use run::{Place, Stepper};

pub struct Typestate<'a> {
    module: &'a Module,
    record: Record<'a>,
    /// How many calls wait for the outermost one that typestate does not follow.
    unfollowed: Option<usize>,
    tested: u64,
}

impl<'a> Typestate<'a> {
    pub fn of(module: &'a Module, budget: &Budget) -> Option<Self> {
        Some(Self { module, record: Record::of(module, budget)?, unfollowed: None, tested: 0 })
    }

    fn admit(&self, state: &State, point: Point, run: &mut Stepper) -> Held {
        let holds = |name: &str, value: Value, word: i128| {
            require(value.includes(Value::exactly(word)), || {
                format!("`{name}` is {value:?}, but the run has {word}")
            })
        };
        for (variable, value) in state.variables.iter() {
            holds(&self.module[point.function][variable].name, value, run.value(variable))?;
        }
        for (cell, value) in state.cells.iter() {
            let place = self.record.place(cell);
            if let Some(word) = content(place, run) {
                holds(&self.module.site(place.site).name, value, word)?;
            }
        }
        Ok(())
    }
}

impl Claims for Typestate<'_> {
    fn prover(&self) -> &'static str {
        "typestate"
    }

    fn tested(&self) -> u64 {
        self.tested
    }

    fn visit(&mut self, visit: &Visit, run: &mut Stepper) -> Held {
        let Visit { point, arrival, .. } = *visit;
        self.unfollowed.take_if(|depth| run.depth() < *depth);
        if let Arrival::Called { by_run_only_code, .. } = arrival
            && (by_run_only_code || !self.record.follows(point.function))
        {
            self.unfollowed.get_or_insert(run.depth());
        }
        if let Some(&Instruction::Target(target)) = self.module.step(point).instruction() {
            require(self.record.may_reach(target), || "no execution reaches this target".into())?;
        }
        if self.unfollowed.is_some() || visit.is_run_only || !visit.is_sampled {
            return Ok(());
        }
        let Some(states) = self.record.states(point) else { return Ok(()) };
        let mut refuted = String::from("no execution comes here");
        let admits = |state| self.admit(state, point, run).map_err(|it| refuted = it).is_ok();
        let is_admitted = states.iter().any(admits);
        self.tested += 1;
        require(is_admitted, || format!("{refuted}; none of its {} states fits", states.len()))
    }

    /// Typestate rules out no undefined behaviour.
    fn meet(&mut self, _: &Visit, _: Undefined) -> Held {
        Ok(())
    }
}

fn content(
    CellPlace { site, offset, cell, is_object }: CellPlace,
    run: &mut Stepper,
) -> Option<i128> {
    let word = run.load(Place { object: site.object(), offset }, cell)?;
    Some(match cell {
        Cell::Int(_) => word,
        Cell::Pointer if is_object => run.place_at(word as u64).object.into(),
        Cell::Pointer => run.place_at(word as u64).offset,
    })
}
