//! The life of an object: its number, its making and its end.
//!
//! Each object has a *limit*: its size plus one while it lives, and zero otherwise.

use super::SITE_STRIDE;
use super::resolver::Resolver;
use crate::flowgraph::build::regions::Region;
use crate::flowgraph::{
    Arith, ArrayShape, Compare, Expr, Initial, Instruction, Refill, Undefined, VarId,
};
use base::numbers::IntType;
use module::{Cell, Emitter, OFFSET, Pointer, SiteId, SiteKind};

impl Resolver<'_, '_> {
    pub(super) fn own_limit(&mut self, site: SiteId) -> VarId {
        *self.own_limits.entry(site).or_insert_with(|| {
            self.out.global(&format!("limit({})", self.out.site(site).name), OFFSET)
        })
    }

    pub(super) fn class_limits(&mut self, site: SiteId) -> VarId {
        *self.class_limits.entry(self.regions.class(site)).or_insert_with(|| {
            let array = self.out.global(&format!("limits({})", self.out.site(site).name), OFFSET);
            self.out.program[array].array =
                Some(ArrayShape { stride: 1, first: 0, initial: Initial::Zero });
            array
        })
    }

    pub(super) fn limit(&mut self, sites: &[SiteId], object: &Expr) -> Expr {
        match *sites {
            [site] if self.single[site.index()] => self.own_limit(site).into(),
            _ => {
                let limits = self.class_limits(sites[0]);
                self.read(limits, &Pointer::to(object.clone()))
            }
        }
    }

    /// Gives `object` the number of the site's next object.
    pub(super) fn number(&mut self, object: VarId, site: SiteId) {
        if self.single[site.index()] {
            self.out.assign(object, site);
        } else {
            let made = self.out.global(
                &format!("allocations({})", self.out.site(site).name),
                IntType::unsigned(40),
            );
            self.out.assign(object, Expr::Var(made).exact(Arith::Mul, SITE_STRIDE).plus(site));
            self.out.assign(made, Expr::Var(made).plus(1));
        }
    }

    pub(super) fn set_limit(&mut self, object: VarId, site: SiteId, bytes: Expr) {
        let limit = bytes.plus(1);
        if self.single[site.index()] {
            let own = self.own_limit(site);
            self.out.assign(own, limit.clone());
        }
        let limits = self.class_limits(site);
        self.write(limits, &Pointer::to(object), limit);
    }

    /// `reused` says that the object's cells may have been written before.
    pub(super) fn renew(
        &mut self,
        object: VarId,
        site: SiteId,
        bytes: Expr,
        zeroed: bool,
        reused: bool,
    ) {
        self.set_limit(object, site, bytes);
        self.forget_base(site);
        for variable in self.regions.of_site(site).iter().flat_map(Region::variables) {
            match self.out.program[variable].array {
                None if zeroed || self.out.program[variable].name.starts_with("offset(") => {
                    self.out.assign(variable, 0)
                }
                None => self.out.make_uninitialised(variable),
                Some(_) if zeroed => {
                    self.out.emit(Instruction::Refill(variable, object.into(), Refill::Zero))
                }
                Some(_) if reused => self.out.emit(Instruction::Refill(
                    variable,
                    object.into(),
                    Refill::Uninitialised,
                )),
                Some(_) => {}
            }
        }
    }

    /// A cell that the old object holds only a part of is not copied.
    pub(super) fn copy_object(&mut self, to: Expr, from: Expr) {
        let sites = self.known_sites(&from);
        let Some(&site) = sites.first() else { return };
        let size = self.limit(&sites, &from).plus(-1);
        for region in self.regions.of_site(site).to_vec() {
            let cell_bytes = match &region {
                Region::Typed(parts) if parts.len() == 2 => self.size_of(Cell::Pointer),
                Region::Typed(parts) => self.size_of(Cell::Int(self.out.program[parts[0]].ty)),
                Region::Bytes { .. } => 1,
            };
            for array in region.variables() {
                let cells = Refill::CopyOf(from.clone(), size.clone().plus(1 - cell_bytes));
                self.out.emit(Instruction::Refill(array, to.clone(), cells));
            }
        }
    }

    /// A stream must be one that the library has opened, or the entry was given, and not be closed.
    pub(super) fn require_stream(&mut self, stream: Pointer) {
        let sites = self.known_sites(&stream.object);
        let streams = self
            .of_kind(&sites, &[SiteKind::Stream, SiteKind::StandardStream, SiteKind::Parameter]);
        self.out.require(self.is_among(&stream.object, &sites, &streams), Undefined::Bounds);
        if !sites.is_empty() {
            let is_open = self.limit(&sites, &stream.object).is(Compare::NotEqual, 0);
            self.out.require(is_open, Undefined::Bounds);
        }
    }

    pub(super) fn release(&mut self, pointer: Pointer, is_free: bool) {
        let sites = self.known_sites(&pointer.object);
        let after = self.out.when(pointer.object.clone().is(Compare::NotEqual, 0));
        if is_free {
            let limit =
                if sites.is_empty() { Expr::Const(0) } else { self.limit(&sites, &pointer.object) };
            let mut not_heap = sites.clone();
            not_heap.retain(|&site| !self.site(site).may_be_freed());
            let is_object = Expr::Const(0).is(Compare::Less, pointer.object.clone());
            let on_heap =
                is_object.and(self.is_among(&pointer.object, &sites, &not_heap).negated());
            self.out.require(
                on_heap
                    .and(pointer.offset.is(Compare::Equal, 0))
                    .and(limit.is(Compare::NotEqual, 0)),
                Undefined::Bounds,
            );
        }
        for &site in &sites {
            if self.single[site.index()] {
                let own = self.own_limit(site);
                let which = if sites.len() == 1 {
                    Expr::Const(1)
                } else {
                    pointer.object.clone().is(Compare::Equal, site)
                };
                let next = self.out.when(which);
                self.out.assign(own, 0);
                self.out.enter(next);
            }
        }
        if let Some(&site) = sites.first() {
            let limits = self.class_limits(site);
            self.write(limits, &Pointer::to(pointer.object), Expr::Const(0));
        }
        self.out.enter(after);
    }
}
