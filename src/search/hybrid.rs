//! One core's work on the corpus: mutation, flips and leaps take turns, by what each has cost and gained.

use super::Ledger;
use super::concolic::{Attempts, Flipper, Leaper};
use super::concrete::{Corpus, Explorer, Mutator};
use crate::limits::Budget;
use crate::module::Input;
use crate::run::Run;
use crate::solver::Solver;
use std::time::{Duration, Instant};

pub struct Hybrid<'a> {
    explorer: Explorer<'a>,
    mutator: Mutator,
    flipper: Flipper<'a>,
    leaper: Leaper,
    accounts: [Account; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Activity {
    Mutation,
    Flips,
    Leaps,
}

#[derive(Debug)]
struct Account {
    activity: Activity,
    /// Its part of the time.
    weight: u32,
    charged: Duration,
    spent: Duration,
    runs: u64,
    gains: u64,
}

/// A step that gains is charged so many times less. So is a leap, while one could decide much.
const GAIN_DISCOUNT: u32 = 4;
/// What it costs to find nothing waiting.
const IDLE: Duration = Duration::from_micros(200);

impl<'a> Hybrid<'a> {
    pub fn new(
        corpus: &'a Corpus,
        attempts: &'a Attempts,
        ledger: &'a dyn Ledger,
        solver: Solver,
        overall: &Budget,
    ) -> Self {
        let explorer = Explorer::new(corpus, ledger, overall);
        let account = |activity, weight| Account {
            activity,
            weight,
            charged: Duration::ZERO,
            spent: Duration::ZERO,
            runs: 0,
            gains: 0,
        };
        Self {
            mutator: Mutator::new(&explorer),
            flipper: Flipper::new(attempts, solver, &explorer),
            leaper: Leaper::new(&explorer),
            explorer,
            accounts: [
                account(Activity::Mutation, 12),
                account(Activity::Flips, 2),
                account(Activity::Leaps, 2),
            ],
        }
    }

    /// Whether no other input could make a run differ.
    pub fn is_over(&self) -> bool {
        self.explorer.is_over
    }

    pub fn run_seed(&mut self, seed: &Input, budget: &Budget) -> Run {
        Mutator::run_seed(&mut self.explorer, seed, budget)
    }

    pub fn ran_out_of_memory(&self) -> bool {
        self.explorer.confirmer.machine.ran_out_of_memory()
    }

    /// Takes an input that another engine found as a start for mutation.
    pub fn adopt(&mut self, input: &Input, budget: &Budget) {
        self.mutator.adopt(&mut self.explorer, input, budget);
    }

    /// Whether some run took a branch that none had, or a leap has come near to what is open.
    pub fn advance(&mut self, budget: &Budget) -> bool {
        let before = self.explorer.gains;
        self.explorer.refresh();
        while !budget.is_spent() && !self.is_over() {
            self.step(budget);
        }
        let is_near =
            self.explorer.frontier.has_vital_gap && self.explorer.corpus.queue().winner.is_some();
        self.explorer.gains > before || is_near
    }

    fn step(&mut self, budget: &Budget) {
        let Self { explorer, accounts, .. } = self;
        let Some(account) = accounts.iter_mut().min_by_key(|it| it.charged / it.weight) else {
            return;
        };
        let start = Instant::now();
        let runs = explorer.runs;
        let gains = explorer.gains;
        let has_worked = match account.activity {
            Activity::Mutation => {
                self.mutator.advance(explorer, budget);
                true
            }
            Activity::Flips => self.flipper.advance(explorer),
            Activity::Leaps => self.leaper.advance(explorer),
        };
        let time = start.elapsed();
        account.spent += time;
        account.runs += explorer.runs - runs;
        account.gains += explorer.gains - gains;
        if explorer.gains > gains {
            explorer.refresh();
        }
        if !has_worked {
            account.charged += IDLE;
        } else if explorer.gains > gains
            || explorer.frontier.has_vital_gap && account.activity == Activity::Leaps
        {
            account.charged += time / GAIN_DISCOUNT;
        } else {
            account.charged += time;
        }
    }

    /// Logs what each activity has done so far.
    pub fn log(&self) {
        let kept = self.explorer.corpus.queue().len();
        for Account { activity, spent, runs, gains, .. } in &self.accounts {
            tracing::debug!(?activity, seconds = spent.as_secs_f64(), runs, gains, kept, "so far");
        }
    }
}
