//! What may have run before an entry other than `main`. libFuzzer calls its entry again and again. Any
//! other entry may come after each of the program's functions, and its caller may set what has external
//! linkage, so all of that may hold anything. Only proofs go through this.

use crate::ast::Syntax;
use crate::lower::Lowerer;
use crate::lower::computing::values::Value;
use crate::lower::linking::names::Linked;
use crate::lower::linking::statics::Static;
use crate::types::{Lowered, Type};
use base::numbers::IntType;
use module::{
    Assumption, Construct, Emitter, Expr, FUZZER_ENTRY, FunctionId, MemoryOp, OBJECT, Pointer,
    SiteKind,
};
use std::collections::BTreeSet;

impl<'a> Lowerer<'a> {
    /// The function that stands for them is filled once the program's variables are known.
    pub fn allow_for_earlier_calls(&mut self, entry: Linked<'a>) -> Lowered<Option<FunctionId>> {
        if entry.node.name() == "main" || self.assumes(Assumption::FirstCall) {
            return Ok(None);
        }
        let earlier = self.own_function("an earlier call");
        let after = self.out.unusually();
        self.call_own_function(earlier);
        self.give_errno_any_value(Construct::EarlierCall.wording())?;
        self.out.enter(after);
        self.perhaps_disturb_input()?;
        Ok(Some(earlier))
    }

    pub fn fill_earlier_calls(&mut self) {
        let (Some(entry), Some(earlier)) = (self.entry, self.earlier_calls) else { return };
        let is_fuzzer = entry.node.name() == FUZZER_ENTRY;
        // A fuzzer's entry may change what start-up code has left it a pointer to.
        let code = self.code();
        let mut changed = self.sites_changed_by(&code);
        changed.extend(self.library_state());
        if !is_fuzzer || self.is_called_from_outside {
            changed.extend(self.writable_sites_with_external_linkage());
        }
        if !changed.iter().any(|&site| self.out.module.site(site).kind == SiteKind::Global) {
            return;
        }
        self.unit = entry.unit;
        self.fill_own_function(earlier, |this| {
            if is_fuzzer {
                this.or_escape(|this| this.repeat_fuzzer(entry));
            } else {
                this.forget_variables(&changed);
            }
        });
    }

    fn writable_sites_with_external_linkage(&self) -> Vec<usize> {
        let mut sites = Vec::new();
        for (unit, defined) in [self.external_definitions(), self.exported_by_alias()].concat() {
            sites.extend(self.site_of_static(&Static::Defined((unit, defined.id))));
        }
        sites.retain(|&site| self.out.module.site(site).kind == SiteKind::Global);
        sites
    }

    fn repeat_fuzzer(&mut self, entry: Linked<'a>) -> Lowered<()> {
        let what = Construct::EarlierCall.wording();
        let head = self.out.node();
        self.out.enter(head);
        self.out.start_loop();
        let is_called = self.arbitrary(&Type::Int(IntType::BOOL), what, true).scalar()?;
        let done = self.out.when(is_called);
        let bits = if self.options.pointer_bytes() == 4 { 31 } else { 60 };
        let bytes = self.arbitrary(&Type::Int(IntType::unsigned(bits)), what, true).scalar()?;
        let site = self.out.site("the data of an earlier call", SiteKind::Parameter, Some(1));
        self.out.module.sites[site - 1].is_borrowed = true;
        let object = self.out.variable("data", OBJECT);
        self.out.memory(MemoryOp::Allocate { object, site, bytes: bytes.clone(), zeroed: false });
        let data = Value::pointer(Type::Void.pointer(), Pointer::to(object));
        self.call_defined(entry, vec![data, Value::of(self.word(false), bytes)])?;
        self.out.memory(MemoryOp::Release { pointer: Pointer::to(object), is_free: false });
        self.out.goto(head);
        self.out.move_to(done);
        Ok(())
    }

    /// A pointer among them may lead to any object or function whose address is taken.
    fn forget_variables(&mut self, changed: &BTreeSet<usize>) {
        let variables =
            changed.iter().filter(|&&site| self.out.module.site(site).kind == SiteKind::Global);
        for site in variables.copied().collect::<Vec<_>>() {
            self.out.memory(MemoryOp::Forget(
                Expr::Const(site as i128),
                Construct::EarlierCall.wording().into(),
            ));
        }
        for &site in changed {
            self.out.memory(MemoryOp::Reveal(Expr::Const(site as i128)));
        }
    }
}
