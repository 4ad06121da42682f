//! Soundness, on generated programs whose inputs are few enough to run them all natively.
//!
//! Each verdict must agree with the native runs, and each reported input must reach the target
//! natively. That is under `--assume all`, where undefined behaviour ends a run. A second campaign assumes
//! only that allocation succeeds; there each proof must agree with native runs that wrap. [`facts`] has a
//! third. For a long run:
//!
//! ```sh
//! GENERATED_COUNT=24000 GENERATED_EFFORT=0.3 cargo test --release --test generated native_runs -- --nocapture
//! ```
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `GENERATED_SEED` | The seed of the first program; the others count on from it | 0 |
//! | `GENERATED_COUNT` | How many seeds; about one in seven gives no usable program | 200 |
//! | `GENERATED_ENGINE` | Such as `search` or `condition/light`; `all` runs each on every program | each in turn |
//! | `GENERATED_RULE` | The rule of the grammar to start from, such as `circuit` or `facts` | `program` |
//! | `GENERATED_EFFORT` | The effort of each check | 0.5 |
//! | `GENERATED_JOBS` | Checks at a time | 2 |

mod facts;
mod grammar;
mod oracle;
mod target;
mod trial;

use fastrand::Rng;
use grammar::Grammar;
use oracle::{Oracle, Overflow};
use std::collections::BTreeMap;
use std::ops::Range;
use std::str::FromStr;
use std::sync::Mutex;
use target::Guard;
use trial::{Engine, Outcome, Trial};

/// The full condition has most turns: it has most rules, and no run of the program hides its errors.
const TURNS: [Engine; 22] = [
    ("condition", "full"),
    ("condition", "light"),
    ("search", "full"),
    ("condition", "full"),
    ("condition", "heavy"),
    ("unguided", "full"),
    ("condition", "full"),
    ("auto", "full"),
    ("functions", "full"),
    ("survey", "full"),
    ("typestate", "full"),
    ("tiers", "full"),
    ("functions --copy-budget 0", "full"),
    ("auto --copy-budget 0", "full"),
    ("condition --copy-budget 0", "full"),
    ("condition", "full"),
    ("unrolling", "full"),
    ("induction", "full"),
    ("reachability", "full"),
    ("states", "full"),
    ("quantified", "full"),
    ("unrolling --copy-budget 0", "full"),
];

/// How many programs one native binary holds.
const BATCH: u64 = 100;

struct Campaign {
    grammar: Grammar,
    overflow: Overflow,
    engine: String,
    effort: f64,
    tally: Mutex<BTreeMap<Engine, [usize; 4]>>,
}

fn setting<T: FromStr>(name: &str, default: T) -> T {
    let Ok(text) = std::env::var(format!("GENERATED_{name}")) else { return default };
    text.parse().unwrap_or_else(|_| panic!("GENERATED_{name} cannot be `{text}`"))
}

/// Shares out so many seeds among the jobs.
fn in_batches(count: u64, size: u64, work: impl Fn(Range<u64>) + Sync) {
    let first = setting("SEED", 0);
    let end = first + count;
    let starts = Mutex::new((first..end).step_by(size as usize));
    let next = || starts.lock().expect("the batches").next();
    std::thread::scope(|scope| {
        for _ in 0..setting("JOBS", 2) {
            scope.spawn(|| {
                while let Some(start) = next() {
                    work(start..end.min(start + size));
                }
            });
        }
    });
}

#[test]
fn verdicts_agree_with_native_runs() {
    run_campaign(Overflow::Traps);
}

#[test]
fn proofs_agree_with_native_runs_that_wrap() {
    run_campaign(Overflow::Wraps);
}

