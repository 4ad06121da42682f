//! The check for leaks. Each place that allocates is a target, which is reached if one of its blocks is
//! lost when the execution ends. A run finds that out from its objects. Other proofs count the blocks that
//! live, and know only that none is lost where there is none.

use crate::lower::Lowerer;
use crate::lower::computing::places::Place;
use crate::lower::computing::values::Value;
use crate::options::Leak;
use crate::types::{Lowered, Type};
use base::numbers::IntType;
use module::{
    Compare, Emitter, Expr, FunctionId, Instruction, Loss, MemoryOp, TargetId, Undefined,
};

#[derive(Default)]
pub struct Leaks {
    count: Option<Place>,
    /// Whether the entry may free what its caller has allocated.
    pub is_given_blocks: bool,
    sites: Vec<(usize, TargetId)>,
    /// It asks about each site.
    search: Option<FunctionId>,
}

impl Lowerer<'_> {
    fn block_count(&mut self) -> Option<Place> {
        if self.leaks.count.is_none() && self.out.checks(Undefined::Leak) {
            self.leaks.count = Some(self.ghost("blocks", Type::Int(IntType::I64)));
        }
        self.leaks.count.clone()
    }

    fn count_blocks(&mut self, more: i128) -> Lowered<()> {
        let Some(count) = self.block_count() else { return Ok(()) };
        self.unchecked(|this| {
            let old = this.load(&count)?.scalar()?;
            this.store(&count, Value::of(count.ty.clone(), old.plus(more))).map(drop)
        })
    }

    pub fn note_allocation(&mut self, site: usize) -> Lowered<()> {
        if self.out.checks(Undefined::Leak) {
            let target = self.out.check_target(Undefined::Leak);
            self.leaks.sites.push((site, target));
            self.out.note_assumption("an execution that loses a block comes to an end");
        }
        self.count_blocks(1)
    }

    pub fn note_release(&mut self, object: Expr) -> Lowered<()> {
        if self.out.checks(Undefined::Leak) && !self.leaks.is_given_blocks {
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
        let any = self.arbitrary(&Type::INT, "how many blocks code outside allocates", false);
        self.unchecked(|this| this.store(&count, any))?;
        self.out.enter(after);
        Ok(())
    }

    /// What the entry returns is its caller's to free.
    pub fn keep_result(&mut self, result: Value) -> Lowered<()> {
        if self.out.checks(Undefined::Leak) && (result.ty.is_pointer() || result.ty.is_aggregate())
        {
            let kept = self.ghost("result", result.ty.clone());
            self.unchecked(|this| this.store(&kept, result))?;
        }
        Ok(())
    }

    pub fn look_for_leaks(&mut self) -> Lowered<()> {
        let Some(count) = self.block_count() else { return Ok(()) };
        let search = self.leaks.search.unwrap_or_else(|| self.own_function("the end"));
        self.leaks.search = Some(search);
        let living = self.unchecked(|this| this.load(&count))?.scalar()?;
        let after = self.out.when(living.is(Compare::NotEqual, 0));
        self.call_own_function(search);
        self.out.enter(after);
        Ok(())
    }

    /// Once all the sites are known.
    pub fn fill_leak_search(&mut self) {
        if self.leaks.sites.is_empty() && self.leaks.search.is_none() {
            return;
        }
        let search = self.leaks.search.unwrap_or_else(|| self.own_function("the end"));
        let is_cleanup = self.options.criteria.leak == Leak::Unfreed;
        let loss = if is_cleanup { Loss::Unfreed } else { Loss::Untracked };
        self.fill_own_function(search, |this| {
            for (site, target) in std::mem::take(&mut this.leaks.sites) {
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
