//! What must hold for an access to be defined, and where a check of that has to stay in doubt.

use super::resolver::Resolver;
use crate::flowgraph::build::regions::{Region, Shape};
use crate::flowgraph::{Arith, Compare, Expr, Undefined, VarId};
use base::numbers::IntType;
use module::{Access, Cause, Construct, Emitter, OFFSET, Pointer, Reach, SiteId, SiteKind, Touch};

/// Whether `bytes`, which may be any size, fit between `offset` and `end`.
fn fits(offset: &Expr, bytes: &Expr, end: Expr) -> Expr {
    if let Some(small @ ..=0xFFFF_FFFF) = bytes.constant() {
        return offset.clone().plus(small).is(Compare::AtMost, end);
    }
    let room = end.clone().exact(Arith::Sub, offset.clone());
    let has_room = Expr::compare(Compare::AtMost, IntType::unsigned(128), bytes.clone(), room);
    offset.clone().is(Compare::AtMost, end).and(has_room)
}

impl Resolver<'_, '_> {
    pub(super) fn checked(&mut self, access: &Access, modifies: bool) -> Option<(Region, Pointer)> {
        let mut pointer = access.pointer.clone();
        let sites = self.known_sites(&pointer.object);
        self.out.require(pointer.object.clone().is(Compare::NotEqual, 0), Undefined::Null);
        let streams = self.of_kind(&sites, &[SiteKind::Stream, SiteKind::StandardStream]);
        if !streams.is_empty() {
            self.out.escape_if(
                self.is_among(&pointer.object, &sites, &streams),
                "the content of a `FILE`",
            );
        }
        self.escape_from_unmodelled_images(&pointer.object, &sites);
        let Some(&site) = sites.first() else {
            self.out.require(Expr::Const(0), Undefined::Bounds);
            return None;
        };
        if sites.len() == 1 && self.single[site.index()] {
            self.out.require(pointer.object.is(Compare::Equal, site), Undefined::Bounds);
            pointer.object = Expr::from(site);
        }
        if !pointer.offset.operands().is_empty() {
            pointer.offset = self.out.held(pointer.offset, OFFSET);
        }
        let size = self.size_of(access.cell);
        let ends_within = pointer
            .offset
            .clone()
            .is(Compare::Less, self.limit(&sites, &pointer.object).plus(-size));
        self.out.require(
            Expr::Const(0).is(Compare::AtMost, pointer.offset.clone()).and(ends_within),
            Undefined::Bounds,
        );
        if modifies {
            for literal in self.constants(&sites) {
                let is_another = self.is_among(&pointer.object, &sites, &[literal]).negated();
                self.out.require(is_another, Undefined::ReadOnly);
            }
        }
        let as_written = Pointer { object: access.pointer.object.clone(), ..pointer.clone() };
        self.doubt_finer_bounds(&as_written, &sites, &Expr::Const(size));
        let shape = Shape::of(access, &self.points_to, self.out.module.interface.pointer_bytes);
        Some((self.regions.of_access(site, shape).clone(), pointer))
    }

    pub(super) fn touch(&mut self, Touch { start, reach, writes, what }: Touch) {
        let bytes = reach.most_bytes();
        let wide = IntType::unsigned(128);
        let after =
            self.out.when(Expr::compare(Compare::NotEqual, wide, bytes.clone(), Expr::Const(0)));
        let sites = self.known_sites(&start.object);
        let limit = match sites[..] {
            [] => Expr::Const(0),
            _ => self.limit(&sites, &start.object),
        };
        let is_within = Expr::Const(0)
            .is(Compare::Less, start.object.clone())
            .and(Expr::Const(0).is(Compare::AtMost, start.offset.clone()))
            .and(fits(&start.offset, &bytes, limit.plus(-1)));
        let literals = if writes { self.constants(&sites) } else { vec![] };
        let requirements = [
            (start.object.clone().is(Compare::NotEqual, 0), Undefined::Null),
            (is_within, Undefined::Bounds),
            (self.is_among(&start.object, &sites, &literals).negated(), Undefined::ReadOnly),
        ];
        for (holds, kind) in requirements {
            match reach {
                Reach::Exactly(_) => self.out.require(holds, kind),
                Reach::AtMost(_) | Reach::Unknown => self.out.doubt(holds.negated(), kind, &what),
            }
        }
        self.doubt_finer_bounds(&start, &sites, &bytes);
        self.out.enter(after);
    }

    pub(super) fn test_alignment(&mut self, to: VarId, pointer: Pointer, alignment: u64) {
        let sites = self.points_to.sites(&pointer.object);
        let is_base_aligned = sites
            .iter()
            .all(|&site| site != SiteId::NULL && self.site(site).alignment >= alignment);
        let rest = pointer.offset.exact(Arith::Rem, i128::from(alignment));
        self.out.assign(to, rest.is(Compare::Equal, 0));
        if !is_base_aligned {
            let after = self.out.unusually();
            self.out.unmodelled(vec![to], "where an object of a lesser alignment lies", false);
            self.out.enter(after);
        }
    }

    fn constants(&self, sites: &[SiteId]) -> Vec<SiteId> {
        sites.iter().copied().filter(|&site| self.site(site).is_constant()).collect()
    }

    /// Bytes within their object may yet lie past a parameter's real array, or past their member.
    fn doubt_finer_bounds(&mut self, at: &Pointer, sites: &[SiteId], bytes: &Expr) {
        if !self.out.module.checks.contains(&Undefined::Bounds) {
            return;
        }
        for &site in sites {
            let Some(certain) = self.site(site).certain_bytes else { continue };
            let is_past = fits(&at.offset, bytes, Expr::Const(certain.into())).negated();
            let is_there = at.object.clone().is(Compare::Equal, site);
            let what = Cause::from(Construct::ArrayLength(self.site(site).name.clone()));
            self.out.doubt(is_there.and(is_past), Undefined::Bounds, &what);
        }
        for place in self.points_to.windows(&at.object) {
            let window = &self.windows[&place];
            let end = Expr::Var(window.start).plus(i128::from(window.bytes));
            let is_within = Expr::Var(window.start)
                .is(Compare::AtMost, at.offset.clone())
                .and(fits(&at.offset, bytes, end));
            let is_there = match window.sites[..] {
                [site] if self.single[site.index()] => {
                    at.object.clone().is(Compare::Equal, window.object)
                }
                _ => self.is_among(&at.object, sites, &window.sites),
            };
            let what = "an access that may leave an array member or a row";
            self.out.doubt(is_there.and(is_within.negated()), Undefined::Bounds, what);
        }
    }

    pub(super) fn open_window(&mut self, place: usize, object: VarId, start: Expr) {
        let window = &self.windows[&place];
        self.out.assign(window.object, object);
        self.out.assign(window.start, start);
    }

    pub(super) fn require_length(&mut self, object: &Expr) {
        for site in self.known_sites(object) {
            if self.site(site).certain_bytes.is_some() {
                let what = Cause::from(Construct::ArrayLength(self.site(site).name.clone()));
                self.out.escape_if(object.clone().is(Compare::Equal, site), &what);
            }
        }
    }
}
