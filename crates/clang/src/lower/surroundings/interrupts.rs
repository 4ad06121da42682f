//! The functions that may run in between: those that the user names, those that the program may install
//! for signals, and those that look like a handler of an interrupt. Only proofs follow the last two.

use crate::ast::{Kind, Node, Syntax};
use crate::lower::computing::places::Place;
use crate::lower::computing::values::Value;
use crate::lower::control::functions::Level;
use crate::lower::linking::names::Linked;
use crate::lower::{Lowerer, contains};
use crate::types::{Lowered, Type};
use base::Error;
use base::numbers::IntType;
use module::{Assumption, Construct, Emitter, FunctionId, SourceKind, ValueType};

/// They have a function called at a later time.
pub const INSTALLERS: &str = "signal sigaction bsd_signal sysv_signal __sysv_signal sigset ssignal";

#[derive(Default)]
pub struct Interrupts<'a> {
    named: Vec<Linked<'a>>,
    presumed: Vec<Linked<'a>>,
    /// It runs any of those, any number of times.
    runner: Option<FunctionId>,
    /// Whether the program has masked them. `None` where it never does.
    mask: Option<Place>,
}

impl<'a> Lowerer<'a> {
    pub fn find_named_handlers(&mut self) -> Result<(), Error> {
        for name in &self.options.interrupts {
            let found = (0..self.units.len()).find_map(|unit| {
                self.in_file_scope(unit, |this| this.linked(name))
                    .filter(|it| it.node.body().is_some())
            });
            self.interrupts.named.push(found.ok_or_else(|| {
                Error::Usage(format!("the program defines no function `{name}` for --interrupt"))
            })?);
        }
        if self.may_mask_interrupts() {
            self.interrupts.mask = Some(self.ghost("masked", Type::BYTE));
        }
        Ok(())
    }

    pub fn mask_interrupts(&mut self, is_masked: bool) -> Lowered<()> {
        let Some(mask) = self.interrupts.mask.clone() else { return Ok(()) };
        self.unchecked(|this| this.store(&mask, Value::of(Type::INT, i128::from(is_masked))))
            .map(drop)
    }

    /// Where code runs that is not there to see.
    pub fn perhaps_unmask_interrupts(&mut self) -> Lowered<()> {
        if self.interrupts.mask.is_some() {
            let after = self.perhaps_unusually("whether code outside unmasks interrupts")?;
            self.mask_interrupts(false)?;
            self.out.enter(after);
        }
        Ok(())
    }

    /// Once all that the entry calls is lowered.
    pub fn call_handlers(&mut self) {
        if !self.assumes(Assumption::ClosedWorld) {
            self.interrupts.presumed = self.presumed_handlers();
        }
        let Interrupts { named, presumed, .. } = &self.interrupts;
        let Some(&first) = named.iter().chain(presumed).next() else { return };
        if named.len() + presumed.len() > 1 {
            self.out.note_assumption("no handler interrupts another");
        }
        self.unit = first.unit;
        self.out.span = self.span(first.node);
        self.out.function_name = first.node.name().into();
        let runner = self.own_function("an interrupt");
        self.fill_own_function(runner, |this| this.or_escape(Self::run_handlers));
        self.interrupts.runner = Some(runner);
    }

    /// Once the handlers are lowered too.
    pub fn let_interrupts_in(&mut self) {
        if let (Some(runner), Some(entry)) = (self.interrupts.runner, self.entry)
            && let Ok(entry) = self.instance(entry)
        {
            self.out.module.let_interrupts_in(runner, &self.instances.of_program(), entry);
        }
    }

    fn presumed_handlers(&mut self) -> Vec<Linked<'a>> {
        let mut handlers = Vec::new();
        for function in self.definitions() {
            let (unit, name) = (function.unit, function.node.name());
            let is_named = self.options.interrupts.iter().any(|named| named == name);
            if is_named || !self.result_type(function).is_ok_and(|ty| ty == Type::Void) {
                continue;
            }
            let is_installed = self.targets.uses.installs_handlers
                && self.targets.uses.addressed_functions.iter().any(|(_, it)| it == name);
            let is_handler = match self.parameter_types(function).as_deref() {
                Ok([Type::Int(_)] | [Type::Int(_), Type::Pointer { .. }, Type::Pointer { .. }]) => {
                    is_installed
                }
                Ok([]) => {
                    is_installed
                        || self.may_run_uncalled(unit, function.node)
                            && self.touches_volatile(function)
                }
                Ok(_) | Err(_) => false,
            };
            if is_handler {
                handlers.push(function);
            }
        }
        handlers
    }

    fn touches_volatile(&mut self, function: Linked<'a>) -> bool {
        let is_volatile = |node: &Node| {
            !node.is(Kind::VarDecl)
                && node
                    .kind
                    .ty
                    .as_ref()
                    .is_some_and(|ty| ty.is_qualified("volatile") || ty.is_qualified("_Atomic"))
        };
        self.mentioned_from(function).into_iter().any(|code| contains(code.node, is_volatile))
    }

    fn run_handlers(&mut self) -> Lowered<()> {
        self.frame.level = Level::Interrupt;
        // A function that is called through a pointer is the program's own copy, which lets interrupts in.
        let is_busy = (!self.targets.uses.addressed_functions.is_empty())
            .then(|| self.ghost("interrupted", Type::BYTE));
        let done = self.out.node();
        if let Some(is_busy) = &is_busy {
            let was_busy = self.unchecked(|this| this.load(is_busy))?.scalar()?;
            let is_free = self.out.when(was_busy);
            self.out.goto(done);
            self.out.move_to(is_free);
            self.unchecked(|this| this.store(is_busy, Value::of(Type::INT, 1)))?;
        }
        let head = self.out.node();
        self.out.enter(head);
        self.out.start_loop();
        let named = self.interrupts.named.clone().into_iter().map(|it| (it, true));
        for (handler, is_named) in
            named.chain(self.interrupts.presumed.clone().into_iter().map(|it| (it, false)))
        {
            self.out.span = self.in_file_scope(handler.unit, |this| this.span(handler.node));
            let name = handler.node.name();
            let is_masked = match self.interrupts.mask.clone() {
                Some(mask) if is_maskable(name) => {
                    self.unchecked(|this| this.load(&mask))?.scalar()?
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
                self.perhaps_unusually(&Construct::Interrupt.named(name))?
            };
            let types = self.parameter_types(handler)?;
            let what = "what an interrupt's handler is given";
            let arguments = types.iter().map(|ty| self.arbitrary(ty, what, false)).collect();
            self.call_defined(handler, arguments)?;
            self.out.goto(head);
            self.out.move_to(next);
            self.out.enter(masked);
        }
        if let Some(is_busy) = &is_busy {
            self.unchecked(|this| this.store(is_busy, Value::of(Type::INT, 0)))?;
        }
        self.out.enter(done);
        Ok(())
    }
}

/// By CMSIS's names for the two exceptions that `cpsid i` lets through.
fn is_maskable(handler: &str) -> bool {
    !matches!(handler, "NMI_Handler" | "HardFault_Handler")
}
