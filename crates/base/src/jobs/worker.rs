//! What a worker can ask of its pool. On any other thread, these wait for nothing.

use super::clock::{Share, Time};
use super::pool::{Pool, Topic, Wait, WorkerId};
use crate::costs::Work;
use crate::fuel::{Fuel, set_alarm, take_counts};
use crate::stack::spawn_deep;
use rustc_hash::FxBuildHasher;
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

struct Worker {
    pool: Arc<Pool>,
    name: &'static str,
    id: WorkerId,
    ancestors: Arc<[WorkerId]>,
    share: Share,
    clock: Time,
    /// The reading of the meter that `clock` stands for.
    charged: Fuel,
    /// How many workers, entries and ranks it has made, and its ancestors before they started it.
    made: u64,
    job: Job,
}

/// The job that is under way. Its time is only for the log.
struct Job {
    start: Time,
    /// The reading of the meter at its start.
    burnt: Fuel,
    resumed: Instant,
    time: Duration,
}

/// Orders the entries of a journal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stamp {
    pub time: Time,
    pub writer: WorkerId,
    pub number: u64,
}

/// A job has this part of the fuel that its worker has had before, within bounds.
const JOBS_TO_DOUBLE: u32 = 16;
const SHORTEST_JOB: Fuel = Fuel::micro(500);
const LONGEST_JOB: Fuel = Fuel::milli(40);
/// So many low bits of a rank tell the workers apart.
const WORKER_BITS: u32 = 16;
/// A pool's ranks follow those that were made outside.
const FIRST_IN_A_POOL: u64 = 1 << 40;

thread_local! {
    static WORKER: RefCell<Option<Worker>> = const { RefCell::new(None) };
    static JOB_NUMBER: Cell<u64> = const { Cell::new(0) };
}

/// Starts the worker that starts all others.
pub fn spawn_first(pool: &Arc<Pool>, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    Worker {
        pool: pool.clone(),
        name: "start",
        id: 0,
        ancestors: [].into(),
        share: Share::of(Share::LEADING),
        clock: Time::default(),
        charged: Fuel::ZERO,
        made: FIRST_IN_A_POOL,
        job: Job::new(Time::default(), Fuel::ZERO),
    }
    .start(work)
}

/// Starts another worker, whose clock goes on from this one's. It pays for its start beforehand.
pub fn spawn(
    name: &'static str,
    mut share: Share,
    work: impl FnOnce() + Send + 'static,
) -> io::Result<()> {
    let delay = share.charge(Fuel(Work::WorkerStart.nanoseconds()));
    let child = with_worker(|parent| {
        let Stamp { time, number, .. } = parent.stamp();
        Worker {
            pool: parent.pool.clone(),
            name,
            id: FxBuildHasher.hash_one((parent.id, number)),
            ancestors: parent.ancestors.iter().copied().chain([parent.id]).collect(),
            share,
            clock: time.after(delay),
            charged: Fuel::ZERO,
            made: number,
            job: Job::new(time.after(delay), Fuel::ZERO),
        }
    });
    child.ok_or(io::ErrorKind::Unsupported)?.start(work)
}

/// Nothing that they do from now on counts. Their deadline must pass next, so that they end.
pub fn dismiss_descendants() {
    await_horizon(now());
    with_worker(|worker| worker.pool.dismiss_descendants(worker.id, worker.clock));
}

pub fn now() -> Time {
    with_worker(Worker::now).unwrap_or_default()
}

/// How many jobs this worker has ended.
#[inline]
pub fn job_number() -> u64 {
    JOB_NUMBER.get()
}

pub fn set_weight(weight: u32) {
    with_worker(|worker| {
        worker.now();
        worker.share.weight = weight;
    });
}

/// While it lasts, the worker's fuel is nearly free. It is for work that is about to decide all that is open.
pub struct Haste {
    usual_weight: u32,
}

impl Haste {
    pub fn begin() -> Self {
        let usual_weight = with_worker(|worker| worker.share.weight).unwrap_or(Share::USUAL);
        set_weight(16 * Share::LEADING);
        Self { usual_weight }
    }
}

impl Drop for Haste {
    fn drop(&mut self) {
        set_weight(self.usual_weight);
    }
}

/// Lets logical time pass. That costs nothing where no other worker is left.
pub fn sleep(span: Fuel) {
    let time = now().after(span);
    with_worker(|worker| worker.pause(|| (time, Wait { horizon: time, listens: None })));
}

