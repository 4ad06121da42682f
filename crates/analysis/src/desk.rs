//! One worker's place in an analysis: what it knows, where it posts, and how it starts others.

use super::context::Context;
use super::engine::{Engine, Need};
use super::knowledge::{Found, Knowledge, Post, Status};
use super::proofs::{self, Proved};
use super::shares::{self, Progress};
use base::jobs::{self, Reader, Share, Time};
use base::{Budget, Fuel};
use logic::solver::Solver;
use module::TargetId;
use paths::flowgraph::Flowgraph;
use search::{Exhausted, Fault, Ledger, Method, News, Runner, Witness};
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

pub struct Desk {
    pub context: Arc<Context>,
    /// `None` for the work on the obligations.
    pub engine: Option<Engine>,
    /// Does an engine's work.
    pub run: fn(Engine, &Desk),
    posts: RefCell<Reader<Post>>,
    known: RefCell<Arc<Knowledge>>,
    /// The job in which it has last read the journal.
    read_in: Cell<Option<u64>>,
    /// What the streams of mutation tell each other. The first of them takes it.
    news: Cell<Option<Reader<News>>>,
}

/// A turn has a quarter of the fuel that its engine has had, within these bounds.
const SHORTEST_TURN: Fuel = Fuel::milli(4);
const LONGEST_TURN: Fuel = Fuel::milli(120);
/// How long an input that needs uninitialised memory, or certain addresses, waits for a better one.
const PATIENCE: Fuel = Fuel::milli(400);
const FOR_BETTER_REASONS: Fuel = Fuel::milli(10);
const INTERNAL_ERROR: &str = "an engine met an internal error";

impl Desk {
    pub fn new(
        context: &Arc<Context>,
        run: fn(Engine, &Desk),
        posts: Reader<Post>,
        news: Reader<News>,
    ) -> Self {
        Self {
            known: RefCell::new(Arc::new(Knowledge::new(context))),
            context: context.clone(),
            engine: None,
            run,
            posts: RefCell::new(posts),
            read_in: Cell::new(None),
            news: Cell::new(Some(news)),
        }
    }

    /// Its own posts, and those of the others up to a little while ago.
    pub fn known(&self) -> Arc<Knowledge> {
        let job = Some(jobs::job_number());
        if self.read_in.replace(job) != job {
            let posts = self.posts.borrow_mut().recent();
            self.take_in(posts);
        }
        self.known.borrow().clone()
    }

    /// Sleeps until there is a new post, or until `limit`. False if there will never be another.
    pub fn await_post(&self, limit: Time) -> bool {
        let posts = self.posts.borrow_mut().awaited(limit);
        posts.map(|posts| self.take_in(posts)).is_some()
    }

    pub fn post(&self, post: Post) {
        Arc::make_mut(&mut self.known.borrow_mut()).take_in(&post);
        self.posts.borrow().journal().write(Arc::new(post));
    }

    pub fn take_news(&self) -> Option<Reader<News>> {
        self.news.take()
    }

    /// It lasts for as long as the analysis does.
    pub fn budget(&self) -> Budget {
        Budget::until(&self.context.deadline)
    }

    /// The budget until the engine should look around again; `None` once there is nothing to do.
    pub fn next_turn(&self, last: Progress) -> Option<Budget> {
        let known = self.known();
        jobs::set_weight(last.applied_to(shares::weight(self.engine?, &self.context, &known)));
        let budget = self.budget().at_most((Fuel::burnt() / 4).clamp(SHORTEST_TURN, LONGEST_TURN));
        (known.open_count > 0 && !budget.is_spent()).then_some(budget)
    }

    /// As [`Self::next_turn`], for an engine that can only find inputs.
    pub fn next_turn_to_search(&self, last: Progress) -> Option<Budget> {
        self.next_turn(last).filter(|_| self.known().may_runs_gain())
    }

    pub fn runner<'a>(&'a self, graph: &'a Flowgraph) -> Runner<'a> {
        Runner::new(graph, &self.context.module, self, &self.budget())
    }

