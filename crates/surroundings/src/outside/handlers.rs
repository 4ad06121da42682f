//! Functions that nothing calls. In firmware they are interrupt handlers, so what they write may
//! change at any volatile access.

use crate::context::Surroundings;
use crate::symbol::Symbol;
use builder::{Building, Level};
use module::{Expr, Handler};
use rustc_hash::FxHashSet;

impl Surroundings<'_> {
    pub fn find_handlers(&mut self) {
        let addressed = self.program(|program| program.addressed_functions());
        // What an earlier handler has seen counts as that one's alone.
        let mut seen = FxHashSet::default();
        for function in self.state.definitions.clone() {
            if !function.is_function || !self.may_run_uncalled(&function, &addressed) {
                continue;
            }
            if function.has_section {
                // Start-up code runs what some sections hold, and Clang does not say which this is.
                let what = format!("the section of `{}`, which nothing calls,", function.name);
                self.program(|program| program.stand_at(&function));
                self.in_prologue(|this| this.out.stop_proofs_if(Expr::Const(1), &what));
            } else if self.out.has_volatile_access {
                let mut handler = Handler {
                    name: function.name.to_string(),
                    writes: Vec::new(),
                    reads: Vec::new(),
                };
                for mentions in self.follow_mentions(&function, &mut seen, &addressed) {
                    handler.writes.extend(mentions.changed);
                    handler.reads.extend(mentions.read);
                }
                self.out.module.handlers.push(handler);
            }
        }
    }

    pub fn may_run_uncalled(&mut self, function: &Symbol, addressed: &[Symbol]) -> bool {
        let is_visible = function.is_exported()
            || function.is_retained
            || addressed.iter().any(|it| it.id == function.id);
        let mut levels = [Level::Program, Level::Interrupt].into_iter();
        is_visible
            && self
                .program(|program| levels.all(|level| program.lowered(function, level).is_none()))
    }
}
