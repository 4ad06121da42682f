//! What code may get at by name, whether or not it is lowered.

use crate::context::Surroundings;
use crate::symbol::{Mentions, Symbol, SymbolId};
use rustc_hash::FxHashSet;

impl Surroundings<'_> {
    /// What the function mentions, and what each definition does that it names, directly or not.
    pub fn mentions_from(&mut self, function: &Symbol) -> Vec<Mentions> {
        self.follow_mentions(function, &mut FxHashSet::default(), &[])
    }

    /// Leaves out what has been `seen`. A call through a pointer may mean any of `addressed`.
    pub fn follow_mentions(
        &mut self,
        function: &Symbol,
        seen: &mut FxHashSet<SymbolId>,
        addressed: &[Symbol],
    ) -> Vec<Mentions> {
        let mut found = Vec::new();
        let mut pending = vec![function.clone()];
        while let Some(symbol) = pending.pop() {
            if !seen.insert(symbol.id) {
                continue;
            }
            let mentions = self.program(|program| program.mentions(&symbol));
            if mentions.calls_through_pointers {
                pending.extend(addressed.iter().filter(|it| !seen.contains(&it.id)).cloned());
            }
            pending.extend_from_slice(&mentions.symbols);
            found.push(mentions);
        }
        found
    }
}
