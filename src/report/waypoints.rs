//! The way that a witness takes, told in the source's words.

use super::macros;
use super::notation::{clipped, counted, grouped};
use super::place::Place;
use analysis::Witness;
use module::{Function, FunctionId, Instruction, Module, NodeId, Point, Step, TargetId};
use run::{Passage, Visit};
use rustc_hash::FxHashMap;
use serde::Serialize;

/// A loop that the run enters, or a test outside all loops that it passes.
#[derive(Clone, Debug, Serialize)]
pub struct Waypoint {
    #[serde(flatten)]
    pub place: Place,
    /// Present for a loop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iterations: Option<u64>,
    pub text: String,
}

/// A run's counts, and the loop that each of its nodes lies in.
struct Course<'a> {
    module: &'a Module,
    counts: FxHashMap<(Point, Passage), u64>,
    /// The nodes that are counted, in the order in which the run first came to them.
    order: Vec<Point>,
    /// For each function that it enters, the head of each node's innermost loop.
    heads: FxHashMap<FunctionId, Vec<Option<NodeId>>>,
    /// For each function that is first called from within a loop, that loop's head.
    called_within: FxHashMap<FunctionId, Point>,
}

/// In the order in which the run first comes to them.
pub fn waypoints(module: &Module, witness: &Witness, target: TargetId) -> Vec<Waypoint> {
    let is_before = |visit: &&Visit| {
        let step = &module[visit.point.function][visit.point.node].step;
        !matches!(step.instruction(), Some(&Instruction::Target(own)) if own == target)
    };
    let course = Course::of(module, witness.visits.iter().take_while(is_before));
    let mut tests_within = FxHashMap::<Point, Vec<Point>>::default();
    let mut stops = Vec::new();
    for &point in &course.order {
        let own_loop = course.own_loop(point);
        if let Some(head) = own_loop.filter(|head| !tests_within.contains_key(head)) {
            tests_within.insert(head, Vec::new());
            stops.push(head);
        }
        let Step::Branch(..) = module[point.function][point.node].step else { continue };
        match own_loop.or(course.called_within.get(&point.function).copied()) {
            Some(head) => tests_within.entry(head).or_default().push(point),
            None => stops.push(point),
        }
    }
    let waypoint = |point: Point| match tests_within.get(&point) {
        Some(tests) => course.of_loop(point, tests),
        None => course.of_test(point),
    };
    stops.into_iter().filter_map(waypoint).collect()
}

impl<'a> Course<'a> {
    fn of<'v>(module: &'a Module, visits: impl Iterator<Item = &'v Visit>) -> Self {
        let mut course = Self {
            module,
            counts: FxHashMap::default(),
            order: Vec::new(),
            heads: FxHashMap::default(),
            called_within: FxHashMap::default(),
        };
        let mut seen = rustc_hash::FxHashSet::default();
        for &Visit { point, passage, count } in visits {
            course.counts.insert((point, passage), count);
            if seen.insert(point) {
                course.order.push(point);
            }
            if point.node == Function::ENTRY {
                course.enter(point.function);
            }
        }
        course
    }

    fn enter(&mut self, function: FunctionId) {
        let module = self.module;
        self.heads.insert(function, module[function].loop_heads());
        for node in module[function].node_ids() {
            let around = self
                .own_loop(Point { function, node })
                .or(self.called_within.get(&function).copied());
            let Some(head) = around else { continue };
            for callee in
                module.callees(function, node).into_iter().filter(|it| !self.heads.contains_key(it))
            {
                self.called_within.entry(callee).or_insert(head);
            }
        }
    }

    fn own_loop(&self, point: Point) -> Option<Point> {
        Some(Point { node: self.heads.get(&point.function)?[point.node.index()]?, ..point })
    }

    fn count(&self, point: Point, passage: Passage) -> u64 {
        self.counts.get(&(point, passage)).copied().unwrap_or(0)
    }

    fn of_test(&self, point: Point) -> Option<Waypoint> {
        let outcome = match (self.count(point, Passage::First), self.count(point, Passage::Second))
        {
            (_, 0) => "is true",
            (0, _) => "is false",
            _ => "goes both ways",
        };
        let place = Place::in_source(self.module, self.module[point.function][point.node].span)?;
        Some(Waypoint {
            place,
            iterations: None,
            text: format!("{} {outcome}", test(self.module, point)?),
        })
    }

    /// `None` for a loop that the user did not write.
    fn of_loop(&self, head: Point, tests: &[Point]) -> Option<Waypoint> {
        let span = self.module[head.function][head.node].span;
        let place = Place::in_source(self.module, span)?;
        let function = &self.module[head.function];
        let is_written = |test: &Point| self.module[test.function][test.node].span.length > 0;
        if !tests.iter().any(is_written) {
            return None;
        }
        let body = function.loop_body(head.node);
        let stays = |test: &&Point| {
            test.function != head.function
                || function[test.node].step.successors().all(|next| body[next.index()])
        };
        let branches: Vec<_> = tests
            .iter()
            .filter(stays)
            .map(|&test| (test, self.count(test, Passage::First)))
            .collect();
        let iterations = self.count(head, Passage::Back);
        let text = format!(
            "the loop at {} {}",
            self.module.place(span),
            told(self.module, iterations, &branches)
        );
        Some(Waypoint { place, iterations: Some(iterations), text })
    }
}

/// "runs 10 times, all with cells[i] == 1". Each branch comes with how often its test held.
fn told(module: &Module, total: u64, branches: &[(Point, u64)]) -> String {
    const MOST_PATHS: usize = 4;
    let mut paths = Vec::new();
    for &(node, then) in branches.iter().filter(|(_, then)| *then > 0) {
        let share = if then == total { "all".into() } else { grouped(then) };
        paths.extend(test(module, node).map(|test| format!("{share} with {test}")));
    }
    if paths.is_empty() {
        let tests = branches.iter().filter_map(|&(node, _)| test(module, node));
        paths.extend(tests.map(|test| format!("none with {test}")));
    }
    if paths.len() > MOST_PATHS {
        paths.truncate(MOST_PATHS);
        paths.push("…".into());
    }
    match total {
        0 => "is left in its first iteration".into(),
        _ => {
            let runs = format!("runs {}", counted(total, "time", "times"));
            std::iter::once(runs).chain(paths).collect::<Vec<_>>().join(", ")
        }
    }
}

/// The condition of a branch, where the user wrote one.
fn test(module: &Module, Point { function, node }: Point) -> Option<String> {
    const LONGEST: usize = 60;
    let span = Place::in_source(module, module[function][node].span)?.span;
    let text = clipped(&module.text(macros::completed(&module.files, span))?, LONGEST);
    Some(if macros::is_within_macro(&module.files, span) {
        format!("a test in {text}")
    } else {
        text
    })
}
