//! What values may be where the forms lose them: past a jump, round a loop, and in memory.
//! It is kept from one round of the walk to the next.

use super::state::{Holder, Shared};
use super::walk::Walk;
use crate::ast::{Id, Node, Syntax};
use builder::Type;
use surroundings::evidence::Form;

impl<'a> Walk<'_, 'a> {
    /// The variables are taken to some other place of these statements.
    pub(super) fn carry_variables(&mut self, statements: &[Id]) {
        for &within in statements {
            for (&variable, value) in &self.state.variables {
                self.detours.keep(Holder::Carried { within, variable }, value);
            }
        }
    }

    /// A jump within this statement may land here.
    pub(super) fn land(&mut self, within: Id) {
        for (&variable, value) in &mut self.state.variables {
            self.detours.recall(&Holder::Carried { within, variable }, value);
        }
    }

    /// The value goes where the walk does not follow.
    pub(super) fn lose(&mut self, value: &Form) {
        self.uses.note_escape(value);
        self.detours.keep(Holder::Memory(Shared::Addressed), value);
    }

    /// A value that the walk cannot explain may be any that it has lost.
    pub(super) fn any_lost(&mut self, node: &'a Node) -> Form {
        let mut value = self.computed(node);
        if self.type_of(node).is_pointer() {
            self.detours.recall(&Holder::Memory(Shared::Addressed), &mut value);
        }
        value
    }

    /// A `longjmp` may come from any later call of the function.
    pub(super) fn allow_for_long_jump(&mut self) {
        if let (Some(&body), true) =
            (self.detours.around.first(), self.lowerer.out.features.set_jump)
        {
            self.carry_variables(&[body]);
            self.land(body);
        }
    }

    /// Whether a global's initialiser gives a number beyond the size of any array.
    pub(super) fn starts_huge(&mut self, name: &str, ty: &Type) -> bool {
        let Some(global) = self.lowerer.linked(name).filter(|_| matches!(ty, Type::Int(_))) else {
            return false;
        };
        let initial: Option<&'a Node> =
            global.node.parts().last().filter(|_| global.node.kind.init.is_some());
        let unit = std::mem::replace(&mut self.lowerer.unit, global.unit);
        let is_huge = initial.is_some_and(|initial| self.value(initial).besides.is_huge);
        self.lowerer.enter_unit(unit);
        is_huge
    }
}
