//! How the code uses the pointers and integers that the entry is given.
//!
//! One walk over the syntax, into callees, keeps each value as a linear form and each test that
//! guards it. It notes the accesses through each pointer, and which integers bound them. The result
//! is evidence for a shape, which the report states. A test that it misses would narrow the inputs, so
//! `detours` also follows what each value may be past jumps and through memory.

mod calls;
mod detours;
mod expressions;
mod guards;
mod state;
mod statements;
mod walk;

use super::lowerer::Lowerer;
use super::state::symbols::Linked;
use crate::lower::control::functions::parameters;
use builder::Type;
use state::State;
use surroundings::evidence::{Form, Root, Uses};
use walk::Walk;

const MOST_ROUNDS: usize = 6;

impl<'a> Lowerer<'a> {
    pub fn find_uses(&mut self, entry: Linked<'a>, types: &[Type]) -> Uses {
        let word_bits = 8 * self.out.pointer_bytes() as u8;

        let argument = |(place, (_, ty)): (usize, (_, &Type))| Form::of(Root::Parameter(place), ty);
        let arguments: Vec<_> =
            parameters(entry.node).zip(types).enumerate().map(argument).collect();
        // The walk reads every type at file scope, so lowering must not find what it has laid out.
        let known_types = std::mem::take(&mut self.types);
        let mut walk = Walk {
            lowerer: self,
            uses: Uses::default(),
            state: State::default(),
            result: None,
            contexts: Default::default(),
            detours: Default::default(),
            stored: Default::default(),
            stepped: Default::default(),
            types: Default::default(),
            unknowns: Default::default(),
        };
        // The first round finds what shared memory holds, and the second uses that.
        for round in 0..MOST_ROUNDS {
            if !walk.detours.take_growth() && round >= 2 {
                break;
            }
            walk.uses = Uses::new(word_bits);
            walk.contexts = Default::default();
            walk.enter(entry, arguments.clone());
            for function in walk.lowerer.symbols.unbidden.clone() {
                walk.enter_with_any(function);
            }
        }
        let uses = walk.uses;
        self.types = known_types;
        uses
    }
}
