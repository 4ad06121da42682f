//! Where a comparison of pointers by object and offset may differ from one of their addresses.

use super::resolver::Resolver;
use crate::flowgraph::build::points_to::Congruence;
use crate::flowgraph::{Arith, Compare, Expr, VarId};
use module::{Emitter, Pointer, SiteId, SiteKind, WILD};

const STACK: &[SiteKind] = &[SiteKind::Local, SiteKind::Alloca];
/// The kinds of object that may lie side by side. An allocator keeps its own data between blocks.
const NEIGHBOURS: [&[SiteKind]; 2] =
    [&[SiteKind::Global, SiteKind::External, SiteKind::ReadOnly], STACK];

struct Operand<'p> {
    pointer: &'p Pointer,
    sites: Vec<SiteId>,
}

impl Resolver<'_, '_> {
    /// Arithmetic leads away from null, and from an integer to it.
    pub(super) fn require_plain_null(&mut self, Pointer { object, offset }: &Pointer) {
        let may_be_sentinel = self.points_to.may_be_sentinel(object);
        if self.points_to.place(offset) == Congruence::new(0, 0) && !may_be_sentinel {
            return;
        }
        let is = |kind, relation| object.clone().is(kind, 0).and(offset.clone().is(relation, 0));
        let mut is_odd = is(Compare::Equal, Compare::NotEqual);
        if may_be_sentinel || self.may_be_number(object) {
            is_odd = is_odd.or(is(Compare::Less, Compare::Equal));
        }
        self.out.escape_if(is_odd, "a test for null after arithmetic on what is no object");
    }

    /// Where objects lie among each other is not modelled.
    pub(super) fn distance(&mut self, to: VarId, a: Pointer, b: Pointer) {
        if self.may_be_number(&a.object) || self.points_to.may_be_sentinel(&a.object) {
            let is_number = a.object.clone().is(Compare::Less, 0);
            self.out.escape_if(is_number, "the order of pointers of unknown origin");
        }
        self.out.assign(to, a.offset.exact(Arith::Sub, b.offset));
        if a.object != b.object {
            let after = self.out.when(a.object.is(Compare::NotEqual, b.object));
            self.out.unmodelled(vec![to], "the order of pointers to different objects", false);
            self.out.enter(after);
        }
    }

    fn may_be_number(&self, object: &Expr) -> bool {
        self.points_to.sites(object).first() == Some(&SiteId::NULL)
    }

    pub(super) fn equate(&mut self, to: VarId, a: &Pointer, b: &Pointer) {
        self.require_plain_null(a);
        self.require_plain_null(b);
        let a = Operand { pointer: a, sites: self.known_sites(&a.object) };
        let b = Operand { pointer: b, sites: self.known_sites(&b.object) };
        let mut strays: Vec<_> = [&a, &b].into_iter().flat_map(|it| self.is_unset(it)).collect();
        if !matches!(a.sites[..], [site] if self.single[site.index()]) || a.sites != b.sites {
            self.stop_at_coincidences(&a, &b);
            for (one, other) in [(&a, &b), (&b, &a)] {
                strays.extend(self.has_left_for(one, other));
            }
        }
        let (a, b) = (a.pointer.clone(), b.pointer.clone());
        let same_object = a.object.clone().is(Compare::Equal, b.object);
        let same_offset = a.offset.is(Compare::Equal, b.offset);
        let after = self.out.node();
        if let Some(is_stray) = strays.into_iter().reduce(Expr::or) {
            let otherwise = self.out.when(is_stray);
            self.out.unmodelled(vec![to], "where a pointer that is in no object leads", false);
            self.out.goto(after);
            self.out.move_to(otherwise);
        }
        self.out.assign(to, same_object.and(same_offset.or(a.object.is(Compare::Equal, 0))));
        self.out.enter(after);
    }

    /// Whether the pointer was never set, and so may hold any address. `None` if it cannot be so.
    fn is_unset(&self, operand: &Operand) -> Option<Expr> {
        let object = &operand.pointer.object;
        self.points_to.may_be_uninitialised(object).then(|| object.clone().is(Compare::Equal, WILD))
    }

