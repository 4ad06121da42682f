//! Finds the widest ranges of its ghosts in which a body holds in all samples.

use super::evaluation::{Evaluator, Point};
use super::miniature::Sample;
use super::scene::Scene;
use super::{distinct, reads};
use logic::term::{Symbol, Term};
use rustc_hash::FxHashMap;
use std::ops::Range;

const MOST_RANGES: usize = 7;
/// Of conditions that the samples do not tell apart, so many are kept.
const MOST_ALIKE: usize = 2;
/// Fewer may hold by chance.
const FEWEST_POINTS: u32 = 5;
const SCRAMBLES: u64 = 8;
const MOST_OBJECTS: usize = 12;

/// The points, in all samples, at which bodies with certain ghosts are evaluated.
pub struct Grid {
    points: Vec<(usize, Point)>,
    scrambled: Vec<Vec<Sample>>,
    is_of_nodes: bool,
    /// For each ghost, the conditions on it of which a range takes one; and then the flags.
    choices: Vec<Vec<Condition>>,
}

#[derive(Clone)]
struct Condition {
    formula: Term,
    holds: Points,
    /// Whether its bounds are variables and constants as they stand.
    is_plain: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Points(Vec<u64>);

impl Points {
    fn of(holds: impl Iterator<Item = bool>) -> Self {
        let holds: Vec<_> = holds.collect();
        let word = |bits: &[bool]| bits.iter().fold(0, |word, &bit| word << 1 | u64::from(bit));
        Self(holds.chunks(64).map(word).collect())
    }

    fn and(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(ours, theirs)| ours & theirs).collect())
    }

    fn or(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(ours, theirs)| ours | theirs).collect())
    }

    fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(ours, theirs)| ours & theirs != 0)
    }

    fn includes(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| theirs & !ours == 0)
    }

    fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

impl Condition {
    fn and(&self, other: &Self) -> Self {
        Self {
            formula: self.formula & other.formula,
            holds: self.holds.and(&other.holds),
            is_plain: self.is_plain && other.is_plain,
        }
    }
}

impl Grid {
    pub fn new(scene: &Scene, ghosts: &[Symbol]) -> Self {
        let is_of_nodes = ghosts == [scene.vocabulary.ghosts.object];
        let points = if is_of_nodes { nodes(scene) } else { indices(scene, ghosts) };
        let scramble = |it: &Sample| (0..SCRAMBLES).map(|seed| it.scrambled(seed)).collect();
        let scrambled = scene.samples.iter().map(scramble).collect();
        let mut grid = Self { points, scrambled, is_of_nodes, choices: Vec::new() };
        if is_of_nodes {
            grid.choices = grid.conditions_on_nodes(scene);
        } else {
            grid.choices = ghosts.iter().map(|&it| grid.conditions_on(scene, it, ghosts)).collect();
        }
        let flags = [Term::bool(true)].into_iter().chain(scene.flags.iter().copied());
        grid.choices.push(flags.map(|flag| grid.condition(scene, flag)).collect());
        grid
    }

    /// Guesses that say that the body holds in a range.
    pub fn guesses(&self, scene: &Scene, body: Term) -> Vec<Term> {
        let fails = self.condition(scene, !body).holds;
        let mut holds = self.telling(scene, body).or(&fails);
        // Chance seldom breaks a body about several members, and nodes have few ranges to tell apart.
        if self.is_of_nodes && holds.count() < FEWEST_POINTS && reads(&[body]).len() > 1 {
            holds = Points::of(self.points.iter().map(|_| true));
        }
        let whole = Condition { formula: Term::bool(true), holds, is_plain: true };
        let mut found = Vec::new();
        let mut pending = vec![(0, whole)];
        while let Some((depth, range)) = pending.pop() {
            for choice in &self.choices[depth] {
                if !range.holds.meets(&choice.holds) {
                    continue;
                }
                let holds = range.holds.and(&choice.holds);
                if depth + 1 >= self.choices.len() - 1 && !holds.meets(&fails) {
                    found.push(range.and(choice));
                } else if depth + 1 < self.choices.len() {
                    pending.push((depth + 1, range.and(choice)));
                }
            }
        }
        found.retain(|range| range.holds.count() >= FEWEST_POINTS);
        found.sort_by_cached_key(|it| (std::cmp::Reverse(it.holds.count()), it.formula.size()));
        // A range may be the widest by chance, so the plainest are tried too.
        let mut ranges = widest(found.iter().filter(|range| range.is_plain));
        ranges.extend(widest(found.iter()));
        distinct(ranges).into_iter().map(|range| range.implies(body)).collect()
    }

    /// The points at which the body says something of the cells: it would fail for others.
    fn telling(&self, scene: &Scene, body: Term) -> Points {
        let mut evaluator = Evaluator::new(scene.graph, scene.vocabulary, body);
        let may_fail = |(sample, point): &(usize, Point)| {
            let mut others = self.scrambled[*sample].iter();
            others.any(|other| evaluator.value(other, point) == 0)
        };
        Points::of(self.points.iter().map(may_fail))
    }

    fn condition(&self, scene: &Scene, formula: Term) -> Condition {
        let mut evaluator = Evaluator::new(scene.graph, scene.vocabulary, formula);
        let holds =
            |(sample, point): &(usize, Point)| evaluator.value(&scene.samples[*sample], point) != 0;
        Condition { formula, holds: Points::of(self.points.iter().map(holds)), is_plain: true }
    }

