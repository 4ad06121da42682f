//! Runs in machine code, which Cranelift makes of each function when a run first calls it.
//!
//! Variables live in registers. Checks, coverage counters and the distances of watched tests are
//! inline. The objects are the interpreter's own, seen through its windows, and so is each
//! instruction that is rare: the code hands its operands to a [`runtime`] service, which interprets it.
//! A run ends as the interpreter's would, and the tests compare the two. Where the code cannot go on,
//! the interpreter makes the whole run again.
//!
//! The user's program gets no address of this process, and makes no call but through its own tables.

mod code;
mod compiler;
mod emit;
mod plan;
mod runtime;
mod tally;

pub use code::Code;
pub use tally::Tally;

use super::{End, Machine, Passage, Run};
use base::Budget;
use module::{Function, Input, Module, Point};
use runtime::Runtime;
use rustc_hash::FxHashSet;

impl Machine<'_> {
    /// As [`Self::run`], but `reached` is left empty until [`Self::list_reached`] fills it.
    pub fn run_compiled(&mut self, code: &Code, input: &Input, steps: u64, budget: &Budget) -> Run {
        assert!(std::ptr::eq(self.module, &*code.module), "the code is of another module");
        self.reset();
        let outcome = Runtime::execute(self, code, input, steps, budget);
        self.tally.empty_into(&mut self.feedback, &code.plan);
        self.feedback.digest_counts();
        match outcome {
            Some(outcome) => self.conclude(outcome),
            None => self.run(input, steps, budget),
        }
    }

    /// For tests. Panics unless both tiers end alike, pass the same targets, and count the same.
    pub fn assert_tiers_agree(&mut self, code: &Code, input: &Input, steps: u64, budget: &Budget) {
        let mut compiled = self.run_compiled(code, input, steps, budget);
        self.list_reached(code, &mut compiled);
        let counts = self.feedback.counts.clone();
        let mut interpreted = self.run(input, compiled.allowance(), budget);
        if compiled.end == End::TooLong || budget.is_spent() {
            return;
        }
        assert_eq!(compiled.end, interpreted.end, "the tiers disagree on {input:?}");
        compiled.reached.sort_unstable();
        interpreted.reached.sort_unstable();
        assert_eq!(compiled.reached, interpreted.reached, "the tiers disagree on {input:?}");
        let expected = FxHashSet::from_iter(&self.feedback.counts);
        let start = self
            .feedback
            .counters
            .of(Point { function: Module::START, node: Function::ENTRY }, Passage::First);
        let odd = counts.iter().find(|count| count.0 != start && !expected.contains(count));
        assert_eq!(odd, None, "the tiers disagree on {input:?}");
    }

    /// Lists the targets that the last run passed. Only the one at which it ended keeps its place.
    pub fn list_reached(&self, code: &Code, run: &mut Run) {
        let last = std::mem::take(&mut run.reached);
        let passed = self.feedback.counts.iter().filter_map(|(it, _)| code.plan.targets.get(it));
        run.reached = passed.copied().collect();
        run.reached.extend(&last);
        run.reached.sort_unstable_by_key(|target| (Some(target) == last.last(), *target));
        run.reached.dedup();
    }
}
