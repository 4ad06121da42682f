//! Addresses as numbers. An object's base is any number that is aligned, not null, and apart from the
//! other bases. It is chosen when it is first needed, for the sites that have one object at a time.

use super::resolver::{Base, Bases, Resolver};
use crate::flowgraph::build::Builder;
use crate::flowgraph::build::builder::Context;
use crate::flowgraph::build::points_to::PointsTo;
use crate::flowgraph::{Arith, Compare, Expr, NodeId, VarId};
use base::numbers::IntType;
use module::{Emitter, FIRST_PAGE, MemoryOp, Pointer, SENTINEL, SiteId, SiteKind, WILD};
use std::collections::BTreeSet;

/// Each pair of them costs a test.
const MOST_BASES: usize = 8;
const WHAT: &str = "the address of an object as a number";

impl Bases {
    pub fn new(
        builder: &mut Builder,
        operations: &[(NodeId, MemoryOp, Context)],
        points_to: &PointsTo,
        single: &[bool],
    ) -> Self {
        let mut sites = BTreeSet::new();
        for (_, operation, _) in operations {
            if let MemoryOp::AddressOf(_, pointer) = operation {
                sites.extend(points_to.sites(&pointer.object));
            }
        }
        let has_own_place = |kind| {
            matches!(kind, SiteKind::Global | SiteKind::Local | SiteKind::Heap | SiteKind::ReadOnly)
        };
        sites.retain(|&site| {
            site != SiteId::NULL && single[site.index()] && has_own_place(builder.site(site).kind)
        });
        if sites.len() > MOST_BASES {
            sites.clear();
        }
        let word = IntType::unsigned(8 * builder.module.interface.pointer_bytes as u8);
        let base = |site: SiteId| {
            let name = format!("address({})", builder.site(site).name);
            (
                site,
                Base {
                    address: builder.global(&name, word),
                    is_chosen: builder.global("tmp", IntType::BOOL),
                },
            )
        };
        Self(sites.into_iter().map(base).collect())
    }
}

impl Resolver<'_, '_> {
    pub(super) fn forget_base(&mut self, site: SiteId) {
        if let Some(base) = self.bases.0.get(&site) {
            self.out.assign(base.is_chosen, 0);
        }
    }

    pub(super) fn address_of(&mut self, to: VarId, Pointer { object, offset }: &Pointer) {
        let word = self.out.program[to].ty;
        let done = self.out.node();
        let mut numbers = vec![0, SENTINEL];
        for site in self.points_to.sites(object).into_iter().filter(|&site| site != SiteId::NULL) {
            if self.site(site).kind == SiteKind::Device {
                numbers.push(i128::from(site.object()));
            }
            let Some(&base) = self.bases.0.get(&site) else { continue };
            let next = self.out.when(object.clone().is(Compare::Equal, site));
            self.choose_base(site, base);
            self.out.assign(to, Expr::Var(base.address).plus(offset.clone()).cast(word));
            self.out.goto(done);
            self.out.move_to(next);
        }
        self.out.assign(to, offset.clone().cast(word));
        let is_object =
            numbers.into_iter().map(|other| object.clone().is(Compare::NotEqual, other));
        let after = self.out.when(is_object.fold(Expr::Const(1), Expr::and));
        self.out.unmodelled(vec![to], WHAT, false);
        self.out.enter(after);
        self.out.enter(done);
    }

    fn choose_base(&mut self, site: SiteId, base: Base) {
        /// What every allocator gives.
        const OF_BLOCKS: u64 = 8;
        let after = self.out.when(Expr::Var(base.is_chosen).negated());
        let start = Expr::Var(base.address);
        let word = self.out.program[base.address].ty;
        let declared = self.site(site);
        let alignment =
            if declared.kind == SiteKind::Heap { OF_BLOCKS } else { declared.alignment };
        let end = start.clone().plus(self.own_limit(site));
        self.out.unmodelled(vec![base.address], WHAT, false);
        self.out.assign(base.is_chosen, 1);
        self.out
            .assume(start.clone().exact(Arith::Rem, i128::from(alignment)).is(Compare::Equal, 0));
        self.out.assume(Expr::Const(FIRST_PAGE).is(Compare::AtMost, start.clone()));
        // A block is taken to be given even if no address space has room for it.
        if self.site(site).kind != SiteKind::Heap {
            self.out.assume(end.clone().is(Compare::AtMost, (1 << word.bits) - FIRST_PAGE));
        }
        for (other, Base { address, is_chosen }) in self.bases.0.clone() {
            // Literals may share their bytes.
            if other == site
                || [site, other].iter().all(|&it| self.site(it).kind == SiteKind::ReadOnly)
            {
                continue;
            }
            let limits = [site, other].map(|it| Expr::Var(self.own_limit(it)));
            let have_bytes = limits.clone().map(|limit| Expr::Const(1).is(Compare::Less, limit));
            let next = self.out.when(have_bytes.into_iter().fold(is_chosen.into(), Expr::and));
            let is_before = end.clone().plus(-1).is(Compare::AtMost, address);
            let is_after = Expr::Var(address)
                .plus(limits[1].clone())
                .plus(-1)
                .is(Compare::AtMost, start.clone());
            self.out.assume(is_before.or(is_after));
            self.out.enter(next);
        }
        self.out.enter(after);
    }

    /// An address within a living object leads into that. One at its end might lead into the next.
    pub(super) fn locate(&mut self, [object, offset]: [VarId; 2]) {
        let word = IntType::unsigned(8 * self.out.module.interface.pointer_bytes as u8);
        for (site, Base { address, is_chosen }) in self.bases.0.clone() {
            let within = Expr::Var(offset).cast(word).exact(Arith::Sub, address);
            let size = Expr::Var(self.own_limit(site)).plus(-1);
            let is_open = Expr::Var(object).is(Compare::Equal, WILD).and(is_chosen.into());
            let after = self.out.when(is_open);
            let is_within = Expr::Const(0)
                .is(Compare::AtMost, within.clone())
                .and(within.clone().is(Compare::Less, size));
            let next = self.out.when(is_within);
            self.out.assign(offset, within);
            self.out.assign(object, site);
            self.out.enter(next);
            self.out.enter(after);
        }
    }
}
