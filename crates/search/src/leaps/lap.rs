//! A way from a loop's head back to it: one path, a sequence of them, or a leap.

use super::runs::Run;
use base::numbers::Int;
use logic::term::{Op, Polynomial, Role, Substitution, Symbol, Term};
use paths::flowgraph::VarId;

/// The variables in terms of which the laps of one loop are written.
#[derive(Default)]
pub struct Frame {
    pub changed: Vec<(VarId, Symbol)>,
    pub kept: Vec<(VarId, Symbol)>,
}

/// It under-approximates: each solution of the guard and the runs is an execution, if `is_exact`.
#[derive(Clone)]
pub struct Lap {
    pub guard: Vec<Term>,
    /// The values of the frame's changed variables afterwards.
    pub next: Vec<Term>,
    pub runs: Vec<Run>,
    /// Counters and values of cells, which are new each time that the lap is taken.
    pub locals: Vec<Symbol>,
    /// The loop iterations that it stands for.
    pub steps: Term,
    pub is_exact: bool,
}

/// The literals, less repeats and the weaker of two bounds on one sum.
fn tightest(literals: impl Iterator<Item = Term>) -> Vec<Term> {
    let mut kept = Vec::<(Term, Int)>::new();
    let mut places = rustc_hash::FxHashMap::default();
    for literal in literals {
        let slack = if *literal.op() == Op::NonNegative {
            Polynomial::of(literal.arg(0)).constant
        } else {
            Int::ZERO
        };
        let key = if *literal.op() == Op::NonNegative {
            literal.arg(0) - Term::int(slack.clone())
        } else {
            literal
        };
        let place = *places.entry(key).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(known) if slack < known.1 => *known = (literal, slack),
            Some(_) => {}
            None => kept.push((literal, slack)),
        }
    }
    kept.into_iter().map(|(literal, _)| literal).collect()
}

impl Frame {
    pub fn changes(&self, term: Term) -> bool {
        term.mentions_any(|symbol| {
            symbol.role() == Role::Placeholder && self.changed.iter().any(|(_, own)| *own == symbol)
        })
    }
}

impl Lap {
    pub fn rewritten(&self, substitution: &mut Substitution) -> Self {
        let guard =
            tightest(self.guard.iter().flat_map(|&part| substitution.apply(part).conjuncts()));
        let next = self.next.iter().map(|&value| substitution.apply(value)).collect();
        let runs = self.runs.iter().map(|run| run.rewritten(substitution)).collect();
        Self {
            guard,
            next,
            runs,
            locals: self.locals.clone(),
            steps: substitution.apply(self.steps),
            is_exact: self.is_exact,
        }
    }

    /// The lap with fresh locals, from a state with the given values.
    pub fn from(&self, values: impl IntoIterator<Item = (Symbol, Term)>) -> Self {
        let locals: Vec<_> =
            self.locals.iter().map(|local| local.sibling(local.role(), 0)).collect();
        let renamed = self.locals.iter().zip(&locals).map(|(&old, &new)| (old, new.into()));
        Self {
            locals: locals.clone(),
            ..self.rewritten(&mut Substitution::of(values.into_iter().chain(renamed)))
        }
    }

    pub fn then(&self, later: &Self, frame: &Frame) -> Self {
        let later = later
            .from(frame.changed.iter().map(|(_, symbol)| *symbol).zip(self.next.iter().copied()));
        let guard = [&self.guard[..], &later.guard].concat();
        let runs = [&self.runs[..], &later.runs].concat();
        let locals = [&self.locals[..], &later.locals].concat();
        Self {
            guard,
            runs,
            locals,
            next: later.next,
            steps: self.steps + later.steps,
            is_exact: self.is_exact && later.is_exact,
        }
    }

    /// The case in which `condition` holds, and so `term` is `value`.
    pub fn case(&self, condition: Term, term: Term, value: Term) -> Self {
        let mut known = Substitution::default();
        known.replace(term, value);
        if *term.op() == Op::Ite {
            known.assume(condition);
        }
        let mut lap = self.rewritten(&mut known);
        lap.guard.extend(condition.conjuncts());
        lap
    }

    pub fn is_absurd(&self) -> bool {
        Term::all(self.guard.iter().copied()).is_false()
    }

    /// The values of the scalars afterwards.
    pub fn scalars(&self) -> Vec<Term> {
        self.next.iter().copied().filter(|value| !value.is_array()).collect()
    }

    /// The cases of the first choice or remainder in what the lap does to its scalars. A wide
    /// integer is taken not to wrap: the iteration in which it does is left to plain stepping.
    pub fn cases(&self, frame: &Frame) -> Option<Vec<Self>> {
        let is_split = |part: &Term| match part.op() {
            Op::Ite => true,
            Op::Wrap(ty) => ty.bits >= 32 && frame.changes(*part),
            Op::Mod => {
                part.arg(1).as_int().is_some()
                    && frame.changed.iter().any(|&(_, own)| {
                        part.arg(0).affine_in(own).is_some_and(|(base, slope)| {
                            slope == Term::int(1) && base.as_small().is_some_and(|step| step > 0)
                        })
                    })
            }
            _ => false,
        };
        let is_of_scalars = |part: &Term| {
            matches!(part.op(), Op::Wrap(_))
                && is_split(part)
                && !part.any(|inner| matches!(inner.op(), Op::Apply(_)))
        };
        let in_values = Term::subterms_within(&self.scalars(), |part| !part.is_formula())
            .into_iter()
            .rfind(is_split);
        let part = in_values.or_else(|| {
            Term::subterms(&[&self.guard[..], &self.next].concat()).into_iter().find(is_of_scalars)
        })?;
        let inner = part.arg(0);
        Some(match *part.op() {
            Op::Ite => {
                vec![self.case(inner, part, part.arg(1)), self.case(!inner, part, part.arg(2))]
            }
            Op::Wrap(ty) => vec![self.case(inner.fits(ty), part, inner)],
            _ => vec![
                self.case(inner.indexes(part.arg(1)), part, inner),
                self.case(inner.equals(part.arg(1)), part, Term::int(0)),
            ],
        })
    }
}
