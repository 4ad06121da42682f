//! Where a type that the source spells out may have a side effect, which the AST does not show.

use crate::lower::lowerer::Lowerer;
use crate::type_effects::{has_effect, length_has_effect};

impl Lowerer<'_> {
    /// A length is evaluated within a function, and so is a `typeof` whose type has a variable one.
    pub fn may_have_effect(&self, written: &str, meant: &str) -> bool {
        let mut typedefs = self.scopes.iter().flat_map(|scope| scope.typedefs.keys());
        !self.scopes.is_empty()
            && (length_has_effect(written)
                || written.split_once("typeof").is_some_and(|(_, operand)| {
                    has_effect(operand)
                        && (meant.contains('[')
                            || meant.contains("typeof")
                            || typedefs.any(|name| meant.contains(name)))
                }))
    }
}
