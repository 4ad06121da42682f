//! What runs without a call: constructors before the entry, and handlers and destructors at the end.

use crate::ast::{Kind, Syntax};
use crate::lower::Lowerer;
use crate::lower::linking::names::Linked;
use crate::options::Leak;
use crate::types::{Lowered, unsupported};
use module::Emitter;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// A return from the entry, or `exit`.
    Orderly,
    /// Such as `abort`.
    Abrupt,
}

impl<'a> Lowerer<'a> {
    pub fn run_constructors(&mut self) -> Lowered<()> {
        for function in self.by_priority(Kind::ConstructorAttr)? {
            self.call_unbidden(function)?;
        }
        Ok(())
    }

    pub fn end_execution(&mut self, ending: Ending) -> Lowered<()> {
        if ending == Ending::Orderly {
            self.run_exit_handlers()?;
            let destructors = self.by_priority(Kind::DestructorAttr)?;
            for &function in destructors.iter().rev() {
                self.call_unbidden(function)?;
            }
            if !destructors.is_empty() {
                self.run_exit_handlers()?;
            }
        }
        match (ending, self.options.criteria.leak) {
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
        self.library.serves("__farreach_run_exit_handlers")
            || self.symbols.unbidden.iter().any(|it| it.node.has(Kind::DestructorAttr))
    }

    fn run_exit_handlers(&mut self) -> Lowered<()> {
        let Some(handlers) = self.modelled("__farreach_run_exit_handlers") else { return Ok(()) };
        self.call_defined(handlers, Vec::new()).map(drop)
    }

    fn call_unbidden(&mut self, function: Linked<'a>) -> Lowered<()> {
        if self.targets.watches(function.node.name()) {
            return unsupported(format!(
                "a call of `{}` that the source does not spell out",
                function.node.name()
            ));
        }
        self.call_defined(function, Vec::new()).map(drop)
    }

    /// Newer Clangs give it as a child, which is empty where the source has none.
    fn priority(&self, function: &Linked<'a>, attribute: Kind) -> Lowered<u32> {
        const LAST: u32 = 65_535;
        let written = function.node.inner.iter().find(|part| part.is(attribute));
        let number = match written.and_then(|written| written.inner.first()) {
            Some(child) if child.is(Kind::Absent) => return Ok(LAST),
            Some(child) => child.kind.value.as_deref().and_then(|value| value.as_str()),
            None => self.attribute_argument(function.unit, function.node, attribute).transpose()?,
        };
        match number.map(str::parse) {
            Some(Ok(priority)) => Ok(priority),
            _ => unsupported("this priority of a constructor or a destructor"),
        }
    }

    fn by_priority(&mut self, attribute: Kind) -> Lowered<Vec<Linked<'a>>> {
        let mut functions = Vec::new();
        for function in self.symbols.unbidden.iter().filter(|it| it.node.has(attribute)) {
            functions.push((self.priority(function, attribute)?, *function));
        }
        functions.sort_by_key(|(priority, _)| *priority);
        if functions
            .windows(2)
            .any(|pair| pair[0].0 == pair[1].0 && pair[0].1.unit != pair[1].1.unit)
        {
            self.out.note_assumption("the files are linked in the order in which they are given");
        }
        Ok(functions.into_iter().map(|(_, function)| function).collect())
    }
}
