//! Pointers to different objects that may be equal all the same. Runs take them as unequal.

use super::Resolver;
use crate::flowgraph::{Compare, Expr};
use crate::frontend::builder::{Pointer, SiteKind};
use crate::frontend::points_to::Congruence;

/// The kinds of object that may lie side by side. An allocator keeps its own data between blocks.
const NEIGHBOURS: [&[SiteKind]; 2] = [
    &[SiteKind::Global, SiteKind::External, SiteKind::ReadOnly],
    &[SiteKind::Local, SiteKind::Alloca],
];

struct Operand<'p> {
    pointer: &'p Pointer,
    sites: Vec<usize>,
}

impl Resolver<'_> {
    pub(super) fn equate(&mut self, a: &Pointer, b: &Pointer) {
        let a = Operand { pointer: a, sites: self.known_sites(&a.object) };
        let b = Operand { pointer: b, sites: self.known_sites(&b.object) };
        if matches!(a.sites[..], [site] if self.single[site]) && a.sites == b.sites {
            return;
        }
        for (one, other) in [(&a, &b), (&b, &a)] {
            if self.may_end_at(one, other) {
                let size = self.limit(&one.sites, &one.pointer.object).plus(-1);
                let at_end = one.pointer.offset.clone().is(Compare::Equal, size);
                let at_start = other.pointer.offset.clone().is(Compare::Equal, 0);
                self.out.stop_proofs_if(
                    are_different_objects(one, other).and(at_end).and(at_start),
                    "whether one object ends where another starts",
                );
            }
            let may_dangle = one.sites.iter().any(|site| self.freed.contains(site));
            if may_dangle && !self.of_kind(&other.sites, &[SiteKind::Heap]).is_empty() {
                let is_freed = self.limit(&one.sites, &one.pointer.object).is(Compare::Equal, 0);
                self.out.stop_proofs_if(
                    are_different_objects(one, other).and(is_freed),
                    "whether a freed block is used again",
                );
            }
        }
    }

    fn may_end_at(&self, one: &Operand, other: &Operand) -> bool {
        let start = Congruence::new(0, 0);
        let are_neighbours = |kinds: &&[SiteKind]| {
            [one, other].iter().all(|operand| !self.of_kind(&operand.sites, kinds).is_empty())
        };
        self.points_to.place(&one.pointer.offset) != start
            && self.points_to.place(&other.pointer.offset).overlaps(1, start, 1)
            && NEIGHBOURS.iter().any(are_neighbours)
    }
}

fn are_different_objects(a: &Operand, b: &Operand) -> Expr {
    let (a, b) = (&a.pointer.object, &b.pointer.object);
    let is_object = |object: &Expr| Expr::Const(0).is(Compare::Less, object.clone());
    a.clone().is(Compare::NotEqual, b.clone()).and(is_object(a)).and(is_object(b))
}
