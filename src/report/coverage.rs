//! What `cover` adds to a report: a small set of tests, and the counts.

use super::blockers::{Blocked, ranked};
use super::inputs::{Named, Reservations, named_values, test_name};
use super::notation::counted;
use super::{Task, exchange::raw};
use analysis::{Blocker, Doubt, Method, Verdict, Witness};
use serde::Serialize;
use std::collections::HashSet;
use std::sync::Arc;

#[derive(Debug, Serialize)]
pub struct Coverage {
    total: usize,
    covered: usize,
    /// How many of the covered the user's seeds reach.
    by_seeds: usize,
    dead: usize,
    open: usize,
    /// How many of the open ones a run takes after a guess.
    guessed: usize,
    pub tests: Vec<Test>,
    /// The inputs of those runs.
    pub leads: Vec<Test>,
    pub blockers: Vec<Blocked>,
    /// Whether the goals are branches; else they are calls of the error function.
    #[serde(skip)]
    of_branches: bool,
}

#[derive(Debug, Serialize)]
pub struct Test {
    pub name: String,
    pub needs_uninitialised: bool,
    #[serde(flatten)]
    pub reservations: Reservations,
    pub input: Vec<Named>,
    #[serde(skip_serializing_if = "Option::is_none")]
    command: Option<String>,
}

/// Each witness once, in the order of the targets.
pub fn distinct_witnesses(verdicts: &[Verdict]) -> Vec<Arc<Witness>> {
    let mut seen = HashSet::new();
    let distinct = verdicts.iter().filter_map(|verdict| match verdict {
        Verdict::Reachable { witness, .. } => seen.insert(Arc::as_ptr(witness)).then_some(witness),
        _ => None,
    });
    distinct.cloned().collect()
}

/// The same for the runs that come to open targets after a guess.
pub fn distinct_leads(verdicts: &[Verdict]) -> Vec<Arc<Witness>> {
    let mut seen = HashSet::new();
    let leads = verdicts.iter().filter_map(|verdict| match verdict {
        Verdict::Unknown(doubt) => doubt.lead.clone(),
        _ => None,
    });
    leads.filter(|lead| seen.insert(Arc::as_ptr(lead))).collect()
}

/// A few of the witnesses that together reach all that any does. Each reachable verdict is given
/// one of these.
pub fn covering_subset(verdicts: &mut [Verdict]) -> Vec<Arc<Witness>> {
    let candidates = distinct_witnesses(verdicts);
    let reaches: Vec<Vec<_>> = (candidates.iter())
        .map(|witness| witness.reached.iter().map(|target| target.index()).collect())
        .collect();
    let is_sturdy = |at: usize| !candidates[at].needs_uninitialised && !candidates[at].is_fragile;
    let tests: Vec<_> = (set_cover(&reaches, is_sturdy, verdicts.len()).into_iter())
        .map(|at| candidates[at].clone())
        .collect();
    for test in tests.iter().rev() {
        for target in &test.reached {
            if let Verdict::Reachable { witness, .. } = &mut verdicts[target.index()] {
                *witness = test.clone();
            }
        }
    }
    tests
}

/// Greedy, preferred sets first; then a preferred set that the other preferred ones cover is dropped.
fn set_cover(sets: &[Vec<usize>], is_preferred: impl Fn(usize) -> bool, size: usize) -> Vec<usize> {
    let mut times = vec![0_u32; size];
    let mut chosen = Vec::new();
    loop {
        let gain = |at: usize| sets[at].iter().filter(|&&item| times[item] == 0).count();
        let useful = (0..sets.len()).rev().map(|at| (gain(at), at)).filter(|&(gain, _)| gain > 0);
        let Some((_, best)) = useful.max_by_key(|&(gain, at)| (is_preferred(at), gain)) else {
            break;
        };
        for &item in sets[best].iter() {
            times[item] += 1;
        }
        chosen.push(best);
    }
    let mut needed = vec![0_u32; size];
    for &item in chosen.iter().filter(|&&at| is_preferred(at)).flat_map(|&at| &sets[at]) {
        needed[item] += 1;
    }
    chosen.retain(|&at| {
        let is_needless = is_preferred(at) && sets[at].iter().all(|&item| needed[item] > 1);
        if is_needless {
            for &item in sets[at].iter() {
                needed[item] -= 1;
            }
        }
        !is_needless
    });
    chosen
}

impl Coverage {
    pub fn new(
        task: &Task,
        verdicts: &[Verdict],
        tests: &[Arc<Witness>],
        blockers: &[Blocker],
    ) -> Self {
        let module = &*task.module;
        let count = |test: fn(&Verdict) -> bool| verdicts.iter().filter(|it| test(it)).count();
        let test = |witness: &Arc<Witness>| Test {
            name: test_name(module, witness),
            needs_uninitialised: witness.needs_uninitialised,
            reservations: Reservations::of(module, witness),
            input: named_values(module, witness),
            command: raw::command_line(module, witness),
        };
        Self {
            total: verdicts.len(),
            covered: count(|verdict| matches!(verdict, Verdict::Reachable { .. })),
            by_seeds: count(|verdict| {
                matches!(verdict, Verdict::Reachable { by: Method::Seed, .. })
            }),
            dead: count(|verdict| matches!(verdict, Verdict::Unreachable { .. })),
            open: count(|verdict| matches!(verdict, Verdict::Unknown(_))),
            guessed: count(|verdict| {
                matches!(verdict, Verdict::Unknown(Doubt { lead: Some(_), .. }))
            }),
            tests: tests.iter().map(test).collect(),
            leads: distinct_leads(verdicts).iter().map(test).collect(),
            blockers: ranked(module, verdicts, blockers),
            of_branches: task.options.cover,
        }
    }
}

impl std::fmt::Display for Coverage {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { covered, by_seeds, dead, open, .. } = *self;
        let (one, many) = if self.of_branches { ("branch", "branches") } else { ("call", "calls") };
        let tests = counted(self.tests.len(), "test", "tests");
        write!(out, "{covered} of {} covered by {tests}", counted(self.total, one, many))?;
        if by_seeds > 0 {
            write!(out, " ({} more than by the seeds)", covered - by_seeds)?;
        }
        write!(out, "; {dead} dead, {open} open")?;
        if self.guessed > 0 {
            write!(
                out,
                ", of which {} after a guess, by {}",
                counted(self.guessed, "is taken", "are taken"),
                counted(self.leads.len(), "more test", "more tests")
            )?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::set_cover;

    #[test]
    fn a_set_that_later_ones_make_needless_is_dropped() {
        let sets = [vec![0, 1, 2, 3], vec![0, 1, 4], vec![2, 3, 5], vec![5]];
        assert_eq!(set_cover(&sets, |_| true, 7), [1, 2]);
    }

    #[test]
    fn other_sets_add_only_what_the_preferred_ones_miss() {
        let sets = [vec![0, 1, 2], vec![0], vec![1]];
        assert_eq!(set_cover(&sets, |at| at > 0, 3), [1, 2, 0]);
    }
}