    pub fn prove(&self, proofs: impl IntoIterator<Item = (TargetId, Proved)>) {
        let known = self.known();
        let is_open = |(target, _): &(TargetId, _)| known.status(*target) == Status::Open;
        let proofs: Vec<_> = proofs.into_iter().filter(is_open).collect();
        drop(known);
        if let Some(engine) = self.engine.filter(|&engine| self.context.has_chosen(engine))
            && !proofs.is_empty()
        {
            self.post(Post::Proved(engine, proofs));
        }
    }

    /// For proofs that say little of why. In a small program, a necessary condition that comes soon after
    /// says it better, so these are posted later.
    pub fn prove_tersely(&self, proofs: Vec<(TargetId, Proved)>) {
        if self.context.is_kernel() && self.context.is_auto() && !proofs.is_empty() {
            jobs::sleep(FOR_BETTER_REASONS - jobs::now().0);
        }
        self.prove(proofs);
    }

    pub fn exhausted(&self, exhausted: &Exhausted) {
        self.prove(exhausted.targets.iter().map(|&it| (it, proofs::by_exhaustion(exhausted))));
    }

    /// True if the solver has failed, which is then noted.
    pub fn has_failed(&self, solver: &Solver) -> bool {
        let Some(failure) = &solver.failure else { return false };
        self.post(Post::Failure(format!("the solver failed: {failure}")));
        true
    }

    /// Starts each engine that has waited for this.
    pub fn start_engines(&self, need: Need) {
        for &engine in Engine::ALL {
            let share = shares::first_share(engine, &self.context, &self.known.borrow());
            if engine.need() == need && self.context.employs(engine) && share.weight > 0 {
                let run = self.run;
                self.start(Some(engine), share, move |desk| run(engine, desk));
            }
        }
    }

    /// Starts a further worker of this engine.
    pub fn start_sibling(&self, work: impl FnOnce(&Self) + Send + 'static) {
        let Some(engine) = self.engine else { return };
        let weight = shares::weight(engine, &self.context, &self.known());
        self.start(Some(engine), Share::of(weight), work);
    }

    /// A fault in a worker costs its work alone.
    pub fn start(
        &self,
        engine: Option<Engine>,
        share: Share,
        work: impl FnOnce(&Self) + Send + 'static,
    ) {
        let desk = Self {
            context: self.context.clone(),
            engine,
            run: self.run,
            posts: self.posts.clone(),
            known: self.known.clone(),
            read_in: Cell::new(None),
            news: Cell::new(if engine == Some(Engine::Mutation) { self.take_news() } else { None }),
        };
        if let Some(engine) = engine {
            self.post(Post::Started(engine));
        }
        let started = jobs::spawn(engine.map_or("obligations", Engine::name), share, move || {
            if catch_unwind(AssertUnwindSafe(|| work(&desk))).is_err() {
                desk.post(Post::Failure(INTERNAL_ERROR.into()));
            }
            desk.post_end(engine);
        });
        if let Err(cause) = started {
            self.post(Post::Failure(format!("a thread could not be started: {cause}")));
            self.post_end(engine);
        }
    }

    fn post_end(&self, engine: Option<Engine>) {
        self.post(engine.map_or(Post::Settled(Time::END), Post::Ended));
    }

    fn take_in(&self, posts: Vec<(Time, Arc<Post>)>) {
        for (_, post) in posts {
            Arc::make_mut(&mut self.known.borrow_mut()).take_in(&post);
        }
    }
}

impl Ledger for Desk {
    fn open(&self) -> Vec<TargetId> {
        self.known().open()
    }

    fn lacks_input(&self) -> Vec<bool> {
        self.known().statuses.iter().map(|status| status.lacks_input()).collect()
    }

    fn version(&self) -> u64 {
        self.known().version
    }

    fn met(&self, fault: Fault) {
        self.post(Post::Met(fault));
    }

    fn found(&self, witness: Witness, by: Method) {
        let is_second_best = witness.is_second_best();
        let found = Found { witness: Arc::new(witness), by, engine: self.engine };
        if !is_second_best {
            return self.post(Post::Found(found));
        }
        let is_first = |&target: &TargetId| {
            matches!(self.known().status(target), Status::Open | Status::Proved(_))
        };
        if found.witness.reached.iter().any(is_first) {
            self.post(Post::Held(found.clone()));
            self.posts.borrow().journal().write_later(Arc::new(Post::Found(found)), PATIENCE);
        }
    }
}
