//! Gives a lap of a trace a counter κ, and solves for the κ that turns an open test.
//!
//! The paper summarises a loop by what each variable gains in a lap. Here that is measured: two short runs,
//! with a few laps more, show what the distance between each open test's operands loses in a lap. So it
//! holds through calls, buffers and inner loops, which no formula of one loop would. The κ that makes the
//! distance zero is run, and corrected from what is left where the loss was not quite constant.

use super::laps::{Lap, announced_laps, counted_laps, joined, plain_laps};
use super::repair::{has_checksum, repaired};
use crate::concrete::{Corpus, Explorer, Kept, VITAL};
use crate::evidence::Method;
use base::{Budget, Fuel};
use fastrand::Rng;
use module::{Input, Text};
use run::{Counter, End, Trace};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::sync::Arc;

pub struct Leaper {
    random: Rng,
    /// How many long runs each test has had.
    tries: FxHashMap<Counter, u32>,
}

/// The work on one input.
struct Leap<'l, 'a> {
    explorer: &'l mut Explorer<'a>,
    kept: &'l Arc<Kept>,
    budget: Budget,
    /// Whether the input passes a checksum, which a longer one would fail.
    has_checksum: bool,
}

/// What a run with some more laps has shown.
struct Sample {
    gaps: FxHashMap<Counter, u32>,
    steps: u64,
}

/// An open test that a lap brings nearer.
struct Approach {
    test: Counter,
    /// With [`STRIDE`] laps more, and what so many take from it.
    gap: u32,
    loss: u32,
    steps_of_a_lap: u64,
    promise: u32,
}

/// The short runs differ by so many laps.
const STRIDE: usize = 4;
const MOST_STEPS_TRACED: u64 = 400_000;
const STEPS_OF_A_FEW_LAPS: u64 = 20_000;
const MOST_LAPS: usize = 48;
/// Mutation seldom makes so many.
const MANY_LAPS: usize = 500;
const LAPS_FOR_A_VITAL_TEST: usize = 3;
const FOR_SHORT_RUNS: Fuel = Fuel::milli(300);
/// For all of one input's tests together, but the vital ones.
const FOR_LONG_RUNS: Fuel = Fuel::milli(300);
const FOR_A_VITAL_TEST: Fuel = Fuel::milli(3000);
const MOST_CORRECTIONS: usize = 5;
/// For each unit of the promise of a test that is not vital. After those, it is tried ever more rarely.
const TRIES: u32 = 3;

impl Leaper {
    pub fn new(random: Rng) -> Self {
        Self { random, tries: FxHashMap::default() }
    }

    /// Works on one input. False where none is waiting.
    pub fn advance(&mut self, explorer: &mut Explorer) -> bool {
        let next = explorer.corpus.queue().take_unleapt(&explorer.frontier, &mut self.random);
        let Some(kept) = next else { return false };
        let trace = self.leap_from(explorer, &kept);
        let winner = explorer.corpus.queue().winner.clone();
        if let Some(winner) = winner
            .filter(|_| explorer.frontier.has_vital_gap && kept.steps < STEPS_OF_A_FEW_LAPS / 4)
        {
            let input = joined(&kept.input, &trace, &winner.input, explorer.module());
            let budget = explorer.confirmer.overall.at_most(FOR_SHORT_RUNS);
            let run = explorer.run(
                &input,
                2 * (kept.steps + winner.steps) + STEPS_OF_A_FEW_LAPS,
                &budget,
            );
            if let Some(joined) = explorer.kept_form(&input, &run) {
                self.leap_from(explorer, &joined);
            }
        }
        true
    }

    fn leap_from(&mut self, explorer: &mut Explorer, kept: &Arc<Kept>) -> Trace {
        let overall = explorer.confirmer.overall.clone();
        let budget = overall.at_most(FOR_SHORT_RUNS);
        let (_, trace) = explorer.trace(&kept.input, MOST_STEPS_TRACED, &budget);
        let laps = self.some_laps(&trace, kept, explorer.corpus);
        let mut leap = Leap { explorer, kept, budget, has_checksum: has_checksum(&trace) };
        let plans = leap.plans(&laps);
        let usual = overall.at_most(FOR_LONG_RUNS);
        let mut turned = Vec::new();
        for (lap, approach) in plans {
            leap.budget =
                if approach.is_vital() { overall.at_most(FOR_A_VITAL_TEST) } else { usual.clone() };
            if !turned.contains(&approach.test)
                && !leap.budget.is_spent()
                && leap.is_affordable(lap, &approach)
                && self.may_try(&approach)
                && leap.solve(lap, &approach)
            {
                turned.push(approach.test);
                leap.note_success(&approach);
            }
        }
        trace
    }

