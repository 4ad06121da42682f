//! The bytes of each home's newest object that may not have been written yet.
//!
//! A load finds junk there. So an object that is filled before it is read never has junk in the heap,
//! which knows no order. When a home makes its next object, what is still blank goes there for good.

use super::homes::Homes;
use super::interval::Interval;
use super::places::{Place, runs_overlap};
use module::LARGEST_OBJECT;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// In ascending order, and apart.
pub type Runs = Vec<Range<i128>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Blanks {
    by_home: Rc<BTreeMap<usize, Runs>>,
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
    pub fn take(&mut self, home: usize) -> Runs {
        if !self.by_home.contains_key(&home) {
            return Runs::new();
        }
        Rc::make_mut(&mut self.by_home).remove(&home).unwrap_or_default()
    }

    pub fn set(&mut self, home: usize, runs: Runs) {
        if runs.is_empty() {
            self.take(home);
        } else if self.by_home.get(&home) != Some(&runs) {
            Rc::make_mut(&mut self.by_home).insert(home, runs);
        }
    }

    pub fn fill(&mut self, home: usize, written: Range<i128>) {
        if let Some(runs) = self.by_home.get(&home).filter(|_| !written.is_empty()) {
            let rest = intersection(runs, &vec![0..written.start, written.end..LARGEST_OBJECT]);
            self.set(home, rest);
        }
    }

    pub fn touch(&self, place: &Place, homes: &Homes) -> bool {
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
            match homes.traits(set).only {
                _ if self.are_anywhere && homes.traits(set).has_mortal => true,
                Some(home) => self.by_home.get(&home).is_some_and(overlaps),
                None => self
                    .by_home
                    .iter()
                    .any(|(&home, runs)| homes.has_root(set, home) && overlaps(runs)),
            }
        })
    }

    pub fn join(&self, other: &Self) -> Self {
        let mut joined =
            Self { are_anywhere: self.are_anywhere || other.are_anywhere, ..self.clone() };
        if !Rc::ptr_eq(&self.by_home, &other.by_home) {
            for (&home, runs) in &*other.by_home {
                match self.by_home.get(&home) {
                    Some(own) if own == runs => {}
                    Some(own) => joined.set(home, union(own, runs)),
                    None => joined.set(home, runs.clone()),
                }
            }
        }
        joined
    }

    /// After a call that ends with `exit`. Of the homes that it may make objects of, that alone tells.
    pub fn come_back(&mut self, exit: &Self, is_remade: impl Fn(usize) -> bool) {
        if Rc::ptr_eq(&self.by_home, &exit.by_home) {
            return;
        }
        for (&home, runs) in &*self.by_home.clone() {
            match exit.by_home.get(&home) {
                Some(theirs) if theirs == runs => {}
                Some(theirs) => self.set(home, intersection(runs, theirs)),
                None => drop(self.take(home)),
            }
        }
        for (&home, runs) in exit.by_home.iter().filter(|(home, _)| is_remade(**home)) {
            self.set(home, runs.clone());
        }
    }
}
