//! Removes the choices and the wrap-arounds that the context decides.

use super::{Iteration, Tools, closed_sum, envelope};
use logic::term::{Op, Role, Substitution, Symbol, Term};

const MOST_QUESTIONS: usize = 48;
/// A total over many loops would be asked about after each, at quadratic cost.
const MOST_SUMMANDS: usize = 16;

/// A substitution that is right wherever `context` holds; `None` if it would change nothing.
pub fn decided(
    terms: &[Term],
    context: impl FnOnce() -> Vec<Term>,
    tools: &mut Tools,
) -> Option<Substitution> {
    let mut parts = Term::ground_subterms(terms);
    parts.retain(|part| {
        (*part.op() == Op::Ite
            || matches!(part.op(), Op::Wrap(_)) && part.arg(0).args().len() <= MOST_SUMMANDS)
            && !Term::cell().iter().any(|&cell| part.arg(0).mentions(cell))
    });
    parts.drain(..parts.len().saturating_sub(MOST_QUESTIONS));
    let questions = |part: &Term| {
        if let Op::Wrap(ty) = *part.op() {
            [part.arg(0).fits(ty), Term::bool(false)]
        } else {
            [part.arg(0), !part.arg(0)]
        }
    };
    let goals: Vec<_> = parts.iter().flat_map(questions).collect();
    let answers =
        if goals.is_empty() { Vec::new() } else { tools.consequences(&context(), &goals) };
    let mut known = Substitution::default();
    for (part, answers) in parts.iter().zip(answers.chunks(2)) {
        let side = match (part.op(), answers) {
            (Op::Wrap(_), [true, _]) => 0,
            (Op::Ite, [true, _]) => 1,
            (Op::Ite, [_, true]) => 2,
            _ => continue,
        };
        let value = known.apply(part.arg(side));
        known.replace(*part, value);
    }
    answers.contains(&true).then_some(known)
}

/// The term with the choices removed that the context decides within its sums, which may close them.
fn with_plainer_sums(term: Term, context: &dyn Fn() -> Vec<Term>, tools: &mut Tools) -> Term {
    let mut known = Substitution::default();
    for sum in Term::ground_subterms(&[term]) {
        let (Op::Series(bound), &[count, body]) = (sum.op(), sum.args()) else { continue };
        let index = Symbol::natural("j", Role::Placeholder);
        let body = body.with(*bound, index.into());
        let within = || [context(), vec![Term::from(index).below(count)]].concat();
        if let Some(mut plainer) = decided(&[body], within, tools)
            && tools.follows(&context(), count.at_least(0))
        {
            let body = plainer.apply(body);
            // Taken apart, such a sum would have looser bounds.
            let total = if envelope::has_choices(body) { Term::series } else { closed_sum::total };
            known.replace(sum, total(index, count, body));
        }
    }
    known.apply(term)
}

impl Iteration {
    /// Simplifies the closed forms, from the `settled`-th on, by what holds after any iterations.
    pub fn simplify_solved(&mut self, settled: usize, tools: &mut Tools) {
        let values: Vec<_> = self.solved[settled..]
            .iter()
            .filter(|solved| !solved.recurrence.is_array())
            .map(|solved| solved.value)
            .collect();
        if let Some(mut known) = decided(&values, || self.before(), tools) {
            self.rewrite(&mut known);
        }
    }

    /// Simplifies the open recurrences by what holds in an iteration that comes back.
    pub fn simplify_open(&mut self, tools: &mut Tools) {
        let nexts: Vec<_> = self.open.iter().map(|open| open.next).collect();
        if let Some(mut known) = decided(&nexts, || self.during(), tools) {
            for open in self.open.iter_mut() {
                open.next = known.apply(open.next);
            }
        }
        for place in 0..self.open.len() {
            let next = self.open[place].next;
            if !next.is_array() && self.is_closed_but(next, Some(self.open[place].placeholder)) {
                self.open[place].next = with_plainer_sums(next, &|| self.during(), tools);
            }
        }
    }
}
