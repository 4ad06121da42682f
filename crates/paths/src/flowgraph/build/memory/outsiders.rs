//! What writes the program's objects unseen: functions without a body, devices and interrupts.

use super::resolver::{Outsiders, Resolver};
use crate::flowgraph::Expr;
use crate::flowgraph::build::Builder;
use crate::flowgraph::build::points_to::PointsTo;
use crate::flowgraph::build::regions::{Region, Regions};
use module::{
    Assumption, Cause, Construct, Effect, Emitter, MemoryOp, OBJECT, Pointer, SiteId, SiteKind,
};
use std::collections::BTreeSet;

impl Outsiders {
    pub fn find(builder: &Builder, points_to: &PointsTo, regions: &Regions) -> Self {
        let is_external = |&site: &SiteId| builder.site(site).kind == SiteKind::External;
        let mut known_outside: BTreeSet<_> =
            SiteId::all(builder.sites.len()).filter(is_external).collect();
        if builder.module.stubs_keep_addresses() {
            known_outside.extend(given_away(builder, points_to, regions));
        }
        known_outside.retain(|&site| site != SiteId::NULL);
        let mut handlers = Vec::new();
        for handler in &builder.module.handlers {
            let mut written = points_to.beyond(&[&handler.reads[..], &handler.writes].concat());
            written.extend(&handler.writes);
            handlers.push((handler.name.clone(), written));
        }
        Self { known_outside, handlers }
    }
}

/// The sites whose addresses are passed out, or become numbers, by a cast or through their bytes.
fn given_away(builder: &Builder, points_to: &PointsTo, regions: &Regions) -> Vec<SiteId> {
    let mixes_pointers =
        |region: &Region| matches!(region, Region::Bytes { pointers: Some(_), .. });
    let mut holders: Vec<_> = SiteId::all(builder.sites.len()).collect();
    holders.retain(|&site| regions.of_site(site).iter().any(mixes_pointers));
    let mut sites = Vec::new();
    for (_, operation, _) in &builder.operations {
        if let MemoryOp::Effect(Effect::Share, object, _)
        | MemoryOp::AddressOf(_, Pointer { object, .. }) = operation
        {
            sites.extend(points_to.sites(object));
        } else if let MemoryOp::Effect(Effect::UseBeyond, object, _) = operation {
            holders.extend(points_to.sites(object));
        }
    }
    sites.extend(points_to.beyond(&holders));
    sites
}

impl Resolver<'_, '_> {
    pub(super) fn forget_externals(&mut self, what: &Cause) {
        let sites: Vec<_> = self.outsiders.known_outside.iter().copied().collect();
        if !self.out.module.assumes(Assumption::Stubs)
            && sites.iter().any(|&site| self.site(site).may_be_freed())
        {
            self.out.stop_proofs_if(
                Expr::Const(1),
                what.said_as(format!("whether {what} frees what it is given")),
            );
        }
        self.forget_unusually(
            sites,
            &what.said_as(format!("what {what} does to objects that it knows of")),
        );
    }

    pub(super) fn forget_beyond(&mut self, object: &Expr, what: &Cause) {
        let sites = self.known_sites(object);
        let mut held = self.of_kind(&sites, &[SiteKind::Function]);
        held.extend(self.points_to.beyond(&sites));
        self.forget_unusually(held, what);
    }

    pub(super) fn before_volatile_access(&mut self, object: &Expr) {
        let sites = self.known_sites(object);
        let mut foreign = sites.clone();
        foreign.retain(|site| {
            self.outsiders.known_outside.contains(site)
                || self.site(*site).kind == SiteKind::Parameter
        });
        self.forget_unusually(foreign, &"a change of a volatile object from outside".into());
        let mut interrupting = self.outsiders.handlers.clone();
        interrupting.retain(|(_, written)| sites.iter().any(|site| written.contains(site)));
        if let Some((name, _)) = interrupting.first() {
            let what = Cause::from(Construct::Interrupt(name.into()));
            let written = interrupting.iter().flat_map(|(_, written)| written);
            self.forget_unusually(written.copied().collect(), &what);
        }
    }

    fn forget_unusually(&mut self, mut sites: Vec<SiteId>, what: &Cause) {
        sites.retain(|&site| {
            self.site(site).kind != SiteKind::ReadOnly || self.points_to.holds_pointers(site)
        });
        if !sites.is_empty() {
            let after = self.out.unusually();
            self.forget(sites, what);
            self.out.enter(after);
        }
    }

    pub(super) fn forget(&mut self, sites: Vec<SiteId>, what: &Cause) {
        let mut writes: Vec<_> = sites
            .iter()
            .filter(|&&site| self.out.site(site).kind != SiteKind::ReadOnly)
            .flat_map(|&site| self.regions.of_site(site))
            .flat_map(Region::variables)
            .collect();
        writes.sort_unstable();
        writes.dedup();
        let leads_further = |&site: &SiteId| {
            self.points_to.holds_pointers(site) || self.out.site(site).kind == SiteKind::Function
        };
        if sites.iter().any(|&site| self.has_unmodelled_image(site)) {
            self.out.may_escape_anywhere = true;
            self.out.escape(what);
        } else if sites.iter().any(leads_further)
            || writes.iter().any(|&variable| self.out.program[variable].ty == OBJECT)
        {
            self.out.escape(what);
        } else {
            self.out.unmodelled(writes, what, true);
        }
    }
}
