//! The attribute `cleanup`: a call where a variable's scope is left.

use crate::ast::{Id, Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::state::scopes::Cleanup;
use builder::{Lowered, Place, Value, unsupported};

impl<'a> Lowerer<'a> {
    /// The argument of one of a declaration's attributes. `None` where it has no such attribute.
    pub fn attribute_argument(
        &self,
        unit: usize,
        declaration: &Node,
        kind: Kind,
    ) -> Option<Lowered<&'a str>> {
        let attribute = declaration.inner.iter().find(|part| part.is(kind))?;
        let argument = self.units[unit].0.omitted.arguments.get(&attribute.id);
        Some(argument.map_or_else(
            || unsupported(crate::lower::understood::attribute_name(kind)),
            |it| Ok(&**it),
        ))
    }

    /// Once the variable has its first value.
    pub fn note_cleanup(&mut self, declaration: &Node, place: &Place) -> Lowered<()> {
        let Some(function) = self.attribute_argument(self.unit, declaration, Kind::CleanupAttr)
        else {
            return Ok(());
        };
        if declaration.inner.iter().filter(|part| part.is(Kind::CleanupAttr)).count() > 1 {
            return unsupported("a variable with two clean-ups");
        }
        let address = Value::pointer(place.ty.clone().pointer(), place.address()?);
        let cleanup =
            Cleanup { function: function?, address, labels_before: self.frame.passed_labels.len() };
        if let Some(scope) = self.scopes.last_mut() {
            scope.cleanups.push(cleanup);
        }
        Ok(())
    }

    /// Those of all scopes but the outermost `depth`.
    pub fn run_cleanups(&mut self, depth: usize) {
        let due =
            self.scopes.iter().skip(depth).flat_map(|scope| &scope.cleanups).cloned().collect();
        self.call_in_reverse(due);
    }

    /// A jump back to a label leaves the variables that its scopes have declared since.
    pub fn run_cleanups_since(&mut self, label: Id, depth: usize) {
        let Some(place) = self.frame.passed_labels.iter().position(|&passed| passed == label)
        else {
            return;
        };
        let all = self.scopes.iter().take(depth).flat_map(|scope| &scope.cleanups);
        self.call_in_reverse(all.filter(|it| it.labels_before > place).cloned().collect());
    }

    fn call_in_reverse(&mut self, cleanups: Vec<Cleanup>) {
        for Cleanup { function, address, .. } in cleanups.into_iter().rev() {
            self.or_escape(|this| this.call_by_name(function, vec![address]).map(drop));
        }
    }
}
