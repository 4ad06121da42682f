//! Which engines run, and beside which others. A lane is a thread, whose engines take turns. The
//! first verdict on a target stops all work on it.

use super::context::Context;
use super::engines::{
    bits, climbing, facts, functions, leaping, mutation, prover, quantified, ranges, sampling,
    sizing, states, stepping, survey, typestate, whole,
};
use super::obligations::Settler;
use super::shape::Shape::{self, Cases, Control, Floats, Other};
use super::shares::WATCH_INTERVAL;
use super::turns::{Entry, Lane, take_turns};
use super::watch::{Event, watch};
use super::{Doubt, EngineChoice, Obstacle, Verdict};
use crate::frontend::Error;
use crate::limits::spawn_deep;
use crate::search::Ledger;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

const SEEDS: Entry = Entry { name: "seeds", start: mutation::start_seeds, weight: 1 };
const MUTATION: Entry = Entry { name: "mutation", start: mutation::start, weight: 1 };
const MUCH_MUTATION: Entry = Entry { weight: 16, ..MUTATION };
const SPARE_MUTATION: Entry =
    Entry { name: "spare mutation", start: mutation::start_if_idle, weight: 1 };
const SAMPLING: Entry = Entry { name: "sampling", start: sampling::start, weight: 3 };
const SIZING: Entry = Entry { name: "sizing", start: sizing::start, weight: 1 };
const CLIMBING: Entry = Entry { name: "climbing", start: climbing::start, weight: 4 };
const WHOLE: Entry = Entry { name: "the whole flowgraph", start: whole::start, weight: 1 };
const PROVER: Entry = Entry { name: "the prover", start: prover::start, weight: 1 };
const GUESSER: Entry = Entry { name: "the second prover", start: prover::start_second, weight: 1 };
const LEAPING: Entry = Entry { name: "leaping", start: leaping::start, weight: 5 };
const LEAPING_A_LITTLE: Entry = Entry { weight: 1, ..LEAPING };
const STEPPING: Entry = Entry { name: "stepping", start: stepping::start, weight: 3 };
const RANGES: Entry = Entry { name: "the cheap pass", start: ranges::start, weight: 1 };
const RUNNABLE: Entry =
    Entry { name: "what runs can reach", start: ranges::start_runnable, weight: 1 };
const STRICT_RANGES: Entry =
    Entry { name: "the strict cheap pass", start: ranges::start_strict, weight: 1 };
const SURVEY: Entry = Entry { name: "the survey", start: survey::start, weight: 8 };
const TYPESTATE: Entry = Entry { name: "typestate", start: typestate::start, weight: 1 };
const FUNCTIONS: Entry = Entry { name: "single functions", start: functions::start, weight: 8 };
const UNROLLING: Entry = Entry { name: "unrolling", start: bits::start_unrolling, weight: 4 };
const INDUCTION: Entry = Entry { name: "k-induction", start: bits::start_induction, weight: 2 };
const QUANTIFIED: Entry =
    Entry { name: "quantified invariants", start: quantified::start, weight: 1 };
const STATES: Entry = Entry { name: "states", start: states::start, weight: 2 };
const REACHABILITY: Entry =
    Entry { name: "reachability", start: bits::start_state_machine, weight: 4 };
const FACTS: Entry = Entry { name: "the checker of facts", start: facts::start, weight: 1 };

const FEW_RUNS: &[Entry] = &[SEEDS, SAMPLING, Entry { weight: 4, ..MUTATION }, CLIMBING, SIZING];
const MANY_RUNS: &[Entry] =
    &[SEEDS, MUCH_MUTATION, Entry { weight: 1, ..SAMPLING }, Entry { weight: 1, ..CLIMBING }];

fn lane(entries: &[Entry]) -> Lane {
    giving_way(entries, &[])
}

fn giving_way(entries: &[Entry], unsuited: &'static [Shape]) -> Lane {
    Lane { entries: entries.to_vec(), unsuited, only_leads: false }
}

fn lanes(context: &Context, cores: usize) -> Vec<Lane> {
    match context.settings.engines {
        EngineChoice::Quantified => vec![lane(&[WHOLE, QUANTIFIED])],
        EngineChoice::Condition => vec![lane(&[WHOLE, PROVER])],
        EngineChoice::Unguided => vec![lane(&[SEEDS, WHOLE, STEPPING])],
        EngineChoice::Search => {
            vec![lane(&[WHOLE, PROVER]), lane(&[SEEDS, LEAPING, STEPPING])]
        }
        EngineChoice::Survey => vec![lane(&[SURVEY])],
        EngineChoice::Typestate => vec![lane(&[TYPESTATE])],
        EngineChoice::Unrolling => vec![lane(&[WHOLE, UNROLLING])],
        EngineChoice::Induction => vec![lane(&[WHOLE, INDUCTION])],
        EngineChoice::Reachability => vec![lane(&[WHOLE, REACHABILITY])],
        EngineChoice::States => vec![lane(&[WHOLE, STATES])],
        EngineChoice::Mutation | EngineChoice::Tiers => vec![lane(&[MUTATION]); cores],
        EngineChoice::Facts | EngineChoice::SampledFacts => vec![lane(&[FACTS])],
        EngineChoice::Functions => {
            let others = (1..cores).map(|_| lane(&[FUNCTIONS]));
            [lane(&[RANGES, FUNCTIONS])].into_iter().chain(others).collect()
        }
        EngineChoice::Auto if context.is_fuzzing() => {
            let proofs = Entry { weight: 1, ..FUNCTIONS };
            let mut lanes = vec![
                lane(&[MUCH_MUTATION, WHOLE, PROVER, LEAPING_A_LITTLE]),
                lane(&[RANGES, RUNNABLE, proofs, MUCH_MUTATION]),
            ];
            lanes.extend((lanes.len()..cores).map(|_| lane(&[MUTATION])));
            lanes
        }
        EngineChoice::Auto => usual_lanes(context, cores),
    }
}

