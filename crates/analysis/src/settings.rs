//! How to analyse.

use super::seeds::Seeds;
use base::Fuel;
use paths::flowgraph::COPY_BUDGET;
pub use paths::summary::Summaries;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct Settings {
    pub engines: EngineChoice,
    pub summaries: Summaries,
    /// The paper's K: how many instances of each quantifier the unfolded condition keeps.
    pub unfold: usize,
    /// In bytes, for this process and its children together.
    pub memory: Option<u64>,
    /// A folder that takes each solver query as a file that Z3 replays.
    pub dump_queries: Option<PathBuf>,
    /// Inputs to run first, and to mutate.
    pub seeds: Seeds,
    /// Words that a text may have to spell.
    pub words: Vec<Vec<u8>>,
    /// Whether the tests are for a fuzzer, so that mutation should change nothing but the text.
    pub is_for_fuzzer: bool,
    /// Whether the targets are one question, which an input for any of them answers.
    pub is_one_question: bool,
    /// How many engines may compute at once; `None` for as many as there are cores. It changes only the speed.
    pub jobs: Option<usize>,
    /// The work ends when all engines together have burnt so much.
    pub effort: Fuel,
    /// For measuring what an engine is worth: the names of those that do not run.
    pub left_out: Vec<String>,
    /// How many nodes of syntax may be copied before calls share their callees. Tests set it to zero.
    pub copy_budget: usize,
}

/// Which engines run. The comments are the help of `--engine`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum EngineChoice {
    /// All of them
    Auto,
    /// The necessary condition, and a run of its model
    Condition,
    /// Symbolic execution that the condition guides, with leaps over loops
    Search,
    /// The same search with no condition and no leaps
    Unguided,
    /// Only proofs, from ranges and function by function
    Functions,
    /// Only proofs, by following each way of a program whose course depends on little
    Survey,
    /// Only proofs, from the global flags and counters that guard the targets
    Typestate,
    /// Only proofs, from invariants over arrays and lists, and by induction over calls
    Quantified,
    /// Bit-precise unrolling, ever deeper
    Unrolling,
    /// Only proofs, by bit-precise k-induction
    Induction,
    /// Property-directed reachability over the bits of the state
    Reachability,
    /// A visit of each state of a state machine
    States,
    /// Mutation, concolic execution and leaps on traces; they prove nothing
    Mutation,
    /// For tests: the same, comparing each compiled run with the interpreter's
    #[value(hide = true)]
    Tiers,
    /// For tests: checks the claims of the solver-free provers on the seeds, or on a sample of inputs
    #[value(hide = true)]
    SampledFacts,
    /// For tests: the same, and then on the inputs that mutation keeps
    #[value(hide = true)]
    Facts,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engines: EngineChoice::Auto,
            summaries: Summaries::Full,
            unfold: 25,
            memory: None,
            dump_queries: None,
            seeds: Seeds::default(),
            words: Vec::new(),
            is_for_fuzzer: false,
            is_one_question: false,
            jobs: None,
            effort: Fuel::UNLIMITED,
            left_out: Vec::new(),
            copy_budget: COPY_BUDGET,
        }
    }
}

impl Settings {
    /// How many engines may compute at once.
    pub(super) fn cores(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }
}
