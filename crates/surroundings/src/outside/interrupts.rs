//! The functions that may run in between: those that the user names, those that the program may install
//! for signals, and those that look like a handler of an interrupt. Only proofs follow the last two.

use crate::context::Surroundings;
use crate::state::Interrupts;
use crate::symbol::{Prototype, Symbol};
use base::Error;
use base::numbers::IntType;
use builder::{Building, Level, Lowered, Sizes, Type, Value};
use module::{Assumption, Cause, Construct, Emitter, SourceKind, ValueType};

impl Surroundings<'_> {
    pub fn find_named_handlers(&mut self) -> Result<(), Error> {
        for name in self.state.settings.interrupts.clone() {
            let found = self.program(|program| program.function_named(&name));
            self.state.interrupts.named.push(found.ok_or_else(|| {
                Error::Usage(format!("the program defines no function `{name}` for --interrupt"))
            })?);
        }
        if self.out.features.masks_interrupts {
            self.state.interrupts.mask = Some(self.ghost("masked", Type::BYTE));
        }
        Ok(())
    }

    pub fn mask_interrupts(&mut self, is_masked: bool) -> Lowered<()> {
        let Some(mask) = self.state.interrupts.mask.clone() else { return Ok(()) };
        self.unchecked(|this| this.out.store(&mask, Value::of(Type::INT, i128::from(is_masked))))
    }

    /// Where code runs that is not there to see.
    pub fn perhaps_unmask_interrupts(&mut self) -> Lowered<()> {
        if self.state.interrupts.mask.is_some() {
            let after = self.out.perhaps_unusually("whether code outside unmasks interrupts")?;
            self.mask_interrupts(false)?;
            self.out.enter(after);
        }
        Ok(())
    }

    /// Once all that the entry calls is lowered.
    pub fn call_handlers(&mut self) {
        if !self.out.assumes(Assumption::ClosedWorld) {
            self.state.interrupts.presumed = self.presumed_handlers();
        }
        let Interrupts { named, presumed, .. } = &self.state.interrupts;
        let Some(first) = named.iter().chain(presumed).next().cloned() else { return };
        if named.len() + presumed.len() > 1 {
            self.out.note_assumption("no handler interrupts another");
        }
        self.program(|program| program.stand_at(&first));
        self.out.function_name = first.name.to_string();
        let runner = self.out.own_function("an interrupt");
        self.fill_own_function(runner, |this| this.or_escape(Self::run_handlers));
        self.state.interrupts.runner = Some(runner);
    }

    /// Once the handlers are lowered too.
    pub fn let_interrupts_in(&mut self) {
        if let (Some(runner), Some(entry)) =
            (self.state.interrupts.runner, self.state.entry.clone())
            && let Some(entry) = self.program(|program| program.lowered(&entry, Level::Program))
        {
            let interrupted = self.program(|program| program.interruptible());
            self.out.module.let_interrupts_in(runner, &interrupted, entry);
        }
    }

    fn presumed_handlers(&mut self) -> Vec<Symbol> {
        let addressed = self.program(|program| program.addressed_functions());
        let mut handlers = self.state.definitions.clone();
        handlers.retain(|function| self.seems_to_be_handler(function, &addressed));
        handlers
    }

    fn seems_to_be_handler(&mut self, function: &Symbol, addressed: &[Symbol]) -> bool {
        let is_named = self.state.settings.interrupts.iter().any(|named| **named == *function.name);
        if is_named || !function.is_function {
            return false;
        }
        let Ok(Prototype { parameters, result: Type::Void }) = self.prototype(function) else {
            return false;
        };
        let is_installed = self.out.features.installs_handlers
            && addressed.iter().any(|it| it.name == function.name);
        match parameters[..] {
            [Type::Int(_)] | [Type::Int(_), Type::Pointer { .. }, Type::Pointer { .. }] => {
                is_installed
            }
            [] => {
                is_installed
                    || self.may_run_uncalled(function, addressed)
                        && self.mentions_from(function).iter().any(|it| it.touches_volatile)
            }
            _ => false,
        }
    }

    fn run_handlers(&mut self) -> Lowered<()> {
        self.out.current.level = Level::Interrupt;
        // A function that is called through a pointer is the program's own copy, which lets interrupts in.
        let is_busy = (!self.program(|program| program.addressed_functions()).is_empty())
            .then(|| self.ghost("interrupted", Type::BYTE));
        let done = self.out.node();
        if let Some(is_busy) = &is_busy {
            let was_busy = self.unchecked(|this| this.out.load(is_busy))?.scalar()?;
            let is_free = self.out.when(was_busy);
            self.out.goto(done);
            self.out.move_to(is_free);
            self.unchecked(|this| this.out.store(is_busy, Value::of(Type::INT, 1)))?;
        }
        let head = self.out.node();
        self.out.enter(head);
        self.out.start_loop();
        let named = self.state.interrupts.named.clone().into_iter().map(|it| (it, true));
        for (handler, is_named) in
            named.chain(self.state.interrupts.presumed.clone().into_iter().map(|it| (it, false)))
        {
            self.program(|program| program.stand_at(&handler));
            let name = &*handler.name;
            let is_masked = match self.state.interrupts.mask.clone() {
                Some(mask) if is_maskable(name) => {
                    self.unchecked(|this| this.out.load(&mask))?.scalar()?
                }
                Some(_) | None => 0.into(),
            };
            let masked = self.out.when(is_masked.negated());
            let next = if is_named {
                let name = format!("{name} interrupts");
                let (comes, _) =
                    self.out.input(&name, ValueType::Int(IntType::BOOL), SourceKind::Device);
                self.out.when(comes.into())
            } else {
                self.out.perhaps_unusually(Cause::from(Construct::Interrupt(name.into())))?
            };
            let types = self.prototype(&handler)?.parameters;
            let what = "what an interrupt's handler is given";
            let arguments = types.iter().map(|ty| self.out.arbitrary(ty, what, false)).collect();
            self.call_defined(&handler, arguments)?;
            self.out.goto(head);
            self.out.move_to(next);
            self.out.enter(masked);
        }
        if let Some(is_busy) = &is_busy {
            self.unchecked(|this| this.out.store(is_busy, Value::of(Type::INT, 0)))?;
        }
        self.out.enter(done);
        Ok(())
    }
}

/// By CMSIS's names for the two exceptions that `cpsid i` lets through.
fn is_maskable(handler: &str) -> bool {
    !matches!(handler, "NMI_Handler" | "HardFault_Handler")
}
