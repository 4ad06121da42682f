//! One command's time and memory, and the user's Ctrl-C.

use super::announcer::Announcer;
use super::files::Files;
use super::options::{EngineArguments, LimitArguments};
use super::progress::Progress;
use super::seeds::{Reader, Warnings};
use super::{Failure, dictionary, output};
use crate::report::{Advice, Outcome, Report, Task};
use analysis::{Blocker, Event, Obstacle, Settings, Verdict, Witness};
use base::{Budget, Deadline, Fuel, memory_ran_out, resident_bytes, spawn_deep};
use clang::Options;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

pub struct Session {
    /// Where most runs of the last analysis have ended, or had to guess.
    hindrance: Cell<Option<String>>,
    pub deadline: Deadline,
    timeout: Duration,
    effort: Option<Fuel>,
    /// In bytes.
    pub memory: Option<u64>,
    interrupted: Arc<AtomicBool>,
    progress: Progress,
}

/// What a command does while the engines work.
pub trait Observer {
    /// Sees each new input at once.
    fn found(&mut self, witness: &Arc<Witness>) -> Result<(), Failure>;

    /// Is called many times a second.
    fn wait(&mut self, _: &Deadline) -> Result<(), Failure> {
        Ok(())
    }

    /// Learns, at the end, what keeps runs from the open branches.
    fn blocked(&mut self, _: &[Blocker]) {}
}

/// The engines stop earlier by so much for each target, which leaves the report its time.
const TO_REPORT_A_TARGET: Duration = Duration::from_micros(30);

const INTERRUPTED: &str = "the run was interrupted";
const OUT_OF_MEMORY: &str = "the memory or the stack that the system allows ran out";

impl Session {
    /// Starts the clock. From here on one Ctrl-C ends the work, and a second the process.
    pub fn start(limits: &LimitArguments) -> Self {
        let interrupted = Arc::new(AtomicBool::new(false));
        // Where a handler cannot be installed, the signal just keeps its usual effect.
        let _ = signal_hook::flag::register_conditional_default(SIGINT, interrupted.clone());
        for signal in [SIGINT, SIGTERM] {
            let _ = signal_hook::flag::register(signal, interrupted.clone());
        }
        let deadline = Deadline::after(limits.timeout()).or_until(interrupted.clone());
        let progress = Progress::new(limits.timeout());
        Self {
            hindrance: Cell::default(),
            deadline,
            timeout: limits.timeout(),
            effort: limits.effort,
            memory: limits.memory_bytes(),
            interrupted,
            progress,
        }
    }

    pub fn load(&self, inputs: &[PathBuf], options: Options) -> Result<Task, Failure> {
        let inputs = inputs.to_vec();
        let load = move |budget: &Budget| clang::load(&inputs, &options, budget.deadline());
        let mut task = Task::from(self.supervise("reading the program", Duration::MAX, load)?);
        task.invocation.timeout = self.timeout;
        task.invocation.effort = self.effort;
        for warning in task.warnings.iter() {
            output::warn(warning);
        }
        Ok(task)
    }

    /// The engines' settings with the seeds read, and the files that no output may replace.
    pub fn prepare(
        &self,
        task: &Task,
        engines: &EngineArguments,
        limits: &LimitArguments,
        seeds: &mut Reader,
    ) -> Result<(Settings, Files), Failure> {
        let settings = Settings {
            words: dictionary::read(&engines.dictionaries)?,
            is_one_question: task.options.criteria.is_one_question,
            ..engines.settings(limits)
        };
        settings.seeds.add(seeds.read(&self.deadline.at_most(self.deadline.remaining() / 2))?);
        let inputs = task.read.iter().chain(seeds.files()).chain(&engines.dictionaries);
        let files = Files::protecting(inputs);
        files.prepare_for_queries(settings.dump_queries.as_deref())?;
        Ok((settings, files))
    }

