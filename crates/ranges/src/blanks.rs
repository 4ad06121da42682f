//! The bytes of each region's newest object that may not have been written yet.
//!
//! A load finds junk there. So an object that is filled before it is read never has junk in the heap,
//! which knows no order. When a region makes its next object, what is still blank goes there for good.

use super::interval::Interval;
use super::places::{Place, runs_overlap};
use super::regions::Regions;
use module::LARGEST_OBJECT;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// In ascending order, and apart.
pub type Runs = Vec<Range<i128>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Blanks {
    by_region: Rc<BTreeMap<usize, Runs>>,
    /// Whether it is not known which objects have been made.
    pub are_anywhere: bool,
}

fn union(a: &Runs, b: &Runs) -> Runs {
    let mut all: Runs = a.iter().chain(b).cloned().collect();
    all.sort_by_key(|run| run.start);
    all.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        if touches {
            last.end = last.end.max(next.end);
        }
        touches
    });
    all
}

fn intersection(a: &Runs, b: &Runs) -> Runs {
    let pairs = a.iter().flat_map(|a| b.iter().map(|b| a.start.max(b.start)..a.end.min(b.end)));
    pairs.filter(|run| !run.is_empty()).collect()
}

impl Blanks {
    pub fn take(&mut self, region: usize) -> Runs {
        if !self.by_region.contains_key(&region) {
            return Runs::new();
        }
        Rc::make_mut(&mut self.by_region).remove(&region).unwrap_or_default()
    }

    pub fn set(&mut self, region: usize, runs: Runs) {
        if runs.is_empty() {
            self.take(region);
        } else if self.by_region.get(&region) != Some(&runs) {
            Rc::make_mut(&mut self.by_region).insert(region, runs);
        }
    }

    pub fn fill(&mut self, region: usize, written: Range<i128>) {
        if let Some(runs) = self.by_region.get(&region).filter(|_| !written.is_empty()) {
            let rest = intersection(runs, &vec![0..written.start, written.end..LARGEST_OBJECT]);
            self.set(region, rest);
        }
    }

    pub fn touch(&self, place: &Place, regions: &Regions) -> bool {
        place.parts.iter().any(|&(set, start)| {
            let overlaps = |runs: &Runs| {
                let overlaps = |run: &Range<i128>| {
                    runs_overlap(
                        start,
                        place.length.high,
                        Interval::exactly(run.start),
                        run.end - run.start,
                    )
                };
                runs.iter().any(overlaps)
            };
            match regions.traits(set).only {
                _ if self.are_anywhere && regions.traits(set).has_mortal => true,
                Some(region) => self.by_region.get(&region).is_some_and(overlaps),
                None => self
                    .by_region
                    .iter()
                    .any(|(&region, runs)| regions.has_root(set, region) && overlaps(runs)),
            }
        })
    }

    pub fn join(&self, other: &Self) -> Self {
        let mut joined =
            Self { are_anywhere: self.are_anywhere || other.are_anywhere, ..self.clone() };
        if !Rc::ptr_eq(&self.by_region, &other.by_region) {
            for (&region, runs) in &*other.by_region {
                match self.by_region.get(&region) {
                    Some(own) if own == runs => {}
                    Some(own) => joined.set(region, union(own, runs)),
                    None => joined.set(region, runs.clone()),
                }
            }
        }
        joined
    }

    /// After a call that ends with `exit`. Of the regions that it may make objects of, that alone tells.
    pub fn come_back(&mut self, exit: &Self, is_remade: impl Fn(usize) -> bool) {
        if Rc::ptr_eq(&self.by_region, &exit.by_region) {
            return;
        }
        for (&region, runs) in &*self.by_region.clone() {
            match exit.by_region.get(&region) {
                Some(theirs) if theirs == runs => {}
                Some(theirs) => self.set(region, intersection(runs, theirs)),
                None => drop(self.take(region)),
            }
        }
        for (&region, runs) in exit.by_region.iter().filter(|(region, _)| is_remade(**region)) {
            self.set(region, runs.clone());
        }
    }
}