/// A number that orders what is made. It is above each that this thread or its ancestors have had, and the
/// speed of other threads does not change it.
pub fn next_rank() -> u64 {
    static MADE_OUTSIDE: AtomicU64 = AtomicU64::new(1);
    let rank = with_worker(|worker| {
        worker.made += 1;
        worker.made << WORKER_BITS | worker.id >> (u64::BITS - WORKER_BITS)
    });
    rank.unwrap_or_else(|| MADE_OUTSIDE.fetch_add(1, Ordering::Relaxed) << WORKER_BITS)
}

pub(super) fn await_horizon(horizon: Time) {
    let clock = now();
    with_worker(|worker| worker.pause(|| (clock, Wait { horizon, listens: None })));
}

/// Sleeps until just after the first unread entry of a journal, or else until `limit`.
/// False if the worker has been released.
pub(super) fn await_entry(topic: Topic, first_unread: impl FnOnce() -> Time, limit: Time) -> bool {
    let earliest = now();
    let plan = || {
        let time = first_unread().next().min(limit).max(earliest);
        (time, Wait { horizon: time, listens: Some((topic, earliest)) })
    };
    with_worker(|worker| worker.pause(plan)).unwrap_or(false)
}

/// Has `write` put an entry into a journal, for a time so much after the present.
pub(super) fn write_entry(topic: Topic, delay: Fuel, write: impl FnOnce(Stamp)) {
    with_worker(|worker| {
        let stamp = worker.stamp();
        let time = stamp.time.after(delay);
        write(Stamp { time, ..stamp });
        worker.pool.note_entry(topic, time);
    });
}

fn with_worker<T>(action: impl FnOnce(&mut Worker) -> T) -> Option<T> {
    WORKER.with_borrow_mut(|worker| worker.as_mut().map(action))
}

fn start_job() {
    let fuel = (Fuel::burnt() / JOBS_TO_DOUBLE).clamp(SHORTEST_JOB, LONGEST_JOB);
    set_alarm(fuel, || {
        JOB_NUMBER.set(job_number() + 1);
        with_worker(Worker::end_job);
        await_horizon(Time::default());
        start_job();
    });
}

impl Job {
    fn new(start: Time, burnt: Fuel) -> Self {
        Self { start, burnt, resumed: Instant::now(), time: Duration::ZERO }
    }
}

/// Frees the worker's seat, even if its work panics.
struct Leaving;

impl Drop for Leaving {
    fn drop(&mut self) {
        set_alarm(Fuel::UNLIMITED, || {});
        if let Some(mut worker) = WORKER.take() {
            worker.end_job();
            worker.pool.remove(worker.id);
        }
    }
}

impl Worker {
    fn start(mut self, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
        let (pool, id) = (self.pool.clone(), self.id);
        pool.add(id, self.ancestors.clone(), self.clock);
        let thread = spawn_deep(move || {
            if self.pool.await_core(id).is_some() {
                self.job.resumed = Instant::now();
                WORKER.set(Some(self));
                let _leaving = Leaving;
                start_job();
                work();
            }
        });
        thread.map(drop).inspect_err(|_| pool.remove(id))
    }

    fn now(&mut self) -> Time {
        let fuel = std::mem::replace(&mut self.charged, Fuel::burnt()).since();
        self.clock = self.clock.after(self.share.charge(fuel));
        self.clock
    }

    /// The clock ticks, so no two stamps of a worker have the same time.
    fn stamp(&mut self) -> Stamp {
        self.made += 1;
        let time = self.now();
        self.clock = time.next();
        Stamp { time, writer: self.id, number: self.made }
    }

    fn end_job(&mut self) {
        let end = self.stamp().time;
        let job = std::mem::replace(&mut self.job, Job::new(end, Fuel::burnt()));
        let fuel = job.burnt.since();
        self.pool.note_job(self.id, end, fuel);
        tracing::trace!(
            target: "jobs",
            engine = self.name,
            worker = self.id,
            start = ?job.start.0,
            end = ?end.0,
            ?fuel,
            seconds = (job.time + job.resumed.elapsed()).as_secs_f64(),
            work = ?take_counts(),
            "a job"
        );
    }

    /// False if the worker has been released.
    fn pause(&mut self, plan: impl FnOnce() -> (Time, Wait)) -> bool {
        self.job.time += self.job.resumed.elapsed();
        let clock = self.pool.pause(self.id, plan);
        self.job.resumed = Instant::now();
        self.clock = clock.unwrap_or(self.clock);
        clock.is_some()
    }
}
