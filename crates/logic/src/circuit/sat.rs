//! CaDiCaL, in this process. It learns of a gate when a question first depends on it.

use super::gates::{Bit, Gate, Gates};
use base::{Budget, Work, burn};

pub struct Sat {
    solver: cadical::Solver<Meter>,
    /// For each gate, the solver's variable; 0 while it has none.
    variables: Vec<i32>,
    count: i32,
    /// The free gates that it knows.
    pub frees: Vec<Bit>,
}

/// Burns the fuel for the solver's work, and stops it when the budget is spent.
struct Meter {
    budget: Budget,
    /// A conflict takes longer where there are more variables.
    size: u64,
}

impl cadical::Callbacks for Meter {
    fn terminate(&mut self) -> bool {
        burn(Work::SatDecisions, 1);
        self.budget.is_spent()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, clause: &[i32]) {
        burn(Work::SatConflict, self.size);
        burn(Work::SatLiteral, clause.len() as u64);
    }
}

/// The variable of a clause that holds only while it is assumed.
#[derive(Clone, Copy)]
pub struct Switch(i32);

impl Sat {
    /// For a few hard questions.
    pub fn new() -> Self {
        Self::around(cadical::Solver::new())
    }

    /// For very many easy ones, which do not repay the simplification of clauses.
    pub fn plain() -> Self {
        Self::around(cadical::Solver::with_config("plain").unwrap_or_default())
    }

    fn around(solver: cadical::Solver<Meter>) -> Self {
        Self { solver, variables: Vec::new(), count: 0, frees: Vec::new() }
    }

    pub fn add(&mut self, gates: &Gates, clause: impl Iterator<Item = Bit>) {
        let literals: Vec<_> = clause.map(|bit| self.literal(gates, bit)).collect();
        self.solver.add_clause(literals);
    }

    pub fn add_switched(&mut self, gates: &Gates, clause: impl Iterator<Item = Bit>) -> Switch {
        let mut literals: Vec<_> = clause.map(|bit| self.literal(gates, bit)).collect();
        self.count += 1;
        literals.push(-self.count);
        self.solver.add_clause(literals);
        Switch(self.count)
    }

    /// This ends the use of the last answer.
    pub fn retire(&mut self, switch: Switch) {
        self.solver.add_clause([-switch.0]);
    }

    /// Whether the bits can all hold; `None` when the fuel runs out. Asked again, it goes on.
    pub fn solve(
        &mut self,
        gates: &Gates,
        switch: Option<Switch>,
        assumed: &[Bit],
        budget: &Budget,
    ) -> Option<bool> {
        let mut literals = Vec::from_iter(switch.map(|switch| switch.0));
        for &bit in assumed {
            self.load(gates, bit, Some(budget))?;
            literals.push(self.known(bit));
        }
        let variables = u64::from(self.count.unsigned_abs());
        burn(Work::SatVariable, variables);
        self.solver.set_callbacks(Some(Meter { budget: budget.clone(), size: variables.isqrt() }));
        self.solver.solve_with(literals)
    }

    /// After a model was found; `None` for a bit that made no difference.
    pub fn value(&self, bit: Bit) -> Option<bool> {
        match self.known(bit) {
            0 => None,
            literal if literal.abs() > self.solver.max_variable() => None,
            literal => self.solver.value(literal),
        }
    }

    /// After there was none: whether this assumption was needed for that.
    pub fn was_needed(&self, assumed: Bit) -> bool {
        self.solver.failed(self.known(assumed))
    }

    fn known(&self, bit: Bit) -> i32 {
        let variable = self.variables.get(bit.gate()).copied().unwrap_or(0);
        if bit.is_negated() { -variable } else { variable }
    }

    fn literal(&mut self, gates: &Gates, bit: Bit) -> i32 {
        self.load(gates, bit, None);
        self.known(bit)
    }

    fn load(&mut self, gates: &Gates, bit: Bit, budget: Option<&Budget>) -> Option<()> {
        if self.known(bit) != 0 {
            return Some(());
        }
        self.variables.resize(gates.count(), 0);
        let mut pending = vec![bit.positive()];
        while let Some(&bit) = pending.last() {
            let inputs = gates.gate(bit).inputs();
            if let Some(input) = inputs.into_iter().find(|&input| self.known(input) == 0) {
                pending.push(input.positive());
                continue;
            }
            pending.pop();
            self.define(bit, gates.gate(bit));
            if self.count % 4096 == 0 && budget.is_some_and(Budget::is_spent) {
                return None;
            }
        }
        Some(())
    }

    fn define(&mut self, bit: Bit, gate: Gate) {
        self.count += 1;
        self.variables[bit.gate()] = self.count;
        let out = self.count;
        let inputs = gate.inputs();
        let [a, b, c] = [0, 1, 2].map(|place| inputs.get(place).map_or(0, |&it| self.known(it)));
        let clauses: &[&[i32]] = match gate {
            Gate::Free => return self.frees.push(bit),
            Gate::False => &[&[-out]],
            Gate::And(..) => &[&[-out, a], &[-out, b], &[out, -a, -b]],
            Gate::Xor(..) => &[&[-out, a, b], &[-out, -a, -b], &[out, -a, b], &[out, a, -b]],
            Gate::Choice(..) => &[&[-out, -a, b], &[-out, a, c], &[out, -a, -b], &[out, a, -c]],
            Gate::Majority(..) => &[
                &[-out, a, b],
                &[-out, a, c],
                &[-out, b, c],
                &[out, -a, -b],
                &[out, -a, -c],
                &[out, -b, -c],
            ],
        };
        burn(Work::Clause, clauses.len() as u64);
        for clause in clauses {
            self.solver.add_clause(clause.iter().copied());
        }
    }
}
