//! A path condition with a model. A new literal goes to the solver only if the model fails it, and
//! then only with the literals that it shares unknowns with.

use super::one_unknown;
use base::Budget;
use logic::solver::{Answer, Solver};
use logic::term::{Model, Op, Symbol, Term};
use paths::flowgraph::Path;
use rustc_hash::{FxBuildHasher, FxHashSet};

#[derive(Clone, Default)]
pub struct Constraints {
    pub path: Path,
    /// It satisfies the path, unless the solver once failed to say.
    pub model: Model,
    users: imbl::GenericHashMap<Key, Path, FxBuildHasher, imbl::shared_ptr::DefaultSharedPtr>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// A constant, or a function at constant arguments.
    Cell(Term),
    /// A function at other arguments.
    Moving(Symbol),
    /// A function at any.
    Whole(Symbol),
}

fn unknowns(literal: Term) -> impl Iterator<Item = Key> {
    let key = |part: Term| {
        Some(if part.args().iter().all(|arg| arg.as_int().is_some()) {
            part.head().map(|_| Key::Cell(part))?
        } else {
            Key::Moving(part.head()?)
        })
    };
    Term::subterms(&[literal]).into_iter().filter_map(key).collect::<FxHashSet<_>>().into_iter()
}

impl Key {
    fn function(self) -> Option<Symbol> {
        match self {
            Self::Cell(cell) => cell.head().filter(|_| matches!(cell.op(), Op::Apply(_))),
            Self::Moving(function) | Self::Whole(function) => Some(function),
        }
    }
}

impl Constraints {
    /// Adds a literal without asking whether it can hold.
    pub fn push(&mut self, literal: Term) {
        if literal.is_true() {
            return;
        }
        let keys: FxHashSet<_> = unknowns(literal)
            .flat_map(|key| key.function().map(Key::Whole).into_iter().chain([key]))
            .collect();
        for key in keys {
            let users = self.users.entry(key).or_default();
            *users = users.and(literal);
        }
        self.path = self.path.and(literal);
    }

    /// Whether the path already has the literal among the last that speak of its unknowns.
    pub fn has(&self, literal: Term) -> bool {
        unknowns(literal)
            .next()
            .and_then(|key| self.users.get(&key))
            .is_some_and(|users| users.newest_first().take(64).any(|known| known == literal))
    }

    /// Adds a literal; false if it surely cannot hold.
    pub fn assume(&mut self, literal: Term, solver: &mut Solver, budget: &Budget) -> bool {
        if literal.args().is_empty() || self.has(literal) {
            return !literal.is_false();
        } else if self.model.holds(literal) != Some(true) {
            if self.has(!literal) {
                return false;
            }
            let query = self.slice(literal);
            match one_unknown::solve(&query) {
                Some((_, None)) => return false,
                Some((unknown, Some(value))) => {
                    if let Some(symbol) = unknown.head() {
                        self.model.set(
                            symbol,
                            unknown.args().iter().filter_map(|arg| arg.as_int().cloned()).collect(),
                            value.clone(),
                        )
                    }
                }
                None => match solver.decide(&query, budget) {
                    Answer::Unsat => return false,
                    Answer::Sat(solution) => self.model.update(&solution.model),
                    Answer::Unknown => {}
                },
            }
        }
        self.push(literal);
        true
    }

    /// The literals that bear on one, oldest first, and then that one.
    fn slice(&self, literal: Term) -> Vec<Term> {
        let (mut pending, mut visited, mut found): (Vec<_>, _, _) =
            (unknowns(literal).collect(), FxHashSet::default(), FxHashSet::default());
        while let Some(key) = pending.pop() {
            let lists = match key {
                _ if !visited.insert(key) => continue,
                Key::Cell(_) => [Some(key), key.function().map(Key::Moving)],
                _ => [key.function().map(Key::Whole), None],
            };
            for user in lists
                .iter()
                .flatten()
                .filter_map(|key| self.users.get(key))
                .flat_map(Path::newest_first)
            {
                if found.insert(user) {
                    pending.extend(unknowns(user));
                }
            }
        }
        let mut slice: Vec<_> = if found.len() < 12 {
            found.into_iter().collect()
        } else {
            self.path.newest_first().filter(|known| found.contains(known)).collect()
        };
        slice.reverse();
        slice.push(literal);
        slice
    }
}
