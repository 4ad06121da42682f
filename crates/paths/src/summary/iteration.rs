//! One iteration of a loop, on its way from recurrences to closed forms.
//!
//! Every term here speaks of the iteration that starts at `time`. What is made anew in each
//! iteration, such as an inner loop's counter or a ⋆, is a function of `time`: that binds it inside
//! the outer ∀τ.

use super::folds::Fold;
use crate::flowgraph::{Fact, VarId};
use base::numbers::IntType;
use logic::term::{Role, Substitution, Symbol, Term};

/// What a variable, or a cell that is followed like one, becomes in one iteration.
#[derive(Clone)]
pub struct Recurrence {
    pub variable: Option<VarId>,
    pub ty: IntType,
    /// Its value at the start of the iteration.
    pub placeholder: Symbol,
    pub entry: Term,
    pub next: Term,
}

pub struct Solved {
    pub recurrence: Recurrence,
    /// After `time` iterations.
    pub value: Term,
    pub rule: &'static str,
}

/// How often one backbone of the loop's body, or several with the same effect, has been taken.
pub struct PathCounter {
    /// A function of time.
    pub counter: Symbol,
    pub backbone: Term,
}

pub struct Iteration {
    pub time: Symbol,
    /// What holds on entering the loop.
    pub context: Vec<Term>,
    pub open: Vec<Recurrence>,
    pub solved: Vec<Solved>,
    /// When the iteration comes back to the head.
    pub guard: Term,
    /// What the walk noted. They hold in an iteration that comes back.
    pub facts: Vec<Fact>,
    /// What the rules add to that.
    pub steps: Vec<Term>,
    /// What holds after any number of iterations.
    pub always: Vec<Term>,
    /// When the iteration leaves, for each way out.
    pub exits: Vec<Term>,
    pub counters: Vec<PathCounter>,
    /// The scalars that were given up on, and that fold cells.
    pub folds: Vec<(VarId, Fold)>,
    /// Whether earlier iterations are left out of what is known.
    pub is_forgetful: bool,
}

impl Recurrence {
    pub fn current(&self) -> Term {
        self.placeholder.into()
    }

    pub fn is_array(&self) -> bool {
        self.placeholder.arity() > 0
    }
}

impl Iteration {
    pub fn new(open: Vec<Recurrence>, guard: Term, context: Vec<Term>, time: &str) -> Self {
        let time = Symbol::natural(time, Role::Placeholder);
        Self {
            time,
            context,
            open,
            guard,
            solved: Vec::new(),
            facts: Vec::new(),
            steps: Vec::new(),
            always: Vec::new(),
            exits: Vec::new(),
            counters: Vec::new(),
            folds: Vec::new(),
            is_forgetful: false,
        }
    }

    pub fn now(&self) -> Term {
        self.time.into()
    }

    /// A term of this iteration, as it is in another.
    pub fn at(&self, term: Term, time: Term) -> Term {
        term.with(self.time, time)
    }

    /// Whether the term mentions no open recurrence.
    pub fn is_closed(&self, term: Term) -> bool {
        self.is_closed_but(term, None)
    }

    pub fn is_closed_but(&self, term: Term, own: Option<Symbol>) -> bool {
        !term.mentions_any(|symbol| {
            symbol.role() == Role::Placeholder
                && Some(symbol) != own
                && self.open.iter().any(|open| open.placeholder == symbol)
        })
    }

    /// Whether the term is the same in every iteration.
    pub fn is_invariant(&self, term: Term) -> bool {
        !term.mentions(self.time) && self.is_closed(term)
    }

    /// The conjuncts of a formula that are closed.
    pub fn closed_part(&self, formula: Term) -> Term {
        Term::all(formula.conjuncts().into_iter().filter(|&part| self.is_closed(part)))
    }

    /// A fresh symbol for a quantifier over iterations.
    pub fn index(&self) -> Symbol {
        self.time.sibling(Role::Bound, 0)
    }

    /// That a formula of this iteration holds in each of the first `count`.
    pub fn throughout(&self, formula: Term, count: Term) -> Term {
        let index = self.index();
        Term::forall(index, count, self.at(formula, index.into()))
    }

    /// What is known after `time` iterations.
    pub fn before(&self) -> Vec<Term> {
        let earlier =
            (!self.is_forgetful).then(|| self.throughout(self.closed_part(self.guard), self.now()));
        self.context.iter().chain(&self.always).copied().chain(earlier).collect()
    }

    /// What is known in an iteration that comes back.
    pub fn during(&self) -> Vec<Term> {
        let defined =
            self.facts.iter().filter(|fact| fact.excludes.is_none()).map(|fact| fact.formula);
        self.before().into_iter().chain(self.guard.conjuncts()).chain(defined).collect()
    }

    pub fn rewrite(&mut self, substitution: &mut Substitution) {
        let own = self.open.iter_mut().map(|open| &mut open.next).chain([&mut self.guard]);
        let solved = self
            .solved
            .iter_mut()
            .flat_map(|solved| [&mut solved.value, &mut solved.recurrence.next]);
        let facts = self
            .facts
            .iter_mut()
            .map(|fact| &mut fact.formula)
            .chain(&mut self.steps)
            .chain(&mut self.always)
            .chain(&mut self.exits);
        for term in own
            .chain(solved)
            .chain(facts)
            .chain(self.counters.iter_mut().map(|counter| &mut counter.backbone))
        {
            *term = substitution.apply(*term);
        }
    }

    /// Puts values in for their placeholders.
    pub fn close(&mut self, values: &[(Symbol, Term)], rule: &'static str) {
        for &(placeholder, value) in values {
            if let Some(place) = self.open.iter().position(|open| open.placeholder == placeholder) {
                self.solved.push(Solved { recurrence: self.open.remove(place), value, rule });
            }
        }
        self.rewrite(&mut Substitution::of(values.iter().copied()));
    }

    /// The terms that say what the iteration does.
    pub fn effects(&self) -> Vec<Term> {
        self.open.iter().map(|open| open.next).chain([self.guard]).collect()
    }
}