    fn some_laps(&mut self, trace: &Trace, kept: &Kept, corpus: &Corpus) -> Vec<Lap> {
        let mut plain = plain_laps(trace, &kept.input, &corpus.module);
        let mut counted = counted_laps(trace, &kept.input, &plain);
        counted.extend(announced_laps(trace, &kept.input, &plain));
        for list in [&mut counted, &mut plain] {
            // Its other laps may have their turn later.
            if list.len() > MOST_LAPS && self.random.bool() {
                corpus.queue().allow_another_leap(kept);
            }
            self.random.shuffle(list);
            list.truncate(MOST_LAPS);
        }
        [counted, plain].concat()
    }

    fn may_try(&mut self, approach: &Approach) -> bool {
        let tries = self.tries.entry(approach.test).or_default();
        *tries += 1;
        approach.is_vital() || *tries <= TRIES * approach.promise || tries.is_power_of_two()
    }
}

impl Approach {
    /// Whether much of what is open lies behind the test.
    fn is_vital(&self) -> bool {
        self.promise >= VITAL
    }

    /// How many more laps close so wide a gap, rounded down.
    fn laps_for(&self, gap: u32) -> usize {
        gap as usize * STRIDE / self.loss as usize
    }

    /// A lap that closes the gap exactly is best, and then the one that needs the shortest input.
    fn rank(&self, lap: &Lap) -> (bool, usize) {
        let is_exact = (self.gap as usize * STRIDE).is_multiple_of(self.loss as usize);
        (
            !is_exact || !lap.has_room(self.laps_for(self.gap)),
            self.laps_for(self.gap) * lap.values(),
        )
    }
}

