//! The verdicts so far. The owner of an analysis reads its journal into one, up to the entry that ends the work.

use super::context::Context;
use super::engine::Engine;
use super::knowledge::{Found, Knowledge, Post, Status};
use super::seeds::BadSeed;
use super::verdict::{Doubt, Obstacle, Verdict};
use base::Fuel;
use base::jobs::Time;
use module::TargetId;
use rustc_hash::{FxHashMap, FxHashSet};
use search::{Lead, Stall, Witness};
use std::sync::Arc;

pub struct Sheet {
    pub known: Knowledge,
    /// Each witness that decided a target, in order, until the caller takes it.
    pub new_tests: Vec<Arc<Witness>>,
    pub new_bad_seeds: Vec<BadSeed>,
    /// The same for the runs that have guessed their way to an open target.
    pub new_leads: Vec<Arc<Witness>>,
    pub leads: FxHashMap<TargetId, Lead>,
    pub stall: Option<Stall>,
    pub activity: &'static str,
    /// What went wrong first, such as a solver.
    pub failure: Option<String>,
    pub given_up: FxHashSet<TargetId>,
    /// All entries before this time have been read.
    pub read_until: Time,
    verdicts: Vec<Option<Verdict>>,
    held: Vec<Found>,
    /// How many workers each engine has.
    workers: FxHashMap<Engine, usize>,
    has_started: bool,
    has_obligations: bool,
    has_proofs: bool,
    last_result: Time,
    settled_until: Time,
    is_one_question: bool,
    /// The time at which the work ends, since an input has answered the question.
    closing: Time,
}

/// Why the work ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    Effort,
    Memory,
    Answered,
    /// No engine is left, or no target.
    GaveUp,
}

/// How long the other targets are still worked on, once an input has answered the question.
const GRACE: Fuel = Fuel::milli(100);

impl Limit {
    fn reason(self) -> &'static str {
        match self {
            Self::Time => "the time limit was reached",
            Self::Effort => "the effort was spent",
            Self::Memory => "the memory limit was reached",
            Self::Answered => "another target violates the property already",
            Self::GaveUp => "every engine gave up",
        }
    }

    /// What stands in the way, until a closer look finds out more.
    fn obstacle(self) -> Obstacle {
        match self {
            Self::Time | Self::Effort => Obstacle::Time,
            Self::Memory => Obstacle::Memory,
            Self::Answered => Obstacle::Answered,
            Self::GaveUp => Obstacle::Unproved,
        }
    }
}

impl Sheet {
    pub fn new(context: &Context) -> Self {
        Self {
            known: Knowledge::new(context),
            new_tests: Vec::new(),
            new_bad_seeds: Vec::new(),
            new_leads: Vec::new(),
            leads: FxHashMap::default(),
            stall: None,
            activity: "searching for inputs",
            failure: None,
            given_up: FxHashSet::default(),
            read_until: Time::default(),
            verdicts: vec![None; context.module.targets.len()],
            held: Vec::new(),
            workers: FxHashMap::default(),
            has_started: false,
            has_obligations: context.has_obligations(),
            has_proofs: false,
            last_result: Time::default(),
            settled_until: Time::default(),
            is_one_question: context.settings.is_one_question,
            closing: Time::END,
        }
    }

    /// Reads all the entries before `end`, unless the work ends first.
    pub fn read(&mut self, entries: Vec<(Time, Arc<Post>)>, end: Time) -> Option<Limit> {
        for (time, post) in entries {
            if time >= self.closing {
                break;
            }
            self.read_until = time.next();
            self.take_in(time, &post);
            if self.is_done() {
                return Some(Limit::GaveUp);
            }
        }
        self.read_until = end.min(self.closing);
        (self.closing < end).then_some(Limit::Answered)
    }

    /// The time after which no entry is read any more.
    pub fn closing(&self) -> Time {
        self.closing
    }

    pub fn is_at_work(&self, engine: Engine) -> bool {
        self.workers.contains_key(&engine)
    }

