//! The check for leaks. Each place that allocates is a target, which is reached if one of its blocks is
//! lost when the execution ends. A run finds that out from its objects. Other proofs count the blocks that
//! live, and know only that none is lost where there is none.

use crate::context::Surroundings;
use base::numbers::IntType;
use builder::{Building, Leak, Lowered, Place, Scalars, Sizes, Type, Value};
use module::{
    Compare, Copying, Emitter, Expr, Instruction, Loss, MemoryOp, Overlap, SiteId, Undefined,
};

impl Surroundings<'_> {
    fn block_count(&mut self) -> Option<Place> {
        if self.state.leaks.count.is_none() && self.out.checks(Undefined::Leak) {
            self.state.leaks.count = Some(self.ghost("blocks", Type::Int(IntType::I64)));
        }
        self.state.leaks.count.clone()
    }

    fn count_blocks(&mut self, more: i128) -> Lowered<()> {
        let Some(count) = self.block_count() else { return Ok(()) };
        self.unchecked(|this| {
            let old = this.out.load(&count)?.scalar()?;
            this.out.store(&count, Value::of(count.ty.clone(), old.plus(more)))
        })
    }

    pub fn note_allocation(&mut self, site: SiteId) -> Lowered<()> {
        if self.out.checks(Undefined::Leak) {
            let target = self.out.check_target(Undefined::Leak);
            self.state.leaks.sites.push((site, target));
            self.out.note_assumption("an execution that loses a block comes to an end");
        }
        self.count_blocks(1)
    }

    pub fn note_release(&mut self, object: Expr) -> Lowered<()> {
        if self.out.checks(Undefined::Leak) && !self.state.leaks.is_given_blocks {
            let after = self.out.when(object.is(Compare::NotEqual, 0));
            self.count_blocks(-1)?;
            self.out.enter(after);
        }
        Ok(())
    }

    /// After code that may allocate or free unseen.
    pub fn lose_count_of_blocks(&mut self) -> Lowered<()> {
        let Some(count) = self.block_count() else { return Ok(()) };
        let after = self.out.unusually();
        let any = self.out.arbitrary(&Type::INT, "how many blocks code outside allocates", false);
        self.unchecked(|this| this.out.store(&count, any))?;
        self.out.enter(after);
        Ok(())
    }

    /// What the entry returns is its caller's to free.
    pub fn keep_result(&mut self, result: Value) -> Lowered<()> {
        if self.out.checks(Undefined::Leak) && (result.ty.is_pointer() || result.ty.is_aggregate())
        {
            let kept = self.ghost("result", result.ty.clone());
            if result.ty.is_pointer() {
                return self.unchecked(|this| this.out.store(&kept, result));
            }
            let element = self.layout_of(&result.ty)?;
            let copy = Copying {
                to: kept.address()?,
                from: result.address()?,
                bytes: Expr::Const(element.bytes.into()),
                element,
                overlap: Overlap::Ignored,
                initialises: false,
            };
            self.unchecked(|this| this.out.emit(Instruction::Copy(Box::new(copy))));
        }
        Ok(())
    }

    pub fn look_for_leaks(&mut self) -> Lowered<()> {
        let Some(count) = self.block_count() else { return Ok(()) };
        let search = self.state.leaks.search.unwrap_or_else(|| self.out.own_function("the end"));
        self.state.leaks.search = Some(search);
        let living = self.unchecked(|this| this.out.load(&count))?.scalar()?;
        let after = self.out.when(living.is(Compare::NotEqual, 0));
        self.out.call_own_function(search);
        self.out.enter(after);
        Ok(())
    }

    /// Once all the sites are known.
    pub fn fill_leak_search(&mut self) {
        if self.state.leaks.sites.is_empty() && self.state.leaks.search.is_none() {
            return;
        }
        let search = self.state.leaks.search.unwrap_or_else(|| self.out.own_function("the end"));
        let is_cleanup = self.out.criteria.leak == Leak::Unfreed;
        let loss = if is_cleanup { Loss::Unfreed } else { Loss::Untracked };
        self.fill_own_function(search, |this| {
            for (site, target) in std::mem::take(&mut this.state.leaks.sites) {
                this.out.span = this.out.module[target].span;
                let is_lost = this.out.variable("tmp", IntType::BOOL);
                this.out.memory(MemoryOp::IsLost(is_lost, site, loss));
                let after = this.out.when(is_lost.into());
                this.out.emit(Instruction::Target(target));
                this.out.enter(after);
            }
        });
    }
}
