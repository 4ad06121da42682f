//! What the engines tell each other, and what one knows who has read that so far.

use super::context::Context;
use super::engine::Engine;
use super::findings::Findings;
use super::proofs::Proved;
use super::seeds::BadSeed;
use super::shape::Shape;
use super::verdict::Footing;
use base::jobs::Time;
use module::{Hazard, TargetId};
use paths::condition::NecessaryCondition;
use paths::flowgraph::Flowgraph;
use ranges::typestate::Excluded;
use ranges::{Facts, Scope};
use rustc_hash::FxHashSet;
use search::{Fault, Lead, Method, Stall, Witness};
use std::collections::BTreeMap;
use std::sync::Arc;

/// An entry of the journal of an analysis. A worker takes in its own at once, and again in their turn.
pub enum Post {
    Proved(Engine, Vec<(TargetId, Proved)>),
    Found(Found),
    /// An input that replays less well. It counts a while later, unless a better one has come.
    Held(Found),
    /// Undefined behaviour that a run has met, and that is no target.
    Met(Fault),
    Lead(Lead),
    Stall(Stall),
    Graph(Arc<Flowgraph>, Shape),
    /// The first condition of the whole flowgraph.
    Condition(Arc<NecessaryCondition>),
    Facts(Arc<Facts>),
    /// For each target, whether a run could come to it.
    Runnable(Arc<[bool]>),
    Excluded(Arc<Excluded>),
    Findings(Arc<Findings>),
    /// The obligations are settled for all that was posted before this time.
    Settled(Time),
    /// The provers of single functions have no further way to try on these.
    GivenUp(Vec<TargetId>),
    BadSeed(BadSeed),
    SeedsAreRun,
    Activity(&'static str),
    Failure(String),
    Started(Engine),
    Ended(Engine),
    /// Those that need only the module.
    AllAreStarted,
}

#[derive(Clone)]
pub struct Found {
    pub witness: Arc<Witness>,
    pub by: Method,
    /// `None` where the work on the obligations has found it.
    pub engine: Option<Engine>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    NotAsked,
    Open,
    /// It is open, but no proof counts, since an input for it is held.
    Held,
    Proved(Footing),
    Reached,
}

#[derive(Clone, Default)]
pub struct Knowledge {
    pub statuses: Vec<Status>,
    pub open_count: usize,
    /// Changes whenever a status does.
    pub version: u64,
    pub graph: Option<Arc<Flowgraph>>,
    pub shape: Option<Shape>,
    pub condition: Option<Arc<NecessaryCondition>>,
    /// The best that the abstract interpreter has found.
    pub facts: Option<Arc<Facts>>,
    pub excluded: Option<Arc<Excluded>>,
    /// The inputs of other engines from which mutation may go on.
    pub adoptable: Vec<Arc<Witness>>,
    pub are_seeds_run: bool,
    /// The engines of which some worker has ended.
    pub ended: FxHashSet<Engine>,
    runnable: Option<Arc<[bool]>>,
    faults: BTreeMap<Hazard, Fault>,
    findings: Arc<Findings>,
}

impl Status {
    pub fn is_open(self) -> bool {
        matches!(self, Self::Open | Self::Held)
    }

    /// One that is proved does too, since a run outranks a proof.
    pub fn lacks_input(self) -> bool {
        !matches!(self, Self::NotAsked | Self::Reached)
    }
}

impl Knowledge {
    pub fn new(context: &Context) -> Self {
        let mut statuses = vec![Status::NotAsked; context.module.targets.len()];
        for target in &context.asked {
            statuses[target.index()] = Status::Open;
        }
        Self { statuses, open_count: context.asked.len(), ..Self::default() }
    }

    /// In ascending order.
    pub fn open(&self) -> Vec<TargetId> {
        let open = self.statuses.iter().enumerate().filter(|(_, status)| status.is_open());
        open.map(|(at, _)| TargetId::new(at)).collect()
    }

    pub fn status(&self, target: TargetId) -> Status {
        self.statuses[target.index()]
    }

    /// False once it is known that no run comes to an open target.
    pub fn may_runs_gain(&self) -> bool {
        let Some(runnable) = &self.runnable else { return true };
        self.statuses.iter().zip(runnable.iter()).any(|(status, &may)| may && status.is_open())
    }

    /// Those of the obligations, with what the runs have met.
    pub fn findings(&self) -> Findings {
        let mut findings = Findings::clone(&self.findings);
        for (&hazard, fault) in &self.faults {
            findings.met.entry(hazard).or_insert_with(|| fault.clone());
        }
        findings
    }

    /// To take in a post again changes nothing.
    pub fn take_in(&mut self, post: &Post) {
        match post {
            Post::Proved(_, proofs) => {
                for (target, proved) in proofs {
                    if self.status(*target) == Status::Open {
                        self.set(*target, Status::Proved(proved.proof.footing));
                    }
                }
            }
            Post::Found(found) => self.accept(found),
            Post::Held(found) => {
                for &target in &found.witness.reached {
                    if self.status(target) == Status::Open {
                        self.set(target, Status::Held);
                    }
                }
            }
            Post::Met(fault) => {
                let hazard = Hazard::new(fault.span, fault.kind);
                self.faults.entry(hazard).or_insert_with(|| fault.clone());
            }
            Post::Graph(graph, shape) => {
                (self.graph, self.shape) = (Some(graph.clone()), Some(*shape))
            }
            Post::Condition(condition) => self.condition = Some(condition.clone()),
            Post::Facts(facts) if facts.scope == Scope::Alone && self.facts.is_some() => {}
            Post::Facts(facts) => self.facts = Some(facts.clone()),
            Post::Runnable(runnable) => self.runnable = Some(runnable.clone()),
            Post::Excluded(excluded) => self.excluded = Some(excluded.clone()),
            Post::Findings(findings) => self.findings = findings.clone(),
            Post::SeedsAreRun => self.are_seeds_run = true,
            Post::Ended(engine) => drop(self.ended.insert(*engine)),
            Post::Settled(_)
            | Post::GivenUp(_)
            | Post::BadSeed(_)
            | Post::Lead(_)
            | Post::Stall(_)
            | Post::Activity(_)
            | Post::Failure(_)
            | Post::AllAreStarted
            | Post::Started(_) => {}
        }
    }

    fn accept(&mut self, Found { witness, engine, .. }: &Found) {
        let version = self.version;
        for &target in &witness.reached {
            if self.status(target).lacks_input() {
                self.set(target, Status::Reached);
            }
        }
        if self.version != version && *engine != Some(Engine::Mutation) {
            self.adoptable.push(witness.clone());
        }
    }

    fn set(&mut self, target: TargetId, status: Status) {
        let old = std::mem::replace(&mut self.statuses[target.index()], status);
        self.open_count -= usize::from(old.is_open() && !status.is_open());
        self.version += 1;
    }
}
