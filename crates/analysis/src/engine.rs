//! The engines by name: which of them `--engine` chooses, and what each needs before it can start.

use super::settings::EngineChoice;

macro_rules! engines {
    ($($(#[$meaning:meta])* $engine:ident: $name:literal after $need:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Engine {
            $($(#[$meaning])* $engine,)*
        }

        impl Engine {
            pub const ALL: &[Self] = &[$(Self::$engine,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$engine => $name,)*
                }
            }

            pub fn need(self) -> Need {
                match self {
                    $(Self::$engine => Need::$need,)*
                }
            }
        }
    };
}

/// What an engine works on. Whichever engine makes that starts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Module,
    /// The facts of each pass of the abstract interpreter.
    Facts,
    /// Its last facts.
    LastFacts,
    /// The flowgraph of the whole program.
    Flowgraph,
}

engines! {
    /// Builds the flowgraph of the whole program.
    Flowgraph: "flowgraph" after Module,
    /// Runs the user's seeds, where there is no mutation to do that.
    Seeds: "seeds" after Module,
    Mutation: "mutation" after Module,
    Survey: "survey" after Module,
    Typestate: "typestate" after Module,
    /// The abstract interpreter.
    Ranges: "ranges" after Module,
    /// The checker of facts, which is for tests.
    Checker: "checker" after Module,
    Functions: "functions" after Facts,
    /// The abstract interpreter again, with executions that end at each hazard.
    StrictRanges: "strict-ranges" after LastFacts,
    /// The abstract interpreter again, to learn what runs can reach at all.
    Runnable: "runnable" after LastFacts,
    /// The necessary conditions of the paper, and what builds on them.
    Conditions: "conditions" after Flowgraph,
    Invariants: "invariants" after Flowgraph,
    Quantified: "quantified" after Flowgraph,
    Sampling: "sampling" after Flowgraph,
    Climbing: "climbing" after Flowgraph,
    Leaps: "leaps" after Flowgraph,
    /// The exhaustive symbolic search.
    Paths: "paths" after Flowgraph,
    Unrolling: "unrolling" after Flowgraph,
    Induction: "induction" after Flowgraph,
    States: "states" after Flowgraph,
    Reachability: "reachability" after Flowgraph,
}

impl Engine {
    pub fn is_chosen_by(self, choice: EngineChoice) -> bool {
        use Engine::*;
        let chosen: &[Self] = match choice {
            EngineChoice::Auto => return !matches!(self, Seeds | Checker),
            EngineChoice::Condition => &[Flowgraph, Conditions],
            EngineChoice::Search => &[Flowgraph, Conditions, Seeds, Leaps, Paths],
            EngineChoice::Unguided => &[Flowgraph, Seeds, Paths],
            EngineChoice::Functions => &[Ranges, Functions],
            EngineChoice::Survey => &[Survey],
            EngineChoice::Typestate => &[Typestate],
            EngineChoice::Quantified => &[Flowgraph, Quantified],
            EngineChoice::Unrolling => &[Flowgraph, Unrolling],
            EngineChoice::Induction => &[Flowgraph, Induction],
            EngineChoice::Reachability => &[Flowgraph, Reachability],
            EngineChoice::States => &[Flowgraph, States],
            EngineChoice::Mutation | EngineChoice::Tiers => &[Mutation],
            EngineChoice::Facts | EngineChoice::SampledFacts => &[Checker],
        };
        chosen.contains(&self)
    }
}
