//! What may have run before an entry other than `main`. libFuzzer calls its entry again and again. Any
//! other entry may come after each of the program's functions, and its caller may set what has external
//! linkage, so all of that may hold anything. Only proofs go through this.

use crate::context::Surroundings;
use crate::symbol::Symbol;
use base::numbers::IntType;
use builder::{Lowered, Type, Value};
use module::{
    Assumption, Cause, Construct, Effect, Emitter, Expr, FUZZER_ENTRY, FunctionId, MemoryOp,
    OBJECT, Pointer, SiteId, SiteKind,
};
use std::collections::BTreeSet;

impl Surroundings<'_> {
    /// The function that stands for them is filled once the program's variables are known.
    pub fn allow_for_earlier_calls(&mut self, entry: &Symbol) -> Lowered<Option<FunctionId>> {
        if &*entry.name == "main" || self.out.assumes(Assumption::FirstCall) {
            return Ok(None);
        }
        let earlier = self.out.own_function("an earlier call");
        let after = self.out.unusually();
        self.out.call_own_function(earlier);
        self.give_errno_any_value(Construct::EarlierCall)?;
        self.out.enter(after);
        self.perhaps_disturb_input()?;
        Ok(Some(earlier))
    }

    pub fn fill_earlier_calls(&mut self) {
        let (Some(entry), Some(earlier)) = (&self.state.entry.clone(), self.state.earlier_calls)
        else {
            return;
        };
        let is_fuzzer = &*entry.name == FUZZER_ENTRY;
        // A fuzzer's entry may change what start-up code has left it a pointer to.
        let mut changed = BTreeSet::new();
        for definition in self.state.definitions.clone() {
            changed.extend(self.program(|program| program.mentions(&definition)).changed);
        }
        changed.extend(self.library_state());
        if !is_fuzzer || self.state.is_called_from_outside {
            changed.extend(self.writable_sites_with_external_linkage());
        }
        if !changed.iter().any(|&site| self.out.module.site(site).kind == SiteKind::Global) {
            return;
        }
        self.program(|program| program.stand_at(entry));
        self.fill_own_function(earlier, |this| {
            if is_fuzzer {
                this.or_escape(|this| this.repeat_fuzzer(entry));
            } else {
                this.forget_variables(&changed);
            }
        });
    }

    fn writable_sites_with_external_linkage(&mut self) -> Vec<SiteId> {
        let mut sites = Vec::new();
        for symbol in self.state.definitions.clone() {
            if symbol.is_exported() || symbol.has_public_alias {
                sites.extend(self.program(|program| program.site_of(&symbol)));
            }
        }
        sites.retain(|&site| self.out.module.site(site).kind == SiteKind::Global);
        sites
    }

    fn repeat_fuzzer(&mut self, entry: &Symbol) -> Lowered<()> {
        let what = &Cause::from(Construct::EarlierCall);
        let head = self.out.node();
        self.out.enter(head);
        self.out.start_loop();
        let is_called = self.out.arbitrary(&Type::Int(IntType::BOOL), what, true).scalar()?;
        let done = self.out.when(is_called);
        let bits = if self.out.pointer_bytes() == 4 { 31 } else { 60 };
        let bytes = self.out.arbitrary(&Type::Int(IntType::unsigned(bits)), what, true).scalar()?;
        let site = self.out.site("the data of an earlier call", SiteKind::Parameter, Some(1));
        self.out.module.site_mut(site).is_borrowed = true;
        let object = self.out.variable("data", OBJECT);
        self.out.memory(MemoryOp::Allocate { object, site, bytes: bytes.clone(), zeroed: false });
        let data = Value::pointer(Type::Void.pointer(), Pointer::to(object));
        self.call_defined(entry, vec![data, Value::of(self.out.word(false), bytes)])?;
        self.out.memory(MemoryOp::Release { pointer: Pointer::to(object), is_free: false });
        self.out.goto(head);
        self.out.move_to(done);
        Ok(())
    }

    /// A pointer among them may lead to any object or function whose address is taken.
    fn forget_variables(&mut self, changed: &BTreeSet<SiteId>) {
        let variables =
            changed.iter().filter(|&&site| self.out.module.site(site).kind == SiteKind::Global);
        for site in variables.copied().collect::<Vec<_>>() {
            self.out.effect(Effect::Write, Expr::from(site), Construct::EarlierCall);
        }
        for &site in changed {
            self.out.reveal(Expr::from(site));
        }
    }
}