impl Leap<'_, '_> {
    /// For each open test, the laps that bring it nearer best. Those that promise most come first.
    fn plans<'p>(&mut self, laps: &'p [Lap]) -> Vec<(&'p Lap, Approach)> {
        let is_within_a_stride = self.is_within_a_stride();
        let mut plans = Vec::new();
        for lap in laps {
            if is_within_a_stride {
                for laps in 1..STRIDE {
                    self.sample(lap, laps, self.short_run());
                }
            }
            plans.extend(self.approaches(lap).into_iter().map(|approach| (lap, approach)));
        }
        plans.sort_by_key(|(lap, approach)| (Reverse(approach.promise), approach.rank(lap)));
        let mut counts = FxHashMap::<Counter, usize>::default();
        plans.retain(|(_, approach)| {
            let count = counts.entry(approach.test).or_default();
            *count += 1;
            *count <= if approach.is_vital() { LAPS_FOR_A_VITAL_TEST } else { 1 }
        });
        plans
    }

    fn short_run(&self) -> u64 {
        4 * self.kept.steps + STEPS_OF_A_FEW_LAPS
    }

    /// Whether the short runs might pass a vital test by.
    fn is_within_a_stride(&mut self) -> bool {
        let Some(own) = self.measure(&self.kept.input, self.short_run()) else { return false };
        let frontier = &self.explorer.frontier;
        own.gaps.iter().any(|(&test, &gap)| {
            gap as usize <= 2 * STRIDE && frontier.promise_of_gap(test) >= VITAL
        })
    }

    /// The tests behind a long leap may need what other inputs bring along, so those leap there too.
    fn note_success(&mut self, approach: &Approach) {
        if approach.laps_for(approach.gap) < MANY_LAPS || self.explorer.is_hard_won(approach.test) {
            return;
        }
        self.explorer.corpus.coverage.note_hard_won(approach.test);
        self.explorer.refresh();
        if self.explorer.frontier.has_vital_gap {
            self.explorer.corpus.queue().leap_again(self.kept);
        }
    }

    fn approaches(&mut self, lap: &Lap) -> Vec<Approach> {
        let steps = self.short_run();
        let Some(near) = self.sample(lap, STRIDE, steps) else { return Vec::new() };
        let Some(far) = self.sample(lap, 2 * STRIDE, steps) else { return Vec::new() };
        let steps_of_a_lap = far.steps.saturating_sub(near.steps) / STRIDE as u64 + 1;
        let approach = |(test, gap): (Counter, u32)| {
            let loss = gap.checked_sub(*far.gaps.get(&test)?).filter(|&loss| loss > 0)?;
            let is_hard_won = self.explorer.is_hard_won(test);
            let promise = if is_hard_won {
                VITAL
            } else {
                self.explorer.frontier.promise_of_gap(test).max(1)
            };
            Some(Approach { test, gap, loss, steps_of_a_lap, promise })
        };
        near.gaps.into_iter().filter_map(approach).collect()
    }

    fn is_affordable(&self, lap: &Lap, approach: &Approach) -> bool {
        let laps = approach.laps_for(approach.gap);
        let most_values = if self.kept.input.texts.is_empty() { usize::MAX } else { Text::LONGEST };
        laps * lap.values() <= most_values
            && laps as u64 * approach.steps_of_a_lap <= self.most_steps(approach) / 2
    }

    fn most_steps(&self, approach: &Approach) -> u64 {
        let usual = self.explorer.steps_to_finish();
        if approach.is_vital() { 16 * usual } else { usual / 4 }
    }

    /// Whether the test has turned.
    fn solve(&mut self, lap: &Lap, approach: &Approach) -> bool {
        let steps = self.most_steps(approach);
        let gains = self.explorer.gains;
        let mut laps = STRIDE;
        let mut gap = approach.gap;
        for _ in 0..MOST_CORRECTIONS {
            laps += approach.laps_for(gap).max(1);
            let sample = self.sample(lap, laps, steps);
            let left = sample.and_then(|sample| sample.gaps.get(&approach.test).copied());
            tracing::trace!(?lap, laps, gap, left, approach.promise, "a leap");
            if left == Some(0) && self.explorer.is_hard_won(approach.test) {
                return true;
            }
            let Some(left) = left.filter(|&left| left < gap) else { break };
            if left > 0 && self.has_overshot(lap, laps, approach, left) {
                self.sample(lap, laps.saturating_sub(approach.laps_for(left).max(1)), steps);
                break;
            }
            gap = left;
        }
        let coverage = &self.explorer.corpus.coverage;
        self.explorer.gains > gains
            && [true, false].map(|it| coverage.is_taken(approach.test.side(it))) == [true; 2]
    }

    /// A gap has no sign, so one lap fewer tells on which side it lies.
    fn has_overshot(&mut self, lap: &Lap, laps: usize, approach: &Approach, gap: u32) -> bool {
        let fewer = self.sample(lap, laps - 1, self.most_steps(approach));
        fewer.is_some_and(|sample| sample.gaps.get(&approach.test).is_some_and(|&less| less < gap))
    }

    /// Runs the input with so many more laps, and keeps what that gains.
    fn sample(&mut self, lap: &Lap, laps: usize, steps: u64) -> Option<Sample> {
        if self.budget.is_spent() {
            return None;
        }
        let mut input = lap.stretched(&self.kept.input, laps, self.explorer.module())?;
        if self.has_checksum {
            let frozen = lap.field.as_ref().map(|field| (lap.pieces[0].0, field.bytes.clone()));
            let repaired = repaired(self.explorer, &input, frozen.as_ref(), steps, &self.budget);
            input = repaired.unwrap_or(input);
        }
        self.measure(&input, steps)
    }

    fn measure(&mut self, input: &Input, steps: u64) -> Option<Sample> {
        let (run, gaps) = self.explorer.try_for_gaps(input, steps, Method::Laps, &self.budget);
        let Explorer { corpus, frontier, .. } = &*self.explorer;
        let is_open = |&(test, _): &(Counter, u32)| {
            let is_untaken = |holds| {
                !corpus.coverage.is_taken(test.side(holds))
                    && !frontier.is_hopeless(test.side(holds))
            };
            is_untaken(true) || is_untaken(false) || self.explorer.is_hard_won(test)
        };
        let gaps = gaps.into_iter().filter(is_open).collect();
        (run.end != End::TooLong).then_some(Sample { gaps, steps: run.steps })
    }
}