    /// Does `work` on its own thread, and gives up on it at a limit, whether it notices or not.
    pub fn supervise<T: Send + 'static>(
        &self,
        activity: &str,
        time: Duration,
        work: impl FnOnce(&Budget) -> Result<T, base::Error> + Send + 'static,
    ) -> Result<T, Failure> {
        /// How long work that is out of time has to hand in what it found.
        const GRACE: Duration = Duration::from_millis(200);
        let (deadline, (sender, receiver)) = (self.deadline.at_most(time), channel());
        let share = deadline.clone();
        // Parts of the work get parts of the fuel that the time usually buys.
        let fuel = Fuel::like(deadline.remaining()).min(self.effort.unwrap_or(Fuel::UNLIMITED));
        spawn_deep(move || drop(sender.send(work(&Budget::until(&share).at_most(fuel)))))
            .map_err(|cause| Failure::Internal(format!("cannot start a thread: {cause}")))?;
        let stopped = |limit: &str| {
            let limit = if self.is_interrupted() { INTERRUPTED } else { limit };
            Err(Failure::Stopped(format!("{limit} while {activity}")))
        };
        let mut spent_since = None;
        let result = loop {
            match receiver.recv_timeout(Duration::from_millis(10)) {
                Ok(Err(base::Error::OutOfTime)) => break stopped("the time limit was reached"),
                Ok(result) => break result.map_err(Failure::from),
                Err(RecvTimeoutError::Disconnected) => {
                    break Err(Failure::Internal(format!("a bug in Farreach, while {activity}")));
                }
                Err(RecvTimeoutError::Timeout) => self.progress.show(activity),
            }
            if memory_ran_out() {
                break stopped(OUT_OF_MEMORY);
            } else if self.memory.is_some_and(|limit| resident_bytes() > limit) {
                break stopped("the memory limit was reached");
            } else if deadline.has_passed()
                && spent_since.get_or_insert_with(Instant::now).elapsed() > GRACE
            {
                break stopped("the time limit was reached");
            }
        };
        deadline.cancel();
        self.progress.clear();
        result
    }

    /// Runs the engines. When the observer fails, they stop.
    pub fn decide(
        &self,
        task: &Task,
        settings: &Settings,
        observer: &mut impl Observer,
    ) -> Result<Vec<Verdict>, Failure> {
        let total = task.module.targets.len();
        let remaining = self.deadline.remaining();
        let for_report = TO_REPORT_A_TARGET.mul_f64(total as f64).min(remaining / 2);
        let deadline = self.deadline.at_most(remaining - for_report);
        let mut failure = None;
        let mut warnings = Warnings::default();
        let mut announcer = Announcer::new();
        let verdicts = analysis::check(&task.module, settings, &deadline, &mut |event| {
            let outcome = match event {
                Event::Progress { .. } if memory_ran_out() => return deadline.cancel(),
                _ if failure.is_some() => return,
                Event::Progress { decided, activity } => {
                    for line in announcer.take_due() {
                        self.progress.clear();
                        output::tell(&line);
                    }
                    self.progress.show(&format!("{decided} of {total} decided; {activity}"));
                    observer.wait(&deadline)
                }
                Event::Test(witness) => {
                    announcer.add(&task.module, witness);
                    observer.found(witness)
                }
                Event::Lead(run) => observer.found(run),
                Event::Stall(hindrance) => {
                    let line = Advice::of_hindrance(task, hindrance);
                    self.progress.clear();
                    line.iter().for_each(|line| output::warn(line));
                    return self.hindrance.set(line);
                }
                Event::BadSeed(seed) => {
                    self.progress.clear();
                    return warnings.add(&task.module, seed);
                }
                Event::Blockers(blockers) => return observer.blocked(blockers),
            };
            failure = outcome.inspect_err(|_| deadline.cancel()).err();
        });
        self.progress.clear();
        warnings.finish();
        if let Some(failure) = failure {
            return Err(failure);
        }
        let mut verdicts = verdicts?;
        for verdict in &mut verdicts {
            let Verdict::Unknown(doubt) = verdict else { continue };
            if self.is_interrupted() {
                doubt.reason = INTERRUPTED.into();
                doubt.obstacle = Obstacle::Interruption;
            } else if memory_ran_out() {
                doubt.reason = OUT_OF_MEMORY.into();
                doubt.obstacle = Obstacle::Memory;
            }
        }
        Ok(verdicts)
    }

    /// For work that comes after the analysis, whatever is left of the time limit.
    pub fn extra_time(&self, time: Duration) -> Deadline {
        Deadline::after(time).or_until(self.interrupted.clone())
    }

    pub fn show(&self, activity: &str) {
        self.progress.show(activity);
    }

    /// It matters only where a target stays open.
    pub fn add_hindrance(&self, report: &mut Report) {
        report.hindrance = self.hindrance.take().filter(|_| report.count(Outcome::Unknown) > 0);
    }

    pub fn clear(&self) {
        self.progress.clear();
    }

    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// A solver that hangs is no failure to the engines, which cannot tell it from a hard query.
pub fn warn_of_silent_solver(report: &mut Report) {
    const WARNING: &str = "the solver answered none of its queries; `farreach doctor` tests it";
    if report.count(Outcome::Unknown) > 0 && analysis::is_solver_silent() {
        output::warn(WARNING);
        report.warnings.push(WARNING.into());
    }
}