    fn conditions_on(&self, scene: &Scene, ghost: Symbol, ghosts: &[Symbol]) -> Vec<Condition> {
        let place = scene.vocabulary.ghosts.all().position(|it| it == ghost).unwrap_or(0);
        let from = |(bound, column): &(Term, Vec<i128>)| Condition {
            formula: Term::from(ghost).at_least(*bound),
            is_plain: bound.as_int().is_some(),
            holds: Points::of(
                self.points.iter().map(|(sample, point)| point[place] >= column[*sample]),
            ),
        };
        let mut lower: Vec<_> = scene.bounds.iter().map(from).collect();
        let below = |(bound, column): &(Term, Vec<i128>)| Condition {
            formula: Term::from(ghost).below(*bound),
            is_plain: bound.args().is_empty(),
            holds: Points::of(
                self.points.iter().map(|(sample, point)| point[place] < column[*sample]),
            ),
        };
        let mut upper: Vec<_> = scene.bounds.iter().map(below).collect();
        if ghosts.len() == 2 {
            let other = Term::from(if ghost == ghosts[0] { ghosts[1] } else { ghosts[0] });
            lower.push(self.condition(scene, other.below(ghost)));
            upper.push(self.condition(scene, Term::from(ghost).below(other)));
        }
        let mut conditions = Vec::new();
        let mut alike = FxHashMap::<Points, usize>::default();
        for (low, start) in lower.iter().enumerate() {
            for (high, end) in upper.iter().enumerate() {
                if !is_tried(scene, [low, high], ghosts.len()) {
                    continue;
                }
                let condition = start.and(end);
                let is_foreign = |it: Symbol| {
                    scene.counters.iter().flatten().any(|&counter| counter == it)
                        && scene.counters.get(place).is_some_and(|own| !own.contains(&it))
                };
                if ghosts.len() > 2 && condition.formula.mentions_any(is_foreign) {
                    continue;
                }
                let count = alike.entry(condition.holds.clone()).or_default();
                *count += 1;
                if *count <= MOST_ALIKE && condition.holds.count() > 0 {
                    conditions.push(condition);
                }
            }
        }
        conditions
    }

    /// That a node is allocated, and that it is not one that a variable points to.
    fn conditions_on_nodes(&self, scene: &Scene) -> Vec<Vec<Condition>> {
        let object = Term::from(scene.vocabulary.ghosts.object);
        let others = scene.pointers.iter().map(|&pointer| !object.equals(pointer));
        let anywhere = [Term::bool(true)];
        let lives = if scene.lives.is_empty() { &anywhere } else { &scene.lives[..] };
        let condition = |formula: Term| self.condition(scene, formula);
        let lives = lives.iter().copied().map(condition).collect();
        vec![lives, anywhere.into_iter().chain(others).map(condition).collect()]
    }
}

/// The ranges come in descending order of size.
fn widest<'a>(ranges: impl Iterator<Item = &'a Condition>) -> Vec<Term> {
    let mut widest: Vec<&Condition> = Vec::new();
    for range in ranges {
        let wider = || widest.iter().filter(|other| other.holds.includes(&range.holds));
        if wider().count() < MOST_ALIKE && wider().all(|other| other.holds == range.holds) {
            widest.push(range);
        }
    }
    widest.iter().take(MOST_RANGES).map(|range| range.formula).collect()
}

/// With more ghosts, each has fewer ranges: from zero, or of one cell, or up to a fixed bound.
fn is_tried(scene: &Scene, [low, high]: [usize; 2], ghosts: usize) -> bool {
    let (Some((start, _)), Some((end, _))) = (scene.bounds.get(low), scene.bounds.get(high)) else {
        return true;
    };
    let is_from_zero = start.as_small() == Some(0);
    let is_single = (*end - *start).as_small() == Some(1) && start.as_symbol().is_some();
    match ghosts {
        1 => {
            (*end - *start).as_int().is_none()
                || scene.is_changing(*end)
                || end.as_small() > Some(1)
        }
        2 => is_from_zero || is_single || !scene.is_changing(*end),
        _ => {
            let is_round = |bound: &Term| bound.args().is_empty() && bound.as_small() != Some(1);
            is_single || start.as_int().is_some() && is_round(start) && is_round(end)
        }
    }
}

fn indices(scene: &Scene, ghosts: &[Symbol]) -> Vec<(usize, Point)> {
    let (values, samples): (Range<i128>, usize) = match ghosts.len() {
        1 => (-1..14, usize::MAX),
        2 => (-1..9, usize::MAX),
        3 => (0..7, 40),
        _ => (0..7, 12),
    };
    let mut points: Vec<_> = (0..scene.samples.len().min(samples)).map(|it| (it, [0; 5])).collect();
    for (place, _) in
        scene.vocabulary.ghosts.all().enumerate().filter(|(_, it)| ghosts.contains(it))
    {
        let mut wider = Vec::new();
        for (sample, mut point) in points {
            for value in values.clone() {
                point[place] = value;
                wider.push((sample, point));
            }
        }
        points = wider;
    }
    points
}

/// Null, and the objects that have been written.
fn nodes(scene: &Scene) -> Vec<(usize, Point)> {
    let mut points = Vec::new();
    for (place, sample) in scene.samples.iter().enumerate() {
        let mut objects: Vec<_> = sample.cells.keys().map(|&(_, object, _)| object).collect();
        objects.sort_unstable();
        objects.dedup();
        let newest = objects.into_iter().rev().take(MOST_OBJECTS).chain([0]);
        points.extend(newest.map(|object| (place, [0, 0, 0, 0, object])));
    }
    points
}
