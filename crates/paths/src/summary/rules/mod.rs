//! The rules, and the order in which they are tried.
//!
//! A rule closes some open recurrences, or brings them nearer to it, and says whether it did. Its
//! closed form is the variable's value after `time` iterations in every execution, given suitable
//! values for the symbols that the rule made. An *exact* rule makes none.

mod array_reads;
mod array_writes;
mod closing;
mod constant_step;
mod fixed_cells;
mod geometric;
mod monotone;
mod overwrite;
mod path_counters;
mod periodic;
mod ring_writes;
mod scattered_writes;
mod sums;
mod unknown;

pub use closing::UNCHANGED;
pub use unknown::LOST;

use super::Summaries::{self, Full, Light};
use super::{Iteration, Tools};

struct Rule {
    apply: fn(&mut Iteration, &mut Tools) -> bool,
    from: Summaries,
    is_exact: bool,
}

const fn exact(apply: fn(&mut Iteration, &mut Tools) -> bool, from: Summaries) -> Rule {
    Rule { apply, from, is_exact: true }
}

const fn approximate(apply: fn(&mut Iteration, &mut Tools) -> bool, from: Summaries) -> Rule {
    Rule { apply, from, is_exact: false }
}

const RULES: &[Rule] = &[
    exact(fixed_cells::apply, Light),
    exact(overwrite::always, Light),
    exact(sums::closed, Full),
    exact(array_reads::untouched, Light),
    exact(array_writes::once_each, Light),
    exact(array_reads::carried, Full),
    exact(periodic::apply, Full),
    exact(ring_writes::apply, Full),
    approximate(geometric::apply, Full),
    approximate(sums::bounded, Full),
    approximate(path_counters::as_counts, Full),
    approximate(sums::open, Full),
    approximate(overwrite::sometimes, Light),
    approximate(path_counters::as_symbols, Light),
    approximate(scattered_writes::apply, Full),
    approximate(array_writes::last_writer, Light),
];

/// Closes every recurrence, if only with a ⋆.
pub fn solve(iteration: &mut Iteration, tools: &mut Tools) {
    while !close(iteration, tools, false) {
        if tools.budget.is_spent() {
            unknown::give_up_all(iteration);
        } else {
            unknown::give_up_one(iteration, tools.level == Full);
        }
    }
    if tools.level == Full {
        monotone::apply(iteration, tools);
    }
}

/// Closes every scalar with a ⋆, and leaves it to invariants. Their queries are then small.
pub fn forget(iteration: &mut Iteration) {
    iteration.is_forgetful = true;
    unknown::give_up_all(iteration);
}

/// Whether exact rules close every recurrence.
pub fn solve_exactly(iteration: &mut Iteration, tools: &mut Tools) -> bool {
    close(iteration, tools, true)
}

fn close(iteration: &mut Iteration, tools: &mut Tools, exactly: bool) -> bool {
    let mut settled = iteration.solved.len();
    let mut asked = Vec::new();
    loop {
        while constant_step::apply(iteration) {}
        iteration.simplify_solved(settled, tools);
        settled = iteration.solved.len();
        if iteration.open.is_empty() || tools.budget.is_spent() {
            return iteration.open.is_empty();
        } else if iteration.effects().iter().any(|effect| !asked.contains(effect)) {
            iteration.simplify_open(tools);
            asked = iteration.effects();
            continue;
        }
        let level = tools.level;
        if !RULES
            .iter()
            .filter(|rule| rule.from <= level && (rule.is_exact || !exactly))
            .any(|rule| (rule.apply)(iteration, tools))
        {
            return false;
        }
    }
}
