//! Owns an analysis: starts its pool, watches the limits, and tells the caller what the engines find.

use super::context::Context;
use super::desk::Desk;
use super::engines;
use super::obligations;
use super::seeds::BadSeed;
use super::sheet::{Limit, Sheet};
use super::verdict::Verdict;
use crate::hindrances::{Hindrance, hindrance};
use base::jobs::{Pool, Reader, Time, spawn_first};
use base::{Error, resident_bytes};
use search::{Blocker, Covered, Witness};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// What the caller of [`super::check`] is told while it waits, on its own thread.
pub enum Event<'a> {
    Progress {
        decided: usize,
        activity: &'a str,
    },
    /// An input that reaches a target which no earlier one did.
    Test(&'a Arc<Witness>),
    /// The same, after a guess.
    Lead(&'a Arc<Witness>),
    /// Most runs come to this.
    Stall(&'a Hindrance),
    BadSeed(&'a BadSeed),
    /// At the end, where the targets are branches.
    Blockers(&'a [Blocker]),
}

pub struct Outcome {
    pub verdicts: Vec<Verdict>,
    pub sheet: Sheet,
    /// What the streams of mutation have covered.
    pub covered: Covered,
}

/// How often the memory is measured, and the caller is told of the progress.
const INTERVAL: Duration = Duration::from_millis(20);

/// Returns when all targets are decided, when no engine can gain, or at a limit.
pub fn run_engines(
    context: &Arc<Context>,
    listener: &mut dyn FnMut(Event),
) -> Result<Outcome, Error> {
    let settings = &context.settings;
    let pool = Pool::new(settings.cores(), settings.effort);
    let (mut posts, mut news) = (Reader::of_new_journal(), Reader::of_new_journal());
    let desk = Desk::new(context, engines::run, posts.clone(), news.clone());
    spawn_first(&pool, move || obligations::start_all(&desk))
        .map_err(|cause| Error::Tool(format!("cannot start a thread: {cause}")))?;
    let mut sheet = Sheet::new(context);
    let mut covered = Covered::default();
    let mut next_measuring = Instant::now();
    let mut has_told_stall = false;
    let limit = loop {
        let patience = INTERVAL.min(context.deadline.remaining());
        let outlook = pool.outlook(|| posts.first_unread().min(sheet.closing()), patience);
        let breach = outer_limit(context, &mut next_measuring);
        // What the engines have found ahead of the others is not lost.
        let end = if breach.is_some() { Time::END } else { outlook.horizon };
        let ending = sheet.read(posts.before(end), end);
        for (_, news) in news.before(sheet.read_until) {
            covered.add(&news);
        }
        let spent = outlook.is_effort_spent.then_some(Limit::Effort);
        let is_empty = (outlook.horizon == Time::END).then_some(Limit::GaveUp);
        if let Some(limit) = breach.or(ending).or(spent).or(is_empty) {
            break limit;
        }
        tell(&mut sheet, listener);
        if let Some(stall) = sheet.stall.filter(|_| !has_told_stall) {
            has_told_stall = true;
            listener(Event::Stall(&hindrance(&context.module, stall)));
        }
        let decided = context.asked.len() - sheet.known.open_count;
        listener(Event::Progress { decided, activity: sheet.activity });
    };
    context.deadline.cancel();
    pool.close();
    let verdicts = sheet.conclude(limit);
    tell(&mut sheet, listener);
    if let Some(stall) = sheet.stall.filter(|_| !has_told_stall && sheet.known.open_count > 0) {
        listener(Event::Stall(&hindrance(&context.module, stall)));
    }
    Ok(Outcome { verdicts, sheet, covered })
}

fn tell(sheet: &mut Sheet, listener: &mut dyn FnMut(Event)) {
    for test in std::mem::take(&mut sheet.new_tests) {
        listener(Event::Test(&test));
    }
    for lead in std::mem::take(&mut sheet.new_leads) {
        listener(Event::Lead(&lead));
    }
    for seed in std::mem::take(&mut sheet.new_bad_seeds) {
        listener(Event::BadSeed(&seed));
    }
}

/// The owner wakes for each post, and to measure the memory reads a file for each process.
fn outer_limit(context: &Context, next_measuring: &mut Instant) -> Option<Limit> {
    if context.deadline.has_passed() {
        return Some(Limit::Time);
    } else if Instant::now() < *next_measuring {
        return None;
    }
    *next_measuring = Instant::now() + INTERVAL;
    let is_exceeded = context.settings.memory.is_some_and(|limit| resident_bytes() > limit);
    is_exceeded.then_some(Limit::Memory)
}
