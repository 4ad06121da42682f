//! Where the necessary condition confines the input to a small box, every input in it is run.

use crate::evidence::{Method, Space};
use crate::{Exhausted, Runner};
use base::Budget;
use base::numbers::{Cells, Range};
use logic::term::Symbol;
use paths::flowgraph::{End, Flowgraph, Input, Instruction, SourceId, TargetId};
use rustc_hash::FxHashMap;

const MOST_RUNS: i128 = 3_000_000;
const STEPS: u64 = 1_000_000;

/// The values that some scalar inputs can have.
pub struct InputBox {
    /// Each source, with its lowest value and how many it has.
    sides: Vec<(SourceId, i128, i128)>,
    runs: i128,
}

impl InputBox {
    /// `None` where the bounds leave too many inputs.
    pub fn within(bounds: &FxHashMap<Symbol, Range>, graph: &Flowgraph) -> Option<Self> {
        let (program, symbols) = (&graph.program, &graph.symbols);
        let read = program.instructions().filter_map(|(_, instruction)| {
            if let Instruction::Input(_, source) = instruction { Some(*source) } else { None }
        });
        let side = |source| {
            let symbol = symbols.source(source);
            let (low, high) = bounds.get(&symbol).copied().unwrap_or(symbol.range()).bounds()?;
            (high - low < MOST_RUNS).then(|| (source, low, (high - low + 1).max(1)))
        };
        let sides: Vec<_> =
            read.filter(|&source| symbols.source(source).arity() == 0).filter_map(side).collect();
        let runs = sides.iter().try_fold(1, |runs, (.., count)| {
            Some(runs * count).filter(|&runs| runs <= MOST_RUNS)
        })?;
        (!sides.is_empty()).then_some(Self { sides, runs })
    }
}

/// The box must hold the input of every execution that reaches one of `targets`.
pub fn enumerate(
    &InputBox { ref sides, runs }: &InputBox,
    targets: &[TargetId],
    runner: &mut Runner,
    budget: &Budget,
) -> Option<Exhausted> {
    let program = &runner.graph.program;
    let is_outside: Vec<_> = (0..program.sources.len())
        .map(|at| sides.iter().all(|(source, ..)| source.index() != at))
        .collect();
    let mut input = Input::default();
    let mut left = targets.to_vec();
    let mut meets_undefined = false;
    let mut is_whole = true;
    for number in 0..runs {
        let mut rest = number;
        for &(source, low, count) in sides {
            input.streams.insert(source, Cells::listed(vec![low + rest % count]));
            rest /= count;
        }
        let run = loop {
            let run = runner.attempt_model(&input, STEPS, Method::Enumeration, budget);
            left.retain(|target| !run.reached.contains(target));
            // Such a run stopped early, and must go on for the other targets.
            if !matches!(run.end, End::Target(target) if !runner.is_open(target)) {
                break run;
            }
        };
        meets_undefined |= matches!(run.end, End::Undefined(..));
        let read_more = run.read_memory
            || runner
                .machine
                .positions
                .iter()
                .zip(&is_outside)
                .any(|(&count, &is_outside)| count > 0 && is_outside);
        // The module may yet run such an input to a target.
        is_whole &= !matches!(run.end, End::Unmodelled(_));
        if read_more
            || matches!(run.end, End::TooLong | End::Target(_))
            || !is_whole && budget.is_spent()
            || left.is_empty()
            || number % 256 == 0 && budget.is_spent()
        {
            return None;
        }
    }
    is_whole.then_some(Exhausted {
        space: Space::Inputs,
        targets: left,
        paths: runs as u64,
        meets_undefined,
    })
}
