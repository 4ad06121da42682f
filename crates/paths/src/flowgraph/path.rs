//! A path condition as a shared list, so that two paths find what they have in common.

use logic::term::Term;
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Path(Option<Rc<Link>>);

struct Link {
    before: Path,
    literal: Term,
    length: usize,
    whole: std::cell::OnceCell<Term>,
}

impl Path {
    pub fn and(&self, literal: Term) -> Path {
        if literal.is_true() {
            return self.clone();
        }
        Path(Some(Rc::new(Link {
            before: self.clone(),
            literal,
            length: self.len() + 1,
            whole: Default::default(),
        })))
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The literals, the newest first.
    pub fn newest_first(&self) -> impl Iterator<Item = Term> + '_ {
        std::iter::successors(self.0.as_deref(), |link| link.before.0.as_deref())
            .map(|link| link.literal)
    }

    /// The literals after the first `kept`, in order.
    pub fn since(&self, kept: usize) -> Vec<Term> {
        let mut literals: Vec<_> = self.newest_first().take(self.len() - kept).collect();
        literals.reverse();
        literals
    }

    pub fn term(&self) -> Term {
        self.0.as_ref().map_or(Term::bool(true), |link| {
            *link.whole.get_or_init(|| link.before.term() & link.literal)
        })
    }

    pub fn common(&self, other: &Path) -> Path {
        let mut a = self;
        let mut b = other;
        while let (Some(left), Some(right)) = (&a.0, &b.0) {
            if Rc::ptr_eq(left, right) {
                return a.clone();
            } else if left.length >= right.length {
                a = &left.before;
            } else {
                b = &right.before;
            }
        }
        Path::default()
    }

    /// The union of two paths that exclude each other, and a test that tells the first from the second.
    pub fn join(&self, other: &Path) -> (Path, Term) {
        let common = self.common(other);
        let (ours, theirs) = (self.since(common.len()), other.since(common.len()));
        let (left, right) = (Term::all(ours.iter().copied()), Term::all(theirs.iter().copied()));
        let test = match (ours.first(), theirs.first()) {
            (Some(&first), Some(&second)) if first == !second => first,
            _ if left.size() <= right.size() => left,
            _ => !right,
        };
        (common.and(if left == !right { Term::bool(true) } else { left | right }), test)
    }
}

impl Drop for Link {
    /// Unlinks one at a time, since a path can be longer than the stack is deep.
    fn drop(&mut self) {
        let mut rest = self.before.0.take();
        while let Some(mut link) = rest.and_then(Rc::into_inner) {
            rest = link.before.0.take();
        }
    }
}
