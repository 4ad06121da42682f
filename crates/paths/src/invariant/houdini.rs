//! The largest inductive subset of some claims (Flanagan and Leino, *Houdini*): drop each claim that
//! a step may break, given the others, until none does.

use base::Budget;
use logic::solver::Solver;
use logic::term::Term;

/// One formula, said of three states.
pub struct Claim {
    pub first: Term,
    pub now: Term,
    pub next: Term,
}

/// `entry` is what holds of the first state, and `step` what relates one state to the next.
pub fn inductive(
    claims: &[Claim],
    entry: &[Term],
    step: &[Term],
    solver: &mut Solver,
    budget: &Budget,
) -> Vec<bool> {
    let half = || budget.half();
    let mut kept = solver.consequences(
        entry,
        &claims.iter().map(|claim| claim.first).collect::<Vec<_>>(),
        &half(),
    );
    loop {
        let standing: Vec<_> = (0..claims.len()).filter(|&place| kept[place]).collect();
        let context: Vec<_> =
            step.iter().copied().chain(standing.iter().map(|&place| claims[place].now)).collect();
        let holds = solver.consequences(
            &context,
            &standing.iter().map(|&place| claims[place].next).collect::<Vec<_>>(),
            &half(),
        );
        for (&place, &holds) in standing.iter().zip(&holds) {
            kept[place] = holds;
        }
        if !holds.contains(&false) {
            return kept;
        }
    }
}
