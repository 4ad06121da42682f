//! What an execution of all paths has met, and the input that a model makes of it.

use crate::flowgraph::{Input, LoopId, NodeId, Program, SourceId, SourceKind, TargetId, VarId};
use base::numbers::{Cells, IntType, small};
use logic::circuit::{Valuation, Word, Words};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Record {
    /// When a target or an escape is come to.
    pub arrivals: Vec<(NodeId, Word)>,
    /// When an execution goes past the bound, whatever then becomes of it.
    pub cuts: Vec<Word>,
    /// The loops that were not finished within it.
    pub unfinished: Vec<LoopId>,
    pub has_deeper_calls: bool,
    /// When a value is forgotten, so that a model may be no execution.
    pub lapses: Vec<Word>,
    /// In the order of any one execution.
    pub reads: Vec<Read>,
    pub cells: Vec<CellRead>,
}

pub struct Read {
    pub source: SourceId,
    pub guard: Word,
    pub position: Word,
    pub value: Word,
}

/// A cell that was read before it was written.
pub struct CellRead {
    pub of: Origin,
    pub index: [Word; 2],
    pub value: Word,
}

#[derive(Clone, Copy)]
pub enum Origin {
    Memory(VarId),
    /// The offset is a position.
    Source(SourceId),
}

type Sparse = BTreeMap<u64, i128>;

impl Record {
    pub fn arrival(&self, words: &mut Words, program: &Program, targets: &[TargetId]) -> Word {
        let ours = self.arrivals.iter().filter(|(node, _)| program.may_reach(*node, targets));
        words.any(ours.map(|&(_, guard)| guard))
    }

    /// Those of `targets` that the model may come to.
    pub fn met_by(
        &self,
        model: &mut Valuation,
        words: &Words,
        program: &Program,
        targets: &[TargetId],
    ) -> Vec<TargetId> {
        let arrivals = self.arrivals.iter().filter(|(_, guard)| model.holds(words, *guard));
        let nodes: Vec<_> = arrivals.map(|&(node, _)| node).collect();
        let is_met = |&target: &TargetId| nodes.iter().any(|&it| program.may_reach(it, &[target]));
        targets.iter().copied().filter(is_met).collect()
    }

    /// Truths that make a model likelier to be an input that can be run, the most demanding first.
    pub fn wishes(&self, words: &mut Words, program: &Program) -> [Word; 2] {
        const SHORT: u32 = 1024;
        let lapses = words.any(self.lapses.iter().copied());
        let mut is_usual = words.not(lapses);
        let mut is_short = Word::TRUE;
        let lengths: Vec<_> = program.interface.lengths().collect();
        for read in &self.reads {
            if program[read.source].kind == SourceKind::Unusual {
                let is_zero = words.is(read.value, 0);
                is_usual = words.and(is_usual, is_zero);
            } else if lengths.contains(&read.source) {
                let most = words.constant(SHORT);
                let is_within = words.at_most(read.value, most);
                is_short = words.and(is_short, is_within);
            }
        }
        [words.and(is_usual, is_short), is_usual]
    }

    pub fn input(&self, words: &Words, program: &Program, model: &mut Valuation) -> Input {
        let mut number = |word: Word| IntType::signed(128).word_of(&model.value(words, word));
        let mut streams = BTreeMap::<SourceId, Sparse>::new();
        let mut memory = BTreeMap::<(VarId, i64), Sparse>::new();
        for cell in &self.cells {
            let [object, offset] = cell.index.map(&mut number);
            let (row, stride) = match cell.of {
                Origin::Source(source) => (streams.entry(source).or_default(), 1),
                Origin::Memory(array) => (
                    memory.entry((array, object as i64)).or_default(),
                    program[array].array.map_or(1, |shape| shape.stride),
                ),
            };
            if let Ok(offset) = u32::try_from(offset) {
                // A read on a path that is not taken may lie between two cells.
                if offset as u64 % stride == first_offset(program, cell.of) % stride {
                    row.entry(u64::from(offset) / stride).or_insert(number(cell.value));
                }
            }
        }
        for read in &self.reads {
            if number(read.guard) != 0
                && let Ok(position) = u32::try_from(number(read.position))
            {
                streams.entry(read.source).or_default().insert(position.into(), number(read.value));
            }
        }
        streams.retain(|&source, _| program[source].kind != SourceKind::Unusual);
        Input {
            streams: streams.into_iter().map(|(source, row)| (source, filled(row))).collect(),
            memory: memory.into_iter().map(|(place, row)| (place, filled(row))).collect(),
            ..Input::default()
        }
    }

    /// The input of an execution that takes a step for each model.
    pub fn input_of_steps(&self, words: &Words, program: &Program, steps: Vec<Valuation>) -> Input {
        let (mut reads, mut memory) = (Vec::new(), BTreeMap::new());
        for (place, mut model) in steps.into_iter().enumerate() {
            if place == 0 {
                memory = self.input(words, program, &mut model).memory;
            }
            for read in
                self.reads.iter().filter(|it| program[it.source].kind != SourceKind::Unusual)
            {
                if model.holds(words, read.guard) {
                    let value = small(&model.value(words, read.value)).unwrap_or(0);
                    reads.push((read.source, value));
                }
            }
        }
        Input { memory, ..Input::of_reads(reads) }
    }
}

fn first_offset(program: &Program, origin: Origin) -> u64 {
    match origin {
        Origin::Memory(array) => program[array].array.map_or(0, |shape| shape.first),
        Origin::Source(_) => 0,
    }
}

/// With zeros between the cells that are listed.
fn filled(row: Sparse) -> Cells {
    let mut cells = Cells::new();
    for (place, value) in row {
        cells.push(place - cells.len(), vec![0]);
        cells.push(1, vec![value]);
    }
    cells
}