fn run_campaign(overflow: Overflow) {
    let campaign = Campaign {
        grammar: Grammar::read(),
        overflow,
        engine: setting("ENGINE", String::new()),
        effort: setting("EFFORT", 0.5),
        tally: Mutex::default(),
    };
    in_batches(setting("COUNT", 200), BATCH, |seeds| campaign.run(seeds));
    let mut total = [0; 4];
    println!("{:32} reachable unreachable unknown failed", "");
    for ((engine, summaries), counts) in campaign.tally.into_inner().expect("the tally") {
        let [reachable, unreachable, unknown, failed] = counts;
        let name = format!("{engine}/{summaries}");
        println!("{name:32} {reachable:9} {unreachable:11} {unknown:7} {failed:6}");
        for (sum, count) in total.iter_mut().zip(counts) {
            *sum += count;
        }
    }
    assert_eq!(total[Outcome::Failed as usize], 0, "the failures are listed above");
    assert!(total[Outcome::Reachable as usize] + total[Outcome::Unreachable as usize] > 0);
}

/// Without this, the tests above could pass on programs that ask nothing.
#[test]
fn both_verdicts_are_common() {
    let mut counts = [0; 2];
    each_case(&Grammar::read(), Overflow::Traps, 0..BATCH, |case| {
        counts[usize::from(case.reachable)] += 1
    });
    assert!(counts.iter().all(|&count| count >= BATCH / 4), "{counts:?}");
}

struct Case<'a> {
    seed: u64,
    program: &'a str,
    guard: &'a Guard,
    reachable: bool,
    /// Whether an input reaches the target natively.
    reaches: &'a dyn Fn(&[&str]) -> bool,
}

/// Leaves out the few programs that have too many runs, or that never come to the guard.
fn each_case(
    grammar: &Grammar,
    overflow: Overflow,
    seeds: Range<u64>,
    mut visit: impl FnMut(Case),
) {
    let start = setting("RULE", "program".to_owned());
    let generate = |seed| {
        let mut rng = Rng::with_seed(seed);
        (seed, grammar.program(&start, &mut rng), rng)
    };
    let programs: Vec<_> = seeds.map(generate).collect();
    let oracle = Oracle::compile(programs.iter().map(|(_, program, _)| program.as_str()), overflow);
    for (place, (seed, program, mut rng)) in programs.into_iter().enumerate() {
        let Some(states) = oracle.states(place).filter(|states| !states.is_empty()) else {
            continue;
        };
        let guard = &Guard::choose(&states, rng.u8(..5) < 3, &mut rng);
        let passes = |states: Vec<_>| states.iter().any(|state| guard.admits(state));
        let reaches = &|input: &[&str]| oracle.replay(place, input).is_some_and(passes);
        visit(Case { seed, program: &program, guard, reachable: passes(states), reaches });
    }
}

impl Campaign {
    fn run(&self, seeds: Range<u64>) {
        each_case(&self.grammar, self.overflow, seeds, |case| {
            for engine @ (name, summaries) in self.engines(case.seed) {
                let model = if case.seed.is_multiple_of(4) { "ilp32" } else { "lp64" };
                let options = format!(
                    "--engine {name} --summaries {summaries} --data-model {model} --effort {} --assume {}",
                    self.effort,
                    self.overflow.assumption()
                );
                let trial =
                    Trial::new(case.program, &case.guard.to_string(), case.reachable, options);
                let outcome = trial.judge(self.overflow, case.reaches).unwrap_or_else(|fault| {
                    println!("seed {}: {}\n  {}", case.seed, fault.trim(), trial.save(case.seed));
                    Outcome::Failed
                });
                self.tally.lock().expect("the tally").entry(engine).or_default()
                    [outcome as usize] += 1;
            }
        });
    }

    fn engines(&self, seed: u64) -> Vec<Engine> {
        let is_named =
            |(name, summaries): &Engine| format!("{name}/{summaries}").starts_with(&self.engine);
        let mut engines: Vec<_> =
            TURNS.into_iter().filter(|engine| self.engine == "all" || is_named(engine)).collect();
        assert!(!engines.is_empty(), "there is no engine `{}`", self.engine);
        if self.engine != "all" {
            return vec![engines[seed as usize % engines.len()]];
        }
        engines.sort_unstable();
        engines.dedup();
        engines
    }
}
