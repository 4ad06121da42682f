//! What runs without a call: constructors before the entry, and handlers and destructors at the end.

use crate::context::Surroundings;
use crate::program::Moment;
use builder::{Leak, Lowered};
use module::Emitter;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// A return from the entry, or `exit`.
    Orderly,
    /// Such as `abort`.
    Abrupt,
}

impl Surroundings<'_> {
    pub fn run_constructors(&mut self) -> Lowered<()> {
        for function in self.program(|program| program.unbidden(Moment::BeforeEntry))? {
            self.call_defined(&function, Vec::new())?;
        }
        Ok(())
    }

    pub fn end_execution(&mut self, ending: Ending) -> Lowered<()> {
        if ending == Ending::Orderly {
            self.run_exit_handlers()?;
            let destructors = self.program(|program| program.unbidden(Moment::AtExit))?;
            for function in destructors.iter().rev() {
                self.call_defined(function, Vec::new())?;
            }
            if !destructors.is_empty() {
                self.run_exit_handlers()?;
            }
        }
        match (ending, self.out.criteria.leak) {
            (Ending::Orderly, _) | (_, Leak::Unfreed) => self.look_for_leaks()?,
            // It counts, but no replay would show that.
            (Ending::Abrupt, Leak::LostAtAnyEnd) => {
                let after = self.out.unusually();
                self.look_for_leaks()?;
                self.out.enter(after);
            }
            (Ending::Abrupt, Leak::LostAtExit) => {}
        }
        self.out.halt();
        Ok(())
    }

    pub fn has_exit_handlers(&self) -> bool {
        self.state.settings.models.serves("__farreach_run_exit_handlers")
            || self.out.features.has_destructors
    }

    fn run_exit_handlers(&mut self) -> Lowered<()> {
        self.call_helper("__farreach_run_exit_handlers", Vec::new()).map(drop)
    }
}
