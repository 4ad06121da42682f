//! How the time is cut up, and the sizes that decide which engines are worth starting.

use crate::limits::Budget;
use std::time::Duration;

const fn millis(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// A part of the time that remains.
#[derive(Clone, Copy)]
pub struct Share(u32, u32);

impl Share {
    pub fn of(self, budget: &Budget) -> Budget {
        budget.at_most(budget.remaining() * self.0 / self.1)
    }

    /// For the first of so many parts. Most end early, so each may take that of `most_parts`.
    pub fn first_of(parts: usize, most_parts: usize) -> Self {
        Self(1, parts.clamp(1, most_parts) as u32)
    }
}

// Sizes.

/// With more targets, most are shallow: mutation and the cheap pass decide them soonest.
pub const FEW_TARGETS: usize = 8;
/// A module of at most so many nodes gets a whole flowgraph, however many its targets are.
/// In a larger one, the cheap pass first takes each function alone, which is linear.
pub const SMALL_MODULE: usize = 5000;
/// Past this, no flowgraph of the whole could be searched, even for one target.
pub const LARGE_MODULE: usize = 150_000;
/// Past this, a second cheap pass costs more than it could save.
pub const SLOW_RANGES: usize = 20_000;
/// In a whole flowgraph of fewer nodes, a function by itself is no easier.
pub const SMALL_FLOWGRAPH: usize = 600;
/// In one of more nodes, there are too many guesses about cells.
pub const LARGEST_QUANTIFIED: usize = 1500;

// Starts.

/// A small program's flowgraph comes at once, and its first runs give the plainest inputs.
pub const MUTATION_WAITS: Duration = millis(40);
/// A run that ends by then needs no compiling.
pub const ONE_RUN_WAITS: Duration = millis(300);
/// The first necessary condition decides most kernels by then.
pub const RANGES_WAIT: Duration = millis(180);
/// The first runs and the first condition decide half of the kernels by then, with one solver.
pub const SEARCHES_WAIT: Duration = millis(50);
/// The first runs of a program with no input are over by then.
pub const CLOSED_SURVEY_WAITS: Duration = millis(10);
/// A summary gives a better reason than a guess or a run of each input. Of products it gives few.
pub const GUESSES_WAIT: Duration = millis(80);
pub const GUESSES_OF_PRODUCTS_WAIT: Duration = millis(10);
/// Most kernels are decided by then, and are spared another solver.
pub const SIZING_WAITS: Duration = millis(800);
/// Where the shape does not speak for bits, most programs are decided by then.
pub const BITS_WAIT: Duration = millis(600);
/// Summaries decide most loops over arrays by then.
pub const QUANTIFIED_WAITS: Duration = millis(400);
/// Until then, a lane that the shape speaks against runs like any other.
pub const GIVING_WAY_WAITS: Duration = millis(500);
/// Runs find most inputs of a kernel by then. If they have not, the provers and the leaps get more of the time.
pub const RUNS_LEAD: Duration = millis(1500);
/// They get it sooner once the runs have gained nothing for so long.
pub const RUNS_STALL: Duration = millis(25);
/// In a kernel that the provers and the leaps have not decided by then, no lane is favoured any more.
pub const LANES_ARE_LEVEL: Duration = millis(10_000);
/// The whole flowgraph waits for the cheap pass, but not for one that drags on.
pub const FLOWGRAPH_WAITS: Duration = millis(3000);

// Turns within a lane.

/// How often an idle lane looks, at first, whether an engine's time has come.
pub const START_INTERVAL: Duration = millis(5);
/// For each unit of an engine's weight. Turns then grow with the time that it has had.
pub const SHORTEST_TURN: Duration = millis(4);
pub const LONGEST_TURN: Duration = millis(120);
/// A turn that gains is charged so many times less, and one that loses ground so many times more.
pub const GAIN_DISCOUNT: u32 = 8;
pub const LOSS_PENALTY: u32 = 4;
pub const FOR_A_SEED: Duration = millis(1000);
/// Nearly all of it is for confirming what it finds.
pub const FOR_SIZING: Share = Share(1, 2);
/// How often a mutator logs what it has done.
pub const LOG_INTERVAL: Duration = millis(4000);
/// To unfold the condition that steers the search.
pub const FOR_STEERING: Duration = millis(100);

// The cheap pass.

/// What it leaves is for the functions' own flowgraphs.
pub const FOR_RANGES: Share = Share(2, 3);
/// Instead, where the targets are the branches of a program that reads a text. Runs decide far more of them.
pub const FOR_RANGES_OF_BRANCHES: Share = Share(1, 16);
/// It is quick where it succeeds.
pub const FOR_TYPESTATE: Share = Share(1, 3);
/// To find out whether runs can gain at all.
pub const FOR_RUNNABLE: Share = Share(1, 10);

// The prover of the whole flowgraph.

/// To build it, where the targets are the branches of a program that reads a text. A mutator waits meanwhile.
pub const FOR_FLOWGRAPH_OF_BRANCHES: Share = Share(1, 16);
pub const FIRST_SLICE: Duration = millis(700);
/// Instead, where a kernel has both products and cells: algebra takes several rounds on those.
pub const FIRST_SLICE_FOR_PRODUCTS: Duration = millis(1200);
pub const SLICE_FOR_A_LOOP: Duration = millis(15);
/// A technique that its slice cut short is tried again with so many times as much.
pub const SLICE_GROWTH: u32 = 4;
/// The rest of a slice is for the queries.
pub const FOR_SUMMARIES: Share = Share(2, 3);
pub const FOR_GUESSES: Share = Share(1, 3);
/// Where proving them takes longer, some may have been dropped for lack of time.
pub const FOR_ONE_GUESS: Share = Share(1, 8);
/// The bounds that the tests on the way put on the inputs seldom need a solver.
pub const FOR_BOUNDS: Duration = Duration::ZERO;
pub const FOR_EARLY_ENUMERATION: Share = Share(1, 4);
/// The first model often reaches the target, and is cheaper than more instances.
pub const FOR_FIRST_MODEL: Share = Share(1, 4);
pub const FOR_A_QUERY: Share = Share(1, 2);
pub const FOR_REFINEMENT: Share = Share(1, 3);
/// A condition that holds with all its matched instances likely has a real input, whose run may be long.
pub const FOR_A_LIKELY_RUN: Duration = millis(500);
/// Targets, and the copies of one, share a slice as if there were at most so many.
pub const MOST_TARGET_PARTS: usize = 6;
pub const MOST_CLAUSE_PARTS: usize = 8;
pub const MOST_COPY_PARTS: usize = 2;
/// To find the few facts that a proof needs.
pub const FOR_REASONS: Duration = millis(150);

// Invariants over cells.

pub const FOR_QUANTIFIED: Share = Share(1, 3);

// The bit-precise engines.

/// A summary may stand for very many iterations, so a candidate may run long.
pub const FOR_A_BIT_CANDIDATE: Duration = millis(1000);
pub const STEPS_OF_A_BIT_CANDIDATE: u64 = 20_000_000;

// The provers of single functions.

/// To build and summarise one flowgraph, and for one of its targets, in the first round.
pub const FOR_A_FUNCTION: Duration = millis(250);
pub const FOR_A_LOCAL_TARGET: Duration = millis(40);

// The end.

/// How long an input that needs uninitialised memory, or certain addresses, waits for a better one.
pub const PATIENCE: Duration = millis(1500);
/// How long the other targets are still worked on, once an input has answered the question.
pub const GRACE: Duration = millis(300);
pub const WATCH_INTERVAL: Duration = millis(20);
/// To put the conditions of the open targets into words. It may come after the time limit.
pub const FOR_DOUBTS: Duration = millis(200);

// Obligations.

/// Each attempt gets as long as the analysis has taken so far, and at least this.
pub const FOR_OBLIGATIONS: Duration = millis(500);
/// To learn whether an input goes on after undefined behaviour.
pub const FOR_A_STRICT_RUN: Duration = millis(200);
