//! The values of variables at loop heads, in runs on small random inputs.

use crate::flowgraph::{Fill, Flowgraph, Input, LoopId, Machine, VarId};
use base::Budget;
use base::numbers::Cells;
use rustc_hash::{FxHashMap, FxHashSet};

const RUNS: u64 = 400;
const STEPS: u64 = 3000;
const MOST_SAMPLES: usize = 700;

/// For each loop, distinct rows of values for its `variables`.
pub fn samples(
    graph: &Flowgraph,
    variables: &FxHashMap<LoopId, Vec<VarId>>,
    budget: &Budget,
) -> FxHashMap<LoopId, Vec<Vec<i128>>> {
    let mut machine = Machine::new(graph);
    let mut rows: FxHashMap<LoopId, FxHashSet<Vec<i128>>> = FxHashMap::default();
    let mut random = fastrand::Rng::with_seed(3);
    for seed in (0..RUNS).take_while(|_| !budget.is_spent()) {
        let mut fill = || {
            let (low, span) =
                [(0, 2), (0, 4), (0, 12), (1, 20), (1, 100), (-10, 30), (1, 1000), (-1000, 2000)]
                    [random.usize(..8)];
            Fill::Random { seed, low, span }
        };
        let mut input = Input { fill: fill(), junk: fill(), ..Input::default() };
        for source in graph
            .program
            .source_ids()
            .filter(|&source| seed % 2 == 1 && graph.symbols.source(source).arity() == 0)
        {
            input.streams.insert(
                source,
                Cells::listed(vec![fill().value(
                    source.index() as u64,
                    0,
                    graph.program[source].ty,
                )]),
            );
        }
        // The first visits of a run say more than its many later ones, of which a few are kept.
        let mut visits = FxHashMap::<LoopId, u64>::default();
        let steps = if seed < 2 { 400 * STEPS } else { STEPS };
        machine.observe(
            &input,
            steps,
            budget,
            Some(&mut |id, registers| {
                let visit = *visits.entry(id).and_modify(|visit| *visit += 1).or_default();
                let (true, Some(variables)) = (
                    visit < 10 || visit % (1 << (visit.ilog2() - 1)) == (seed % 3),
                    variables.get(&id),
                ) else {
                    return;
                };
                let rows = rows.entry(id).or_default();
                if rows.len() < MOST_SAMPLES * (seed as usize + 20) / RUNS as usize + 60 {
                    rows.insert(
                        variables.iter().map(|variable| registers[variable.index()]).collect(),
                    );
                }
            }),
        );
    }
    rows.into_iter().map(|(id, rows)| (id, rows.into_iter().collect())).collect()
}
