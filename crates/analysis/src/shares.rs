//! Each engine's part of the fuel. `bench/worth.py` measures what each is worth.

use super::context::Context;
use super::engine::Engine::{self, *};
use super::knowledge::Knowledge;
use super::shape::Shape;
use base::Fuel;
use base::jobs::Share;

/// How an engine's last turn went. Fuel goes where it has lately gained.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Usual,
    Gaining,
    /// It gains, but so do the other workers of its engine, which it should not hold back.
    GainingAmongOthers,
    Losing,
}

impl Progress {
    pub fn gaining_if(has_gained: bool) -> Self {
        if has_gained { Self::Gaining } else { Self::Usual }
    }

    pub fn applied_to(self, weight: u32) -> u32 {
        match self {
            Self::Usual => weight,
            Self::Gaining => 6 * weight,
            Self::GainingAmongOthers => 2 * weight,
            Self::Losing => weight.div_ceil(4),
        }
    }
}

/// That of the work on the obligations, without the engines that it starts.
pub const FOR_OBLIGATIONS: Share = Share { weight: 16, head_start: Fuel::milli(20) };
/// In a flowgraph of twice so many nodes, a solver gets through half as much of a circuit.
const NODES_OF_A_CIRCUIT: usize = 2500;

pub fn first_share(engine: Engine, context: &Context, known: &Knowledge) -> Share {
    // Within so much fuel, these decide most small programs.
    let head_start = match engine {
        Flowgraph | Conditions if context.is_kernel() => Fuel::milli(60),
        Mutation | Sampling | Climbing => Fuel::milli(10),
        _ => Fuel::ZERO,
    };
    Share { weight: weight(engine, context, known), head_start }
}

/// Zero for an engine that is not worth starting.
pub fn weight(engine: Engine, context: &Context, known: &Knowledge) -> u32 {
    let weight = if !context.is_auto() {
        Share::USUAL
    } else if context.is_fuzzing() {
        for_coverage(engine)
    } else if context.is_narrow() {
        for_few_targets(engine, context, known)
    } else {
        for_many_targets(engine, context, known)
    };
    weight.div_ceil(if context.is_aside { 4 } else { 1 })
}

fn for_coverage(engine: Engine) -> u32 {
    match engine {
        Mutation => 64,
        Ranges | Flowgraph => 16,
        Runnable | Functions | Conditions | Leaps => 4,
        _ => 0,
    }
}

fn for_many_targets(engine: Engine, context: &Context, known: &Knowledge) -> u32 {
    match engine {
        Ranges => 256,
        Mutation => 32,
        Functions => 16,
        Runnable | Sampling | Climbing => 4,
        Flowgraph | Survey | Typestate | StrictRanges => 32,
        _ => for_few_targets(engine, context, known).div_ceil(2),
    }
}

fn for_few_targets(engine: Engine, context: &Context, known: &Knowledge) -> u32 {
    let shape = known.shape.unwrap_or(Shape::Other);
    let nodes = known.graph.as_ref().map_or(0, |graph| graph.program.nodes.len());
    let largeness = (nodes / NODES_OF_A_CIRCUIT).clamp(1, 8) as u32;
    // What the flowgraph lacks, only runs of the module get past.
    let is_modelled = known.graph.as_ref().is_some_and(|graph| graph.program.is_modelled());
    let [other, floats, control] = match engine {
        Flowgraph => [64; 3],
        Mutation | Sampling if context.is_closed() => [64; 3],
        Mutation if !context.is_kernel() || !is_modelled => [48, 32, 8],
        Mutation => [12, 12, 8],
        Sampling | Climbing => [8, 8, 4],
        Conditions => [64, 12, 12],
        Invariants | Quantified => [48, 8, 8],
        Leaps => [56, 8, 8],
        Paths => [32, 6, 6],
        Ranges if !context.is_kernel() => [128, 32, 32],
        Typestate | Ranges => [64, 16, 16],
        Survey | StrictRanges | Functions => [32, 12, 12],
        Runnable => [8; 3],
        Unrolling => [12, 96, 48].map(|weight: u32| weight.div_ceil(largeness)),
        Induction => [6, 48, 24].map(|weight: u32| weight.div_ceil(largeness)),
        Reachability => [12, 12, 48].map(|weight: u32| weight.div_ceil(largeness)),
        States => [0, 0, 24 * largeness],
        Seeds | Checker => [0; 3],
    };
    match shape {
        Shape::Other => other,
        Shape::Floats => floats,
        Shape::Control => control,
    }
}
