//! The order of constructors and destructors.

use crate::ast::{Kind, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::state::symbols::Linked;
use builder::{Lowered, unsupported};

impl<'a> Lowerer<'a> {
    pub fn by_priority(&mut self, attribute: Kind) -> Lowered<Vec<Linked<'a>>> {
        let mut functions = Vec::new();
        for function in self.symbols.unbidden.iter().filter(|it| it.node.has(attribute)) {
            if self.targets.watches(function.node.name()) {
                return unsupported(format!(
                    "a call of `{}` that the source does not spell out",
                    function.node.name()
                ));
            }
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
}
