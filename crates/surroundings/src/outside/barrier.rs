//! Barriers, at which handlers and other threads may have changed any memory.

use crate::context::Surroundings;
use module::{Assumption, Effect, Emitter, Expr, MemoryOp, SiteId, SiteKind};

impl Surroundings<'_> {
    /// Where the compiler is told that any memory may have changed.
    pub fn pass_barrier(&mut self) {
        if !self.out.assumes(Assumption::ClosedWorld) {
            self.out.has_volatile_access = true;
            let barrier = self.state.barrier.unwrap_or_else(|| self.out.own_function("a barrier"));
            self.state.barrier = Some(barrier);
            self.out.call_own_function(barrier);
        }
    }

    /// Once the functions that nothing calls are known.
    pub fn fill_barrier(&mut self) {
        let Some(barrier) = self.state.barrier else { return };
        let module = &self.out.module;
        let named =
            module.handlers.iter().flat_map(|it| it.writes.iter().chain(&it.reads)).copied();
        let foreign = SiteId::all(module.sites.len())
            .filter(|&site| module.site(site).kind == SiteKind::External);
        let sites: std::collections::BTreeSet<_> = named.chain(foreign).collect();
        self.fill_own_function(barrier, |this| {
            // A thread that a function without a body has started may hand over its work here.
            if this.out.module.stubs_keep_addresses() && this.state.is_called_from_outside {
                let after = this.out.unusually();
                this.out.effect(Effect::UseShared, 0, "code that runs at a barrier");
                this.out.enter(after);
            }
            for site in sites {
                this.out.memory(MemoryOp::Volatile(Expr::from(site)));
            }
        });
    }
}
