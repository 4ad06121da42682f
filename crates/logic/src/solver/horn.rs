//! Z3's Horn engine. Its solution is put back into the clauses and checked by a plain query.

use super::integers::{Encoder, Theory};
use super::queries::Solver;
use crate::term::Term;
use base::{Budget, Fuel, Work};
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Atom {
    pub predicate: usize,
    pub arguments: Vec<Term>,
}

/// For all values of its symbols, the premises and the constraints imply the conclusion, or false.
pub struct Clause {
    pub premises: Vec<Atom>,
    pub constraints: Vec<Term>,
    pub conclusion: Option<Atom>,
}

impl Solver {
    /// Whether some meaning of the predicates makes every clause true; `None` where that is not known.
    pub fn solve_clauses(&self, clauses: &[Clause], budget: &Budget) -> Option<bool> {
        // Z3 4.8.12 can give a wrong meaning to a predicate that it has inlined.
        self.checked_solution(clauses, true, budget)
            .or_else(|| self.checked_solution(clauses, false, budget))
    }

    fn checked_solution(&self, clauses: &[Clause], inlines: bool, budget: &Budget) -> Option<bool> {
        let arities: BTreeMap<_, _> = clauses
            .iter()
            .flat_map(|clause| clause.premises.iter().chain(&clause.conclusion))
            .map(|atom| (atom.predicate, atom.arguments.len()))
            .collect();
        let declaration = |(predicate, arity): (&usize, &usize)| {
            format!("(declare-fun p{predicate} ({}) Bool)\n", vec!["Int"; *arity].join(" "))
        };
        let texts: Vec<_> = clauses.iter().map(clause_text).collect();
        let assertions: String = texts.iter().map(|text| format!("(assert {text})\n")).collect();
        // The logic cannot be set in a session that has begun.
        let mut engine = self.sibling();
        engine.restart(
            &format!(
                "(set-option :fp.xform.inline_linear {inlines})\n(set-logic HORN)\n{}{assertions}",
                arities.iter().map(declaration).collect::<String>()
            ),
            budget,
        )?;
        if !engine.check("(check-sat)", Work::HornTick, budget)? {
            return Some(false);
        }
        let model = engine.send("(get-model)", Fuel::ZERO)?;
        let definitions =
            model.strip_prefix('(')?.trim_start().trim_start_matches("model").strip_suffix(')')?;
        let undefined: String = arities
            .iter()
            .filter(|(predicate, _)| !definitions.contains(&format!("(define-fun p{predicate} ")))
            .map(declaration)
            .collect();
        // Nothing but definitions may stand there.
        if ["(assert", "(declare", "(push", "(pop"]
            .iter()
            .any(|command| definitions.contains(command))
        {
            return None;
        }
        engine.restart(
            &format!("{definitions}\n{undefined}(assert (not (and true {})))\n", texts.join("\n")),
            budget,
        )?;
        // The definitions hold existential quantifiers, on which Z3's default tactic can hang.
        let check = "(check-sat-using (then simplify qe-light smt))";
        (!engine.check(check, Work::NonlinearTick, budget)?).then_some(true)
    }
}

fn clause_text(clause: &Clause) -> String {
    let mut encoder = Encoder::new(Theory::Horn);
    let mut atom = |atom: &Atom| match atom
        .arguments
        .iter()
        .map(|&argument| encoder.text(&[argument]))
        .collect::<Vec<_>>()
        .join(" ")
    {
        none if none.is_empty() => format!("p{}", atom.predicate),
        arguments => format!("(p{} {arguments})", atom.predicate),
    };
    let premises: Vec<_> = clause.premises.iter().map(&mut atom).collect();
    let conclusion = clause.conclusion.as_ref().map_or("false".into(), atom);
    let constraints = encoder.text(&[&[Term::bool(true)], &clause.constraints[..]].concat());
    let variables: String = encoder
        .declarations
        .iter()
        .map(|(name, signature)| format!("({name} {})", signature.trim_start_matches("() ")))
        .collect();
    format!(
        "(forall ((unused Int){variables}) (=> (and {} {} {constraints}) {conclusion}))",
        premises.join(" "),
        encoder.facts.join(" ")
    )
}
