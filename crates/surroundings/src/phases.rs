//! The order in which a module is completed.

use crate::context::Surroundings;
use base::{Deadline, Error};
use module::{Assumption, Emitter};

impl Surroundings<'_> {
    /// Writes the code that calls the entry, has the front end lower all that this needs, and adds what
    /// may run beside it.
    pub fn complete(&mut self, deadline: &Deadline) -> Result<(), Error> {
        self.state.definitions = self.program(|program| program.definitions());
        self.find_named_handlers()?;
        self.call_entry()?;
        self.out.halt();
        self.lower_waiting(deadline)?;
        self.call_handlers();
        self.lower_waiting(deadline)?;
        self.share_externals();
        self.lower_waiting(deadline)?;
        self.share_library_state();
        self.share_what_the_entry_changes();
        self.fill_earlier_calls();
        if !self.out.assumes(Assumption::ClosedWorld) {
            self.find_handlers();
        }
        self.fill_barrier();
        self.fill_leak_search();
        self.note_assumptions();
        self.out.finish_start();
        self.let_interrupts_in();
        Ok(())
    }

    fn lower_waiting(&mut self, deadline: &Deadline) -> Result<(), Error> {
        self.program(|program| program.lower_waiting(deadline))
    }
}
