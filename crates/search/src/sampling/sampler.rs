//! Concrete runs on inputs that cost nothing to make: boundary values, the program's own
//! constants and words, and seeded random numbers.

use super::sequence::Sequence;
use crate::evidence::{Method, Space};
use crate::palette::Palette;
use crate::{Exhausted, Runner};
use base::Budget;
use base::numbers::Cells;
use paths::flowgraph::{End, Fill, Flowgraph, Input, SourceId, SourceKind};

pub struct Sampler {
    random: fastrand::Rng,
    palette: Palette,
    tried: usize,
    /// How long a run may be. It grows while most runs are cut short.
    steps: u64,
    steps_taken: u64,
    /// They grow when this comes to [`ENOUGH_CUTS`].
    cut_short: u32,
    /// How many runs were cut short in all. Every eighth of them gets more steps.
    unfinished: u64,
    /// How many came to their end.
    finished: usize,
    /// Whether any run has read an input.
    pub has_read: bool,
}

/// The first inputs: what each sequence starts with, and the value that fills the rest.
const PLAIN: [(&[i128], i128); 9] = [
    (&[], 0),
    (&[], 1),
    (&[1], 0),
    (&[0], 1),
    (&[], 2),
    (&[0, 1], 0),
    (&[], -1),
    (&[], 3),
    (&[], 10),
];

/// So many at their start have one value throughout.
const UNIFORM: usize = 2;

const ENOUGH_CUTS: u32 = 96;
const FIRST_RUNS: usize = 128;
const FIRST_STEPS: u64 = 5_000;
const LONG: u64 = 1_000_000;
const MOST_STEPS: u64 = 1 << 48;
/// So many long runs are urgent, as long as they take at most so many steps in all.
const FIRST_LONG_RUNS: usize = 6;
const HEAD_START: u64 = 5_000_000;

/// One input in so many is made of words.
const WORDS_EVERY: usize = 16;
/// One in so many has arrays of zeros or ones, and the program's constants for its other parameters.
const PLAIN_ARRAYS_EVERY: usize = 3;
const FEW_WORDS: usize = 4;

impl Sampler {
    pub fn new(runner: &Runner) -> Self {
        Self {
            random: fastrand::Rng::with_seed(1),
            palette: Palette::new(runner.graph.bytecode.constants()),
            tried: 0,
            steps: FIRST_STEPS,
            steps_taken: 0,
            cut_short: 0,
            unfinished: 0,
            finished: 0,
            has_read: false,
        }
    }

    /// Tries one more input. A program that reads nothing has only one execution.
    pub fn advance(&mut self, runner: &mut Runner, budget: &Budget) -> Option<Exhausted> {
        let input = self.next_input(runner);
        let steps = self.steps << ((self.unfinished + 1).trailing_zeros().min(12) / 3 * 3);
        let run = runner.attempt(&input, steps, Method::Run, budget);
        tracing::trace!(?input.fill, ?run.end, run.steps, "a sample");
        self.has_read |= run.read_input;
        self.steps_taken += run.steps;
        if run.end == End::TooLong {
            self.unfinished += 1;
        } else {
            self.finished += 1;
        }
        match run.end {
            End::Halted | End::Undefined(..) if !run.read_input && !run.read_uninitialised => {
                let targets = runner
                    .open()
                    .iter()
                    .copied()
                    .filter(|target| !run.reached.contains(target))
                    .collect();
                let meets_undefined = matches!(run.end, End::Undefined(..));
                return Some(Exhausted {
                    space: Space::OneRun,
                    targets,
                    paths: 1,
                    meets_undefined,
                });
            }
            End::TooLong if run.steps > steps => self.note_cut(run.read_input),
            _ => self.cut_short = self.cut_short.saturating_sub(ENOUGH_CUTS / 4),
        }
        None
    }

    /// Whether it is still at its first short runs, which find most inputs.
    pub fn is_starting(&self) -> bool {
        self.steps == FIRST_STEPS && self.tried < FIRST_RUNS
    }

    /// Whether runs are long, and the first few are yet to be seen to their ends.
    pub fn is_getting_through(&self) -> bool {
        self.steps > FIRST_STEPS && self.finished < FIRST_LONG_RUNS && self.steps_taken < HEAD_START
    }

