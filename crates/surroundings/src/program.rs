//! What the surroundings ask of a front end.

use crate::evidence::Uses;
use crate::state::State;
use crate::symbol::{Formal, Mentions, Prototype, Symbol};
use base::{Deadline, Error};
use builder::{Building, Level, Lowered, Type, Value};
use module::{FunctionId, Pointer, SiteId};

#[derive(Clone, Copy)]
pub enum Moment {
    BeforeEntry,
    AtExit,
}

pub trait Program: Building {
    /// The front end keeps this for the surroundings.
    fn state(&mut self) -> &mut State;

    /// The user's functions with a body, and the variables that the user defines, in the order of the source.
    fn definitions(&mut self) -> Vec<Symbol>;

    /// What a name means in the file whose code is being written.
    fn symbol(&mut self, name: &str) -> Option<Symbol>;

    /// The function with a body that a name means in any file.
    fn function_named(&mut self, name: &str) -> Option<Symbol>;

    /// The library's model of that name.
    fn model(&mut self, name: &str) -> Option<Symbol>;

    fn addressed_functions(&mut self) -> Vec<Symbol>;

    /// The constructors or the destructors, by ascending priority.
    fn unbidden(&mut self, moment: Moment) -> Lowered<Vec<Symbol>>;

    /// Fails unless the name means the one function or variable that bears it.
    fn require_direct(&self, name: &str) -> Lowered<()>;

    /// Lets the code that follows stand at the symbol's declaration, and in its file.
    fn stand_at(&mut self, symbol: &Symbol);

    fn prototype(&mut self, function: &Symbol) -> Lowered<Prototype>;

    fn formals(&mut self, function: &Symbol) -> Vec<Formal>;

    fn type_named(&mut self, typedef: &str) -> Option<Type>;

    fn mentions(&mut self, definition: &Symbol) -> Mentions;

    fn uses(&mut self, entry: &Symbol, parameters: &[Type]) -> Uses;

    /// Writes a call of a function that has a body, which is lowered later.
    fn call(&mut self, function: &Symbol, arguments: Vec<Value>) -> Lowered<Value>;

    fn address(&mut self, symbol: &Symbol) -> Lowered<Pointer>;

    /// `None` for a variable that no lowered code uses.
    fn site_of(&self, variable: &Symbol) -> Option<SiteId>;

    /// The function as it is lowered for calls at this level, if there are any.
    fn lowered(&self, function: &Symbol, level: Level) -> Option<FunctionId>;

    /// All that a handler may interrupt.
    fn interruptible(&self) -> Vec<FunctionId>;

    /// Lowers the functions that have no body yet, and all that they call.
    fn lower_waiting(&mut self, deadline: &Deadline) -> Result<(), Error>;
}
