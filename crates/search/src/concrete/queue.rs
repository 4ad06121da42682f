//! Which input goes next.
//!
//! A new one is soon given a turn of its own. After that the schedule picks a counter, not an input:
//! of several, the one that has had the least work, which is a rare one. Its smallest input goes next.

use super::coverage::{Coverage, Gain, Novelty};
use super::frontier::Frontier;
use super::kept::{Kept, KeptId};
use fastrand::Rng;
use run::Counter;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Queue {
    /// Those that took a new branch, or one more often.
    kept: Vec<Arc<Kept>>,
    /// The smallest that passes each counter.
    owners: Shelf,
    /// The one that has come nearest to turning each test.
    nearest: Shelf,
    /// Those that took a new branch, and have yet to be mutated, or to have their tests flipped.
    unmutated: Vec<Arc<Kept>>,
    unflipped: Vec<Arc<Kept>>,
    /// Those whose laps are worth a look, beside the nearest.
    unleapt: VecDeque<Arc<Kept>>,
    /// The input from which a long leap last turned a test.
    pub winner: Option<Arc<Kept>>,
    /// The work that has gone into the mutants of each.
    efforts: FxHashMap<KeptId, u32>,
    flipped: FxHashSet<KeptId>,
    leapt: FxHashSet<KeptId>,
}

#[derive(Clone, Default)]
struct Shelf {
    places: FxHashMap<Counter, usize>,
    entries: Vec<Entry>,
}

#[derive(Clone)]
struct Entry {
    counter: Counter,
    kept: Arc<Kept>,
    /// The work that has gone into narrowing the gap.
    effort: u64,
}

/// So many are drawn for each choice.
const RIVALS: usize = 12;
/// A longer input is kept only for a new branch or a narrower gap.
const LONGEST_FOR_A_COUNT: u64 = 4096;

impl Shelf {
    fn put(&mut self, counter: Counter, kept: &Arc<Kept>) {
        let place = *self.places.entry(counter).or_insert(self.entries.len());
        match self.entries.get_mut(place) {
            Some(entry) => entry.kept = kept.clone(),
            None => self.entries.push(Entry { counter, kept: kept.clone(), effort: 0 }),
        }
    }

    /// Of a few, the place of the one with the least rank.
    fn draw(&self, random: &mut Rng, rank: impl Fn(&Entry) -> Option<u64>) -> Option<usize> {
        let places = (0..RIVALS).filter_map(|_| random.choice(0..self.entries.len()));
        let ranked = places.filter_map(|place| Some((rank(&self.entries[place])?, place)));
        Some(ranked.min()?.1)
    }
}

impl Queue {
    pub(super) fn add(&mut self, kept: &Arc<Kept>, gain: &Gain) {
        for &counter in &gain.owned {
            self.owners.put(counter, kept);
        }
        for &(counter, _) in &gain.narrowed {
            self.nearest.put(counter, kept);
        }
        if gain.novelty == Novelty::Branch {
            self.unmutated.push(kept.clone());
            self.unflipped.push(kept.clone());
        }
        if gain.novelty == Novelty::Branch
            || gain.novelty == Novelty::Count && self.winner.is_some()
        {
            self.unleapt.push_back(kept.clone());
        }
        let is_short = kept.input.size() <= LONGEST_FOR_A_COUNT;
        if gain.novelty == Novelty::Branch || gain.novelty == Novelty::Count && is_short {
            self.kept.push(kept.clone());
        }
    }

    pub(super) fn add_foreign(&mut self, kept: &Arc<Kept>, gain: &Gain) {
        self.add(kept, gain);
        self.forget_fresh(kept);
        self.flipped.insert(kept.id);
        self.leapt.insert(kept.id);
    }

    pub(super) fn forget_all_fresh(&mut self) {
        self.unmutated.clear();
        self.flipped.extend(self.unflipped.drain(..).map(|kept| kept.id));
        self.leapt.extend(self.unleapt.drain(..).map(|kept| kept.id));
    }

    pub(super) fn charge(&mut self, kept: &Kept, effort: u32) {
        let spent = self.efforts.entry(kept.id).or_default();
        *spent = spent.saturating_add(effort);
    }

    pub fn allow_another_leap(&mut self, kept: &Kept) {
        self.leapt.remove(&kept.id);
    }

    /// Those that were kept after so many others.
    pub fn kept_since(&self, count: usize) -> &[Arc<Kept>] {
        &self.kept[count..]
    }

    pub fn len(&self) -> usize {
        self.kept.len()
    }

    /// The seeds' own turns come as they are drawn, since a fuzzer has had them for long.
    pub(super) fn forget_fresh(&mut self, kept: &Arc<Kept>) {
        for list in [&mut self.unmutated, &mut self.unflipped] {
            list.pop_if(|last| Arc::ptr_eq(last, kept));
        }
        self.unleapt.pop_back_if(|last| Arc::ptr_eq(last, kept));
    }

    pub fn add_unleapt(&mut self, kept: Arc<Kept>) {
        self.unleapt.push_front(kept);
    }

    /// Lets the smallest inputs be leapt from again.
    pub fn leap_again(&mut self, winner: &Arc<Kept>) {
        const MOST: usize = 64;
        self.winner = Some(winner.clone());
        let mut smallest = self.kept.clone();
        smallest.sort_by_key(|kept| kept.cost());
        for kept in smallest.into_iter().take(MOST).rev() {
            self.allow_another_leap(&kept);
            self.unleapt.push_front(kept);
        }
    }

