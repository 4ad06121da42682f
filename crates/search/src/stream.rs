//! One stream of runs: mutation, flips and leaps take turns, by what each has cost and gained.

use super::Ledger;
use super::concolic::{Attempts, Flipper, Leaper};
use super::concrete::{Corpus, Explorer, Mutator};
use base::{Budget, Fuel};
use fastrand::Rng;
use logic::solver::Solver;
use module::Input;
use run::Run;

pub struct Stream<'a> {
    explorer: Explorer<'a>,
    mutator: Mutator,
    flipper: Flipper,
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
    /// Its part of the fuel.
    weight: u32,
    charged: Fuel,
}

/// A step that gains is charged so many times less. So is a leap, while one could decide much.
const GAIN_DISCOUNT: u32 = 4;
/// What it costs to find nothing waiting.
const IDLE: Fuel = Fuel::micro(200);

impl<'a> Stream<'a> {
    /// Only the first stream has the seed zero.
    pub fn new(
        corpus: &'a Corpus,
        attempts: Attempts,
        seed: u64,
        ledger: &'a dyn Ledger,
        solver: Solver,
        overall: &Budget,
    ) -> Self {
        let explorer = Explorer::new(corpus, seed == 0, ledger, overall);
        let random = |activity: Activity| Rng::with_seed(3 * seed + activity as u64);
        let account = |activity, weight| Account { activity, weight, charged: Fuel::ZERO };
        Self {
            mutator: Mutator::new(random(Activity::Mutation)),
            flipper: Flipper::new(attempts, solver, random(Activity::Flips)),
            leaper: Leaper::new(random(Activity::Leaps)),
            explorer,
            accounts: [
                account(Activity::Mutation, 12),
                account(Activity::Flips, 2),
                account(Activity::Leaps, 2),
            ],
        }
    }

    /// Whether its runs have been compiled, where they can be.
    pub fn is_warm(&self) -> bool {
        self.explorer.is_warm()
    }

    pub fn attempts(&self) -> &Attempts {
        &self.flipper.attempts
    }

    /// Whether no other input could make a run differ.
    pub fn is_over(&self) -> bool {
        self.explorer.is_over
    }

    pub fn run_seed(&mut self, seed: &Input, budget: &Budget) -> Run {
        Mutator::run_seed(&mut self.explorer, seed, budget)
    }

    pub fn has_guessed(&self) -> bool {
        self.explorer.has_guessed()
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
        let start = Fuel::burnt();
        let gains = explorer.gains;
        let has_worked = match account.activity {
            Activity::Mutation => {
                self.mutator.advance(explorer, budget);
                true
            }
            Activity::Flips => self.flipper.advance(explorer),
            Activity::Leaps => self.leaper.advance(explorer),
        };
        let fuel = start.since();
        if explorer.gains > gains {
            explorer.refresh();
        }
        if !has_worked {
            account.charged += IDLE;
        } else if explorer.gains > gains
            || explorer.frontier.has_vital_gap && account.activity == Activity::Leaps
        {
            account.charged += fuel / GAIN_DISCOUNT;
        } else {
            account.charged += fuel;
        }
    }
}
