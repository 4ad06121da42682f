//! Makes an input easier to read by a few more runs: short and printable texts, constant sequences, and
//! small scalars.

use super::shrinking::shrunk;
use super::spelled_out;
use base::Budget;
use base::numbers::Cells;
use module::{Fill, Input, SourceId, SourceKind};
use run::{Code, End, Machine, Run};

/// The iterations that all the extra runs together may take. A longer run gets none.
pub const TOO_LONG_TO_SIMPLIFY: u64 = 60_000;
const MOST_RUNS: u64 = 100;
/// The values of a shorter stream are scalars that happen to be read in one place.
const FEW: u64 = 6;

struct Simplifier<'m, 'a> {
    machine: &'m mut Machine<'a>,
    budget: &'m Budget,
    best: Input,
    end: End,
    steps: u64,
    runs_left: u64,
}

/// An input whose run ends as `run` did; `None` where that run is too long to repeat. The machine's last run was that one.
pub fn simplified(
    machine: &mut Machine,
    code: Option<&Code>,
    input: &Input,
    run: &Run,
    budget: &Budget,
) -> Option<Input> {
    let module = machine.module;
    let flat = flattened(machine, input, run, budget);
    let with_texts = flat.as_ref().unwrap_or(input).clone().with_texts(module);
    if with_texts.texts.is_empty() {
        return flat;
    }
    Some(shrunk(machine, code, with_texts, run, budget))
}

fn flattened(machine: &mut Machine, input: &Input, run: &Run, budget: &Budget) -> Option<Input> {
    let runs_left = (TOO_LONG_TO_SIMPLIFY / (run.steps + 1)).min(MOST_RUNS);
    if runs_left == 0 {
        return None;
    }
    let module = machine.module;
    let best = spelled_out(machine, input);
    let mut streams: Vec<_> = best.streams.iter().map(|(&id, cells)| (id, cells.len())).collect();
    streams.retain(|&(id, _)| module[id].kind != SourceKind::Uninitialised);
    let mut simplifier =
        Simplifier { machine, budget, best, end: run.end, steps: run.steps, runs_left };
    let long: Vec<_> = streams.iter().filter(|(_, count)| *count > 1).map(|(id, _)| *id).collect();
    simplifier.flatten(&long);
    for (source, _) in streams {
        let count = simplifier.best.streams.get(&source).map_or(0, Cells::len);
        if count <= FEW {
            for position in 0..count {
                simplifier.shrink(source, position as usize);
            }
        }
    }
    Some(simplifier.best)
}

impl Simplifier<'_, '_> {
    fn accepts(&mut self, change: impl FnOnce(&mut Input)) -> bool {
        if self.runs_left == 0 {
            return false;
        }
        self.runs_left -= 1;
        let mut trial = self.best.clone();
        change(&mut trial);
        let run = self.machine.run(&trial, self.steps, self.budget);
        if run.end == self.end {
            self.best = spelled_out(self.machine, &trial);
            self.steps = run.steps;
        }
        run.end == self.end
    }

    /// Gives all sequences one value; or else as many of them as it can, each by itself.
    fn flatten(&mut self, streams: &[SourceId]) {
        let columns: Vec<_> = self.best.columns.keys().copied().collect();
        // Standard input is most often text, and a sanitizer takes a zero in it for its end.
        let letter = self.machine.module.interface.standard_input.as_ref().map(|_| b'a'.into());
        if streams.len() + columns.len() > 0 {
            for value in letter.into_iter().chain([0, 1]) {
                let is_flat = self.accepts(|trial| {
                    trial.fill = Fill::Constant(value);
                    trial.columns.clear();
                    trial.streams.retain(|source, _| !streams.contains(source));
                });
                if is_flat {
                    return;
                }
            }
        }
        if streams.len() + columns.len() == 1 {
            return;
        }
        for source in streams {
            self.accepts(|trial| drop(trial.streams.remove(source)));
        }
        for column in columns {
            self.accepts(|trial| drop(trial.columns.remove(&column)));
        }
    }

    /// By halving: first zero, then between what was refused and what was accepted.
    fn shrink(&mut self, source: SourceId, position: usize) {
        const WORTH_HALVING: u128 = 1 << 16;
        let Some(cells) = self.best.streams.get(&source) else { return };
        let mut values: Vec<_> = cells.iter().collect();
        let Some(mut accepted) = values.get(position).copied() else { return };
        let mut middle = 0;
        let mut refused = None;
        while middle != accepted && Some(middle) != refused {
            values[position] = middle;
            if self
                .accepts(|trial| drop(trial.streams.insert(source, Cells::listed(values.clone()))))
            {
                accepted = middle;
            } else if accepted.unsigned_abs() > WORTH_HALVING {
                return;
            } else {
                refused = Some(middle);
            }
            let Some(refused) = refused else { return };
            middle = refused + (accepted - refused) / 2;
        }
    }
}
