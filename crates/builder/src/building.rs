//! What writes code into a [`Builder`]: a front end, or the surroundings.

use crate::builder::Builder;
use crate::types::{Lowered, Record, Type};
use module::{Emitter, Module};
use std::rc::Rc;

pub trait Building {
    fn out(&mut self) -> &mut Builder;

    /// The members of a struct or a union. A front end may lay one out only when it is asked for.
    fn record(&mut self, ty: &Type) -> Lowered<Rc<Record>>;

    /// Does `work` for code that the source does not have, and whose faults are no targets.
    fn unchecked<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T
    where
        Self: Sized,
    {
        let checks = std::mem::take(&mut self.out().module.checks);
        let result = work(self);
        self.out().module.checks = checks;
        result
    }

    /// Appends to the code that runs before the entry. What `work` itself appends comes first.
    fn in_prologue<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T
    where
        Self: Sized,
    {
        let out = self.out();
        let owner = std::mem::replace(&mut out.owner, Module::START);
        let start = out.node();
        let cursor = std::mem::replace(&mut out.cursor, start);
        let resume = (cursor, owner, out.span, out.called_from.take());
        let was_initialising = std::mem::replace(&mut out.initialising, true);
        let result = work(self);
        let out = self.out();
        std::mem::swap(&mut out.cursor, &mut out.prologue);
        out.goto(start);
        (out.cursor, out.owner, out.span, out.called_from) = resume;
        out.initialising = was_initialising;
        result
    }

    /// Appends to the code that runs before the current function's body.
    fn on_entry(&mut self, work: impl FnOnce(&mut Self))
    where
        Self: Sized,
    {
        let out = self.out();
        if out.owner == Module::START {
            return work(self);
        }
        let resume = std::mem::replace(&mut out.cursor, out.current.preamble);
        work(self);
        let out = self.out();
        out.current.preamble = std::mem::replace(&mut out.cursor, resume);
    }
}