    /// Whether `one` lies outside its living object, and so may lie in the different one of `other`.
    fn has_left_for(&mut self, one: &Operand, other: &Operand) -> Option<Expr> {
        let Pointer { object, offset } = one.pointer;
        if self.points_to.place(offset) == Congruence::new(0, 0)
            || one.sites.is_empty()
            || other.sites.is_empty()
        {
            return None;
        }
        let limit = self.limit(&one.sites, object);
        let is_before = offset.clone().is(Compare::Less, 0);
        let is_alive = limit.clone().is(Compare::NotEqual, 0);
        let is_beyond = is_alive.and(limit.is(Compare::AtMost, offset.clone()));
        Some(are_different_objects(one, other).and(is_before.or(is_beyond)))
    }

    /// Runs take pointers to different objects as unequal.
    fn stop_at_coincidences(&mut self, a: &Operand, b: &Operand) {
        let literals = [a, b].map(|operand| {
            let mut literals = self.of_kind(&operand.sites, &[SiteKind::ReadOnly]);
            literals.retain(|&site| self.site(site).element_bytes.is_some());
            self.is_among(&operand.pointer.object, &operand.sites, &literals)
        });
        let start = Congruence::new(0, 0);
        let has_twin = |&one: &SiteId| {
            b.sites
                .iter()
                .any(|&other| one != other && self.site(one).may_be_merged_with(self.site(other)))
        };
        let may_lie_within =
            [a, b].iter().any(|operand| self.points_to.place(&operand.pointer.offset) != start);
        if (may_lie_within || a.sites.iter().any(has_twin))
            && literals.iter().all(|is_literal| is_literal.constant() != Some(0))
        {
            let [first, second] = literals;
            self.out.stop_proofs_if(
                are_different_objects(a, b).and(first).and(second),
                "whether two literals share their bytes",
            );
        }
        let opened = [a, b].map(|operand| {
            let streams = self.of_kind(&operand.sites, &[SiteKind::Stream]);
            self.is_among(&operand.pointer.object, &operand.sites, &streams)
        });
        if opened.iter().all(|is_opened| is_opened.constant() != Some(0)) {
            let [first, second] = opened;
            self.out.stop_proofs_if(
                are_different_objects(a, b).and(first).and(second),
                "whether the place of a closed stream is used again",
            );
        }
        for (one, other) in [(a, b), (b, a)] {
            if self.may_end_at(one, other) {
                let size = self.limit(&one.sites, &one.pointer.object).plus(-1);
                let at_end = one.pointer.offset.clone().is(Compare::Equal, size);
                let at_start = other.pointer.offset.clone().is(Compare::Equal, 0);
                self.out.stop_proofs_if(
                    are_different_objects(one, other).and(at_end).and(at_start),
                    "whether one object ends where another starts",
                );
            }
            if self.may_be_reused_for(one, other) {
                let is_dead = self.limit(&one.sites, &one.pointer.object).is(Compare::Equal, 0);
                self.out.stop_proofs_if(
                    are_different_objects(one, other).and(is_dead),
                    "whether the place of a dead object is used again",
                );
            }
        }
    }

    fn may_be_reused_for(&self, one: &Operand, other: &Operand) -> bool {
        let has = |operand: &Operand, kinds| !self.of_kind(&operand.sites, kinds).is_empty();
        let may_be_freed = one.sites.iter().any(|site| self.freed.contains(site));
        may_be_freed && has(other, &[SiteKind::Heap]) || has(one, STACK) && has(other, STACK)
    }

    fn may_end_at(&self, one: &Operand, other: &Operand) -> bool {
        let start = Congruence::new(0, 0);
        let are_neighbours = |kinds: &&[SiteKind]| {
            [one, other].iter().all(|operand| !self.of_kind(&operand.sites, kinds).is_empty())
        };
        let may_be_empty = one.sites.iter().any(|&site| self.site(site).is_empty);
        (may_be_empty || self.points_to.place(&one.pointer.offset) != start)
            && self.points_to.place(&other.pointer.offset).overlaps(1, start, 1)
            && NEIGHBOURS.iter().any(are_neighbours)
    }
}

fn are_different_objects(a: &Operand, b: &Operand) -> Expr {
    let (a, b) = (&a.pointer.object, &b.pointer.object);
    let is_object = |object: &Expr| Expr::Const(0).is(Compare::Less, object.clone());
    a.clone().is(Compare::NotEqual, b.clone()).and(is_object(a)).and(is_object(b))
}
