//! Visits each state that the program can be in at the head of a loop, breadth first.
//!
//! A value is a number, or an unknown within a range. A test of an unknown against a number splits its
//! range, so an input that selects one of a few cases makes as many paths. Any other use of an unknown
//! gives a wider one, and then the states are an over-approximation. It suits a state machine that
//! computes much with few inputs, whose circuit is too large for a solver.

mod bands;
mod path;
mod state;

use super::{Exhausted, Runner};
use crate::evidence::{Method, Space};
use bands::Bands;
use base::Budget;
use path::{End, Parked, Path};
use paths::flowgraph::{Flowgraph, Input, Liveness, NodeId, SourceId, TargetId};
use rustc_hash::FxHashSet;
use std::rc::Rc;

const MOST_BYTES: usize = 300 << 20;
/// What a state costs beside its own bytes.
const BYTES_OF_AN_ENTRY: usize = 120;
/// A target that so many inputs have missed is taken to be out of this search's reach.
const MOST_MISSES: u32 = 8;

pub struct States<'a> {
    graph: &'a Flowgraph,
    slice: Liveness,
    bands: Bands,
    seen: FxHashSet<(NodeId, Rc<[u8]>)>,
    /// In the order in which they were found. Those from `next` on are yet to be left.
    visits: Vec<Visit>,
    next: usize,
    /// The paths from the state before `next` that have yet to be followed.
    parked: Vec<Parked>,
    path: Path,
    /// For each target, how often a path has come to it.
    arrivals: Vec<u32>,
    targets: Vec<TargetId>,
    bytes: usize,
    meets_undefined: bool,
}

struct Visit {
    head: NodeId,
    state: Rc<[u8]>,
    /// The visit before it, and what was read on the way from there.
    before: Option<usize>,
    reads: Box<[(SourceId, i128)]>,
}

pub enum Exploration {
    UnderWay,
    Done(Exhausted),
    GivenUp,
}

impl<'a> States<'a> {
    /// The search in which values are kept only by their [`bands`], unless no variable has any.
    pub fn coarse(runner: &mut Runner<'a>) -> Option<Self> {
        let bands = Bands::of(&runner.graph.program);
        (!bands.is_empty()).then(|| Self { bands, ..Self::new(runner) })
    }

    pub fn new(runner: &mut Runner<'a>) -> Self {
        let graph = runner.graph;
        let targets = runner.open().to_vec();
        let slice = Liveness::sliced(&graph.program, &targets);
        let path = Path::first(&graph.program);
        Self {
            graph,
            parked: vec![path.parked_at(graph.program.start, &slice)],
            path,
            slice,
            bands: Bands::default(),
            seen: FxHashSet::default(),
            visits: Vec::new(),
            next: 0,
            arrivals: vec![0; graph.program.targets.len()],
            targets,
            bytes: 0,
            meets_undefined: false,
        }
    }

    pub fn advance(&mut self, runner: &mut Runner, budget: &Budget) -> Exploration {
        while !budget.is_spent() {
            if let Some(parked) = self.parked.pop() {
                self.path.resume(parked, &self.slice);
            } else if let Some(visit) = self.visits.get(self.next) {
                self.path.start_from(visit.head, &self.slice, &visit.state);
                self.next += 1;
            } else {
                let mut targets = self.targets.clone();
                targets.retain(|target| self.arrivals[target.index()] == 0);
                let paths = self.visits.len() as u64;
                let meets_undefined = self.meets_undefined;
                return Exploration::Done(Exhausted {
                    space: Space::States,
                    targets,
                    paths,
                    meets_undefined,
                });
            }
            match self.path.follow(self.graph, &self.slice, &mut self.parked) {
                End::Head(head) => self.visit(head),
                End::Arrival(node) => {
                    if !self.arrive(node, runner, budget) {
                        return Exploration::GivenUp;
                    }
                    let past = self.graph.program[node].step.successors();
                    self.parked.extend(past.map(|next| self.path.parked_at(next, &self.slice)));
                }
                End::Undefined => self.meets_undefined = true,
                End::Halted => {}
                End::Lost => return Exploration::GivenUp,
            }
            if self.bytes > MOST_BYTES {
                return Exploration::GivenUp;
            }
        }
        tracing::trace!(states = self.visits.len(), left = self.next);
        Exploration::UnderWay
    }

    fn visit(&mut self, head: NodeId) {
        self.bands.widen(&mut self.path.state, self.slice.at(head));
        let state: Rc<[u8]> = self.path.state.packed(self.slice.at(head)).into();
        if self.seen.insert((head, state.clone())) {
            let before = self.next.checked_sub(1);
            let reads = self.path.reads();
            self.bytes += state.len() + size_of_val(&reads[..]) + BYTES_OF_AN_ENTRY;
            self.visits.push(Visit { head, state, before, reads: reads.into() });
        }
    }

    /// Runs the path's input. Tells whether the search may still gain.
    fn arrive(&mut self, node: NodeId, runner: &mut Runner, budget: &Budget) -> bool {
        let mut is_wanted = false;
        for &target in self.targets.iter().filter(|&&it| self.graph.program.may_reach(node, &[it]))
        {
            self.arrivals[target.index()] = self.arrivals[target.index()].saturating_add(1);
            is_wanted |= self.arrivals[target.index()] <= MOST_MISSES && runner.is_open(target);
        }
        if is_wanted {
            let earlier =
                std::iter::successors(self.next.checked_sub(1), |&at| self.visits[at].before);
            let mut steps: Vec<_> = earlier.map(|at| self.visits[at].reads.to_vec()).collect();
            steps.reverse();
            steps.push(self.path.reads());
            let input = Input::of_reads(steps.iter().flatten().copied());
            runner.attempt_model(&input, 2 * steps.len() as u64 + 1000, Method::States, budget);
        }
        runner.open().iter().any(|target| self.arrivals[target.index()] <= MOST_MISSES)
    }
}