    /// A verdict for each target. The inputs that were held back count now.
    pub fn conclude(&mut self, limit: Limit) -> Vec<Verdict> {
        for found in std::mem::take(&mut self.held) {
            self.take_in(self.read_until, &Post::Found(found));
        }
        let (mut reason, mut obstacle) = (limit.reason().to_owned(), limit.obstacle());
        if let Some(failure) = &self.failure {
            reason = format!("{reason}, and {failure}");
            obstacle = Obstacle::Failure(failure.clone());
        }
        let unknown = || {
            Verdict::Unknown(Doubt {
                reason: reason.clone(),
                obstacle: obstacle.clone(),
                ..Doubt::default()
            })
        };
        std::mem::take(&mut self.verdicts)
            .into_iter()
            .map(|it| it.unwrap_or_else(unknown))
            .collect()
    }

    fn is_done(&self) -> bool {
        let is_settled =
            !self.has_obligations || !self.has_proofs || self.settled_until > self.last_result;
        is_settled && (self.known.open_count == 0 || self.has_started && self.workers.is_empty())
    }

    fn take_in(&mut self, time: Time, post: &Post) {
        match post {
            Post::Proved(engine, proofs) => {
                for (target, proved) in proofs {
                    if self.known.status(*target) == Status::Open
                        && self.verdicts[target.index()].is_none()
                    {
                        let verdict =
                            Verdict::Unreachable { by: proved.by, proof: proved.proof.clone() };
                        self.verdicts[target.index()] = Some(verdict);
                        (self.has_proofs, self.last_result) = (true, time);
                        tracing::debug!(target: "verdicts", engine = engine.name(), ?time, "a proof");
                    }
                }
            }
            Post::Found(found) => self.accept(time, found),
            Post::Held(found) => self.held.push(found.clone()),
            Post::Lead(lead) => self.keep_lead(lead),
            Post::Stall(stall) => self.stall = Some(*stall),
            Post::Settled(until) => self.settled_until = *until,
            Post::GivenUp(targets) => self.given_up.extend(targets),
            Post::BadSeed(seed) => self.new_bad_seeds.push(seed.clone()),
            Post::Activity(activity) => self.activity = activity,
            Post::Failure(failure) => drop(self.failure.get_or_insert_with(|| failure.clone())),
            Post::Started(engine) => *self.workers.entry(*engine).or_default() += 1,
            Post::Ended(engine) => {
                self.workers.entry(*engine).and_modify(|count| *count -= 1);
                self.workers.retain(|_, count| *count > 0);
            }
            Post::AllAreStarted => self.has_started = true,
            Post::Met(_)
            | Post::Graph(..)
            | Post::Condition(_)
            | Post::Facts(_)
            | Post::Runnable(_)
            | Post::Excluded(_)
            | Post::Findings(_)
            | Post::SeedsAreRun => {}
        }
        self.known.take_in(post);
    }

    fn keep_lead(&mut self, lead: &Lead) {
        let before = self.leads.len();
        for &target in lead.run.reached.iter().filter(|it| self.verdicts[it.index()].is_none()) {
            self.leads.entry(target).or_insert_with(|| lead.clone());
        }
        if self.leads.len() > before {
            self.new_leads.push(lead.run.clone());
        }
    }

    /// An input that was run outranks any proof.
    fn accept(&mut self, time: Time, Found { witness, by, engine }: &Found) {
        let mut is_new = false;
        for &target in witness.reached.iter().filter(|&&it| self.known.status(it).lacks_input()) {
            let verdict = Verdict::Reachable { by: *by, witness: witness.clone() };
            if let Some(Verdict::Unreachable { by, .. }) =
                self.verdicts[target.index()].replace(verdict)
                && witness.passes.is_none()
            {
                tracing::warn!(?by, at = target.index(), "a run refutes a proof");
            }
            let engine = engine.map_or("obligations", Engine::name);
            tracing::debug!(target: "verdicts", engine, ?time, "an input");
            is_new = true;
        }
        if is_new {
            self.new_tests.push(witness.clone());
            self.last_result = time;
            if self.is_one_question {
                self.closing = self.closing.min(time.after(GRACE));
            }
        }
    }
}