    /// After so many runs that were cut short, they get more steps.
    fn note_cut(&mut self, has_read: bool) {
        let runs = if !has_read {
            1
        } else if self.finished == 0 && self.steps <= LONG {
            2
        } else if self.steps <= LONG {
            12
        } else {
            32
        };
        self.cut_short += ENOUGH_CUTS / runs;
        if self.cut_short < ENOUGH_CUTS {
            return;
        }
        self.cut_short = 0;
        if self.steps <= LONG {
            self.tried = 0;
        }
        let growth = if has_read && self.steps > LONG { 3 } else { 8 };
        self.steps = self.steps.saturating_mul(growth).min(MOST_STEPS);
    }

    /// Where runs are long, random inputs take turns with the plain ones, and the uniform ones come last.
    fn next_plain(&self) -> Option<&'static (&'static [i128], i128)> {
        if self.steps <= LONG / 8 {
            PLAIN.get(self.tried - 1)
        } else if self.tried % 2 == 1 {
            PLAIN[UNIFORM..].iter().chain(&PLAIN[..UNIFORM]).nth(self.tried / 2)
        } else {
            None
        }
    }

    fn next_input(&mut self, runner: &Runner) -> Input {
        self.tried += 1;
        let program = &runner.graph.program;
        let plain = self.next_plain();
        let mut input = Input {
            fill: plain.map_or_else(|| self.fill(), |&(_, value)| Fill::Constant(value)),
            ..Input::default()
        };
        if let Some((start, _)) = plain {
            let is_sequence = |&source: &SourceId| {
                runner.graph.symbols.source(source).arity() > 0
                    && matches!(program[source].kind, SourceKind::Result(_))
            };
            input.streams.extend(
                program
                    .source_ids()
                    .filter(is_sequence)
                    .map(|source| (source, Cells::listed(start.to_vec()))),
            );
        } else if self.tried.is_multiple_of(PLAIN_ARRAYS_EVERY)
            && program.interface.input_arrays().next().is_some()
        {
            input.fill = Fill::Constant(self.random.i128(0..=1));
            for source in program.source_ids() {
                if program[source].kind == SourceKind::Parameter {
                    input.streams.insert(source, Cells::listed(vec![self.constant()]));
                }
            }
        } else {
            input.junk = if self.random.u8(..4) == 0 { self.fill() } else { Fill::default() };
            for source in program.source_ids().filter(|&source| program[source].kind.is_chosen()) {
                if self.random.u8(..3) == 0 {
                    let fill = self.fill();
                    let count = if runner.graph.symbols.source(source).arity() == 0 {
                        1
                    } else {
                        1 << self.random.u32(..12)
                    };
                    let pattern = (0..count.min(64))
                        .map(|at| fill.value(0, at, program[source].ty))
                        .collect();
                    input.streams.entry(source).or_default().push(count, pattern);
                }
            }
        }
        if self.tried % WORDS_EVERY == PLAIN.len() + 1 && !program.interface.words.is_empty() {
            self.spell_words(&mut input, runner.graph);
        }
        // A harness must be able to hold what it is told is there.
        for source in program.interface.lengths() {
            let length = input.value(program, source, 0);
            input.streams.insert(source, Cells::listed(vec![length % 4096]));
        }
        input
    }

    /// Starts each sequence with the program's words: the first time all, and later a few.
    fn spell_words(&mut self, input: &mut Input, graph: &Flowgraph) {
        let program = &graph.program;
        let words = &graph.program.interface.words;
        for sequence in Sequence::all(program).into_iter().filter(|own| !own.is_single(graph)) {
            let mut chosen: Vec<_> = words.iter().collect();
            if self.tried > WORDS_EVERY {
                self.random.shuffle(&mut chosen);
                chosen.truncate(self.random.usize(1..=FEW_WORDS));
            }
            let text = chosen.into_iter().flatten().map(|&letter| letter.into());
            sequence.set(input, Cells::listed(text.chain([0]).collect()), program);
        }
    }

    fn fill(&mut self) -> Fill {
        self.palette.fill(&mut self.random)
    }

    pub(super) fn constant(&mut self) -> i128 {
        self.palette.constant(&mut self.random)
    }
}
