//! How to analyse.

use crate::flowgraph::Input;
pub use crate::summary::Summaries;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct Settings {
    pub engine: Engine,
    pub summaries: Summaries,
    /// The paper's K: how many instances of each quantifier the unfolded condition keeps.
    pub unfold: usize,
    /// In bytes, for this process and its children together.
    pub memory: Option<u64>,
    /// A folder that takes each solver query as a file that Z3 replays.
    pub dump_queries: Option<PathBuf>,
    /// Inputs to run first, and to mutate.
    pub seeds: Vec<Input>,
    /// Whether the targets are one question, which an input for any of them answers.
    pub is_one_question: bool,
}

/// Which engines run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// All of them.
    #[default]
    Auto,
    /// The necessary condition, and a run of its model.
    Condition,
    /// Symbolic execution that the condition guides, with leaps.
    Search,
    /// The same search with no condition and no leaps.
    Unguided,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            summaries: Summaries::Full,
            unfold: 25,
            memory: None,
            dump_queries: None,
            seeds: Vec::new(),
            is_one_question: false,
        }
    }
}
