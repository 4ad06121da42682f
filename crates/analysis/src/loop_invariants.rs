//! The invariants behind a proof, as C expressions that a correctness witness can carry.

use super::LoopInvariant;
use base::numbers::{Int, IntType};
use logic::term::{Op, Polynomial, Role, Term};
use paths::condition::NecessaryCondition;
use paths::flowgraph::Flowgraph;

/// For each loop that the source has once: its proved guesses, and the linear relations that remain
/// of its closed forms when the counter is eliminated.
pub fn of(graph: &Flowgraph, condition: &NecessaryCondition) -> Vec<LoopInvariant> {
    let program = &graph.program;
    let mut found = Vec::new();
    for crossing in &condition.crossings {
        let this = &graph.loops[crossing.id];
        if this.parent.is_some()
            || program.files[this.span.file.index()].model
            || graph.loops.ids().filter(|&id| graph.loops[id].span == this.span).count() > 1
        {
            continue;
        }
        let mut formulas = crossing.invariants.clone();
        let moving: Vec<_> = crossing
            .state
            .iter()
            .filter_map(|state| {
                Some((
                    Term::from(program.fresh(state.variable, Role::Placeholder)),
                    state.linear.clone()?,
                ))
            })
            .collect();
        for (place, (own, (start, step))) in moving.iter().enumerate() {
            let moved = *own - Term::int(start.clone());
            formulas.extend([
                moved.scaled(step).at_least(0),
                moved.modulo(Term::int(step.clone())).equals(0),
            ]);
            formulas.extend(moving[..place].last().map(|(other, (its_start, its_step))| {
                moved.scaled(its_step).equals((*other - Term::int(its_start.clone())).scaled(step))
            }));
        }
        let is_named = |name: &str| {
            program.variables.iter().any(|variable| variable.declared && variable.name == name)
                && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        };
        let parts: Vec<_> = formulas
            .into_iter()
            .filter(|formula| {
                !formula.is_true() && !formula.mentions_any(|symbol| !is_named(symbol.name()))
            })
            .filter_map(c_expression)
            .collect();
        found.extend(
            (!parts.is_empty())
                .then(|| LoopInvariant { span: this.span, expression: parts.join(" && ") }),
        );
    }
    found
}

/// A linear formula in C. The constants are `long long`, so that `int` variables do not overflow.
fn c_expression(formula: Term) -> Option<String> {
    let sum = |term: Term| {
        let sum = Polynomial::of(term);
        let number = |value: &Int| i32::try_from(value).ok().map(|value| format!("{value}LL"));
        let parts = sum.monomials.iter().map(|(atom, c)| {
            Some(format!(
                "{} * {}",
                number(c)?,
                atom.as_symbol().filter(|symbol| symbol.range().fits(IntType::signed(33)))?.name()
            ))
        });
        parts
            .chain((!sum.constant.is_zero()).then(|| number(&sum.constant)))
            .collect::<Option<Vec<_>>>()
            .map(|parts| parts.join(" + "))
    };
    match formula.op() {
        Op::NonNegative => Some(format!("{} >= 0", sum(formula.arg(0))?)),
        Op::Zero if *formula.arg(0).op() == Op::Mod => Some(format!(
            "({}) % {} == 0",
            sum(formula.arg(0).arg(0))?,
            formula.arg(0).arg(1).as_int()?
        )),
        Op::Zero => Some(format!("{} == 0", sum(formula.arg(0))?)),
        Op::Not => Some(format!("!({})", c_expression(formula.arg(0))?)),
        Op::Or => Some(format!(
            "({})",
            formula
                .args()
                .iter()
                .map(|&part| c_expression(part))
                .collect::<Option<Vec<_>>>()?
                .join(" || ")
        )),
        _ => None,
    }
}