fn usual_lanes(context: &Context, cores: usize) -> Vec<Lane> {
    let facts = [SURVEY, TYPESTATE, RANGES, STRICT_RANGES, RUNNABLE, FUNCTIONS, SPARE_MUTATION];
    let is_narrow = context.has_few_targets() && !context.is_parser();
    let mut lanes = if is_narrow {
        vec![
            Lane { only_leads: context.is_kernel(), ..giving_way(FEW_RUNS, &[Control, Cases]) },
            giving_way(&facts, &[Floats, Control, Cases]),
        ]
    } else {
        vec![lane(MANY_RUNS), lane(&facts)]
    };
    if whole::is_wanted(context) {
        lanes.extend([
            giving_way(&[WHOLE, PROVER], &[Floats, Control, Cases]),
            giving_way(&[GUESSER, QUANTIFIED], &[Floats, Control, Cases]),
            giving_way(&[LEAPING, STEPPING], &[Floats, Control, Cases]),
            giving_way(&[UNROLLING, INDUCTION], &[Cases, Other]),
            giving_way(&[STATES, REACHABILITY], &[Floats, Other]),
        ]);
    } else {
        lanes[0].entries.push(WHOLE);
    }
    lanes.extend((lanes.len()..cores).map(|_| lane(&[FUNCTIONS, MUTATION])));
    lanes
}

/// A verdict for each target of the board. It returns when all are decided, when no engine can gain,
/// or as soon as the budget is spent.
pub fn run_engines(
    context: &Arc<Context>,
    listener: &mut dyn FnMut(Event),
) -> Result<Vec<Verdict>, Error> {
    let lanes = lanes(context, context.settings.cores());
    context.board.sheet().working = lanes.len();
    let start = |work: Box<dyn FnOnce(&Context) + Send>| {
        let context = context.clone();
        spawn_deep(move || work(&context))
            .map_err(|cause| Error::Tool(format!("cannot start a thread: {cause}")))
    };
    for lane in lanes {
        start(Box::new(move |context| work(context, lane)))?;
    }
    start(Box::new(settle))?;
    let limit = watch(context, listener);
    context.budget.cancel();
    let sheet = context.board.sheet();
    let doubt = match &sheet.failure {
        Some(failure) => Doubt {
            reason: format!("{}, and {failure}", limit.reason()),
            obstacle: Obstacle::Failure(failure.clone()),
            ..Doubt::default()
        },
        None => {
            Doubt { reason: limit.reason().into(), obstacle: limit.obstacle(), ..Doubt::default() }
        }
    };
    let unknown = || Verdict::Unknown(doubt.clone());
    Ok(sheet.verdicts.iter().map(|verdict| verdict.clone().unwrap_or_else(unknown)).collect())
}

/// Keeps up with the proofs and the inputs as they come. A proof that is not settled in time falls.
fn settle(context: &Context) {
    let board = &context.board;
    let mut settler = Settler::new(context);
    while !context.budget.is_spent() {
        let version = board.version();
        let (results, settled) = {
            let sheet = board.sheet();
            (sheet.results, sheet.settled)
        };
        if results == settled {
            board.wait(version, WATCH_INTERVAL);
            continue;
        }
        let is_done = catch_unwind(AssertUnwindSafe(|| settler.take_turn())).unwrap_or_else(|_| {
            context.note_failure(|| "an engine met an internal error".into());
            true
        });
        if is_done {
            board.change(|sheet| sheet.settled = results);
        }
    }
}

/// A fault in one lane costs its work alone.
fn work(context: &Context, lane: Lane) {
    let has = |wanted: Entry| lane.entries.iter().any(|entry| entry.name == wanted.name);
    let (builds_whole, finds_facts) = (has(WHOLE), has(RANGES));
    if catch_unwind(AssertUnwindSafe(|| take_turns(context, lane, &context.gate))).is_err() {
        context.note_failure(|| "an engine met an internal error".into());
        if finds_facts {
            context.facts.get_or_init(|| None);
        }
    }
    // Other lanes may wait for it.
    if builds_whole {
        context.whole.get_or_init(|| None);
    }
    context.board.change(|sheet| {
        sheet.working -= 1;
        sheet.activity = "searching for inputs";
    });
}