    pub(super) fn take_unmutated(&mut self) -> Option<Arc<Kept>> {
        self.unmutated.pop()
    }

    pub(super) fn any(&self, random: &mut Rng) -> Option<Arc<Kept>> {
        random.choice(&self.kept).cloned()
    }

    /// The smallest input of any counter.
    pub(super) fn any_owner(&self, random: &mut Rng) -> Option<Arc<Kept>> {
        Some(random.choice(&self.owners.entries)?.kept.clone())
    }

    /// Of three, the one that has had the least work.
    pub(super) fn neglected(&self, random: &mut Rng) -> Option<Arc<Kept>> {
        let effort = |kept: &Kept| self.efforts.get(&kept.id).copied().unwrap_or(0);
        let rank = |kept: &Arc<Kept>| u64::from(effort(kept)) + kept.cost() / 8;
        (0..3).filter_map(|_| self.any(random)).min_by_key(rank)
    }

    pub(super) fn rare(
        &self,
        coverage: &Coverage,
        frontier: &Frontier,
        random: &mut Rng,
    ) -> Option<Arc<Kept>> {
        let rank = |entry: &Entry| {
            Some(
                u64::from(coverage.effort(entry.counter))
                    / u64::from(frontier.promise(entry.counter) + 1),
            )
        };
        let place = match random.u8(..4) {
            0 => {
                let sides = (0..3).filter_map(|_| frontier.draw_taken_side(random));
                let places = sides.filter_map(|side| self.owners.places.get(&side).copied());
                places.min_by_key(|&place| rank(&self.owners.entries[place]))
            }
            _ => None,
        };
        let place = place.or_else(|| self.owners.draw(random, rank))?;
        Some(self.owners.entries[place].kept.clone())
    }

    /// An input that is near to turning a test of the frontier. So many of its runs are charged to the test.
    pub(super) fn near(
        &mut self,
        runs: u64,
        frontier: &Frontier,
        random: &mut Rng,
    ) -> Option<Arc<Kept>> {
        let (entry, _) = self.least_tried(runs, frontier, random)?;
        Some(entry.kept.clone())
    }

    /// Of a few tests, the one that has had the least work for its promise, with its taken side.
    fn least_tried(
        &mut self,
        runs: u64,
        frontier: &Frontier,
        random: &mut Rng,
    ) -> Option<(&Entry, Counter)> {
        let ranked = (0..3).filter_map(|_| {
            let lot = frontier.draw(random)?;
            let place = *self.nearest.places.get(&lot.test)?;
            let Entry { kept, effort, .. } = &self.nearest.entries[place];
            let promise = u64::from(frontier.promise_of_gap(lot.test));
            Some(((effort + runs * kept.cost()).checked_div(promise * promise)?, place, lot.taken))
        });
        let (_, place, taken) = ranked.min()?;
        let entry = &mut self.nearest.entries[place];
        entry.effort += runs * entry.kept.cost();
        Some((entry, taken))
    }

    /// The newest that took a new branch; or else one that is small, and passes a test of the frontier.
    pub fn take_unflipped(&mut self, frontier: &Frontier, random: &mut Rng) -> Option<Arc<Kept>> {
        let rank = |entry: &Entry| {
            let is_new = !self.flipped.contains(&entry.kept.id);
            is_new.then(|| entry.kept.cost() / u64::from(4 * frontier.promise(entry.counter) + 1))
        };
        let kept = match self.unflipped.pop() {
            Some(kept) => kept,
            None => match self.owners.draw(random, rank) {
                Some(place) => self.owners.entries[place].kept.clone(),
                None => self.neglected(random)?,
            },
        };
        self.flipped.insert(kept.id).then_some(kept)
    }

    /// One that passes a test of the frontier, be it the nearest, the smallest or any; or else one that is waiting.
    pub fn take_unleapt(&mut self, frontier: &Frontier, random: &mut Rng) -> Option<Arc<Kept>> {
        const RUNS_OF_A_LEAP: u64 = 100;
        let is_urgent = self.winner.is_some() && !self.unleapt.is_empty();
        let eighths_for_the_frontier = if is_urgent { 1 } else { 6 };
        if random.u8(..8) < eighths_for_the_frontier
            && let Some((entry, taken)) = self.least_tried(RUNS_OF_A_LEAP, frontier, random)
        {
            let nearest = entry.kept.clone();
            let smallest =
                self.owners.places.get(&taken).map(|&it| self.owners.entries[it].kept.clone());
            let others = (0..RIVALS)
                .filter_map(|_| self.any(random))
                .filter(|it| it.passed.contains(&taken));
            let is_new = |kept: &Arc<Kept>| !self.leapt.contains(&kept.id);
            if let Some(kept) = smallest.into_iter().chain([nearest]).chain(others).find(is_new) {
                self.leapt.insert(kept.id);
                return Some(kept);
            }
        }
        let other = if random.bool() { self.any_owner(random) } else { self.neglected(random) };
        self.unleapt.pop_front().or(other).filter(|kept| self.leapt.insert(kept.id))
    }
}
