//! Tunes an input towards a target by concrete runs (Korel's alternating variable method).
//!
//! An input is a few repeated patterns, so one number can stand for a million cells. A run is
//! scored by the untaken branch that is nearest to the target, and by how near its operands came.
//! One number at a time is moved: by growing steps until the score changes, and then along its slope.

use super::{Runner, Sampler};
use crate::flowgraph::{End, Fill, Input, ParameterShape, SourceId, SourceKind, Step, VarId};
use crate::limits::Budget;
use crate::term::Cells;
use std::cmp::Ordering;

pub struct Climber {
    random: fastrand::Rng,
    sampler: Sampler,
    sequences: Vec<Sequence>,
    distances: (usize, Vec<Option<u32>>),
    /// The best score so far.
    record: Score,
    current: Option<(Genome, Score)>,
    /// Moves since the score last improved.
    stalled: u32,
    /// How many cells of each sequence the last run read.
    read: Vec<u64>,
}

#[derive(Clone, Copy)]
enum Sequence {
    Scalar(SourceId),
    Stream(SourceId),
    Memory(VarId, i64),
}

/// For each sequence, its segments. The last goes on for ever.
type Genome = Vec<Vec<Segment>>;

#[derive(Clone)]
struct Segment {
    pattern: Vec<i128>,
    count: i128,
    /// Added to the pattern at each repetition.
    ramp: i128,
}

/// The nearest untaken branch's distance and its gap; and, to break ties, the gaps of them all.
type Score = (u32, u64, u64);

const STEPS: u64 = 300_000;
const PATIENCE: u32 = 200;
const MOST_TRIALS: usize = 60;
const MOST_SEGMENTS: usize = 5;
const LONGEST_RAMP: i128 = 2048;
const WORST: Score = (u32::MAX, 0, 0);
/// What any untaken branch counts for in a tie, and the most that its gap adds.
const UNTAKEN: u64 = 256;

impl Climber {
    pub fn new(runner: &Runner) -> Self {
        let (program, symbols) = (&runner.graph.program, &runner.graph.symbols);
        let sources = (0..program.sources.len()).map(SourceId::new).filter(|&source| {
            !matches!(program[source].kind, SourceKind::Uninitialised | SourceKind::Environment)
        });
        let sources = sources.map(|source| {
            if symbols.source(source).arity() == 0 {
                Sequence::Scalar(source)
            } else {
                Sequence::Stream(source)
            }
        });
        let fields = program.interface.input_arrays().flat_map(|(object, fields)| {
            fields.iter().map(move |field| Sequence::Memory(field.array, object))
        });
        Self {
            random: fastrand::Rng::with_seed(4),
            sampler: Sampler::new(runner),
            sequences: sources.chain(fields).collect(),
            distances: (0, Vec::new()),
            record: WORST,
            current: None,
            stalled: 0,
            read: Vec::new(),
        }
    }

    pub fn is_over(&self) -> bool {
        self.sequences.is_empty()
    }

    /// Whether a run came nearer than any before.
    pub fn advance(&mut self, runner: &mut Runner, budget: &Budget) -> bool {
        let record = self.record;
        while !budget.is_spent() && !runner.open().is_empty() && !self.is_over() {
            let open = runner.open().to_vec();
            if self.distances.0 != open.len() {
                self.distances = (
                    open.len(),
                    runner.graph.program.distances(|step| {
                        step.target().is_some_and(|target| open.contains(&target))
                    }),
                );
                self.current = None;
            }
            let Some((genome, score)) = self.current.take().filter(|_| self.stalled < PATIENCE)
            else {
                let genome: Genome =
                    (0..self.sequences.len()).map(|at| self.segments(at)).collect();
                (self.current, self.stalled) =
                    (Some((genome.clone(), self.score(&genome, runner))), 0);
                continue;
            };
            let mut moved = genome.clone();
            let sequence = self.random.usize(..moved.len());
            let is_reshaped =
                !matches!(self.sequences[sequence], Sequence::Scalar(_)) && self.random.bool();
            let segment = if is_reshaped {
                self.score(&genome, runner);
                self.reshape(&mut moved[sequence], sequence)
            } else {
                self.random.usize(..moved[sequence].len())
            };
            let (moved, new_score) =
                self.tune(moved, (sequence, segment), (!is_reshaped).then_some(score), runner);

            self.stalled = if new_score < score { 0 } else { self.stalled + 1 };
            self.current =
                Some(if new_score <= score { (moved, new_score) } else { (genome, score) });
            self.record = self.record.min(new_score);
            // From a poor start, another is cheaper than patience.
            self.stalled +=
                if score.0 > self.record.0 || score == WORST { PATIENCE / 20 } else { 0 };
        }
        self.record < record
    }

    fn segments(&mut self, sequence: usize) -> Vec<Segment> {
        let count = if matches!(self.sequences[sequence], Sequence::Scalar(_)) {
            1
        } else {
            self.random.usize(1..=2)
        };
        (0..count).map(|_| self.segment(1)).collect()
    }

    fn value(&mut self) -> i128 {
        if self.random.bool() { self.random.i128(0..2) } else { self.sampler.constant() }
    }

    fn segment(&mut self, length: usize) -> Segment {
        Segment {
            pattern: (0..length).map(|_| self.value()).collect(),
            count: 1 << self.random.u32(..12),
            ramp: 0,
        }
    }

    /// Changes the segments themselves, and gives the place of one worth tuning.
    fn reshape(&mut self, segments: &mut Vec<Segment>, sequence: usize) -> usize {
        if segments.len() >= MOST_SEGMENTS {
            segments.remove(self.random.usize(..segments.len() - 1));
        }
        let place = self.random.usize(..segments.len());
        match self.random.u8(..7) {
            // The last cell that was read, or the next, gets a value of its own.
            0 | 1 => {
                let (mut left, last) = (
                    (i128::from(self.read[sequence]) - self.random.i128(0..=1)).max(0),
                    segments.len() - 1,
                );
                for (place, segment) in segments.iter_mut().enumerate() {
                    let length = segment.pattern.len() as i128;
                    segment.count = if place == last {
                        left / length
                    } else {
                        segment.count.min(left / length)
                    };
                    left -= segment.count * length;
                }
                segments.retain(|segment| segment.count > 0);
                segments.push(self.segment(1));
                return segments.len() - 1;
            }
            2 => segments.insert(
                place,
                Segment { ramp: if self.random.bool() { 1 } else { -1 }, ..self.segment(1) },
            ),
            _ => {
                let length = 1 + usize::from(self.random.u8(..3) > 0);
                segments.insert(place, self.segment(length));
            }
        }
        place
    }

    /// Moves one number of a segment for as long as that helps.
    fn tune(
        &mut self,
        mut genome: Genome,
        (sequence, segment): (usize, usize),
        score: Option<Score>,
        runner: &mut Runner,
    ) -> (Genome, Score) {
        let cells = genome[sequence][segment].pattern.len();
        let cell = (segment + 1 == genome[sequence].len() || score.is_some() && self.random.bool())
            .then(|| self.random.usize(..cells));
        let change = |genome: &mut Genome, by: &dyn Fn(i128) -> i128| match (
            cell,
            &mut genome[sequence][segment],
        ) {
            (Some(cell), own) => {
                own.pattern[cell] = by(own.pattern[cell]).clamp(i64::MIN.into(), u64::MAX.into())
            }
            (None, own) => own.count = by(own.count).clamp(0, STEPS.into()),
        };
        let jumps = score.is_some() && self.random.u8(..4) == 0;
        if jumps {
            let value = if cell.is_some() { self.value() } else { 1 << self.random.u32(..17) };
            change(&mut genome, &|_| value);
        }
        let mut best = score.filter(|_| !jumps).unwrap_or_else(|| self.score(&genome, runner));
        let (mut step, mut setbacks): (i128, u32) = (if self.random.bool() { 1 } else { -1 }, 0);
        let is_count = cell.is_none() || matches!(self.sequences[sequence], Sequence::Scalar(_));
        let farthest = if is_count { 100_000 } else { 20 };
        for _ in 0..MOST_TRIALS {
            if setbacks > 2 || step == 0 || runner.overall.is_spent() || runner.open().is_empty() {
                break;
            }
            let mut trial = genome.clone();
            change(&mut trial, &|number| number + step);
            let found = self.score(&trial, runner);
            // Where the gap would close, if it goes on as it went.
            let (before, after) =
                if found.1 == best.1 { (best.2, found.2) } else { (best.1, found.1) };
            let left =
                if found.1 == best.1 { after.min(8 * step.unsigned_abs() as u64) } else { after };
            let closing =
                || i128::from(left).saturating_mul(step) / (i128::from(before) - i128::from(after));
            step = match found.cmp(&best) {
                Ordering::Equal if step.abs() < farthest => {
                    // A level step is kept now and then: the next gain may need it.
                    genome = if self.random.u8(..4) == 0 { trial } else { genome };
                    step * 11
                }
                Ordering::Equal => {
                    setbacks += 2;
                    -step.signum()
                }
                Ordering::Less => {
                    let next = if found.0 == best.0 { closing() } else { 0 };
                    (genome, best, setbacks) = (trial, found, 0);
                    if next == 0 {
                        step.signum()
                    } else {
                        next.clamp(-64 * step.abs() - 256, 64 * step.abs() + 256)
                    }
                }
                Ordering::Greater => {
                    setbacks += 1;
                    if step.abs() > 3 && setbacks == 1 { step / 3 } else { -step.signum() }
                }
            };
        }
        (genome, best)
    }

    fn score(&mut self, genome: &Genome, runner: &mut Runner) -> Score {
        let (program, input) = (&runner.graph.program, self.input(genome, runner));
        runner.machine.gaps = Some(vec![u64::MAX; program.nodes.len()]);
        let run = runner.attempt(&input, STEPS, "run", &runner.overall.clone());
        let (gaps, machine) = (runner.machine.gaps.take().unwrap_or_default(), &runner.machine);
        let read = |sequence: &Sequence| match *sequence {
            Sequence::Scalar(source) | Sequence::Stream(source) => {
                machine.positions[source.index()]
            }
            Sequence::Memory(array, object) => machine.extent(array, object),
        };
        self.read = self.sequences.iter().map(read).collect();
        let untaken = program.node_ids().filter_map(|node| {
            match (&program[node].step, machine.branch_counts[node.index()]) {
                (Step::Branch(_, next, _), [0, (1..)]) | (Step::Branch(_, _, next), [(1..), 0]) => {
                    Some((self.distances.1[next.index()]?, gaps[node.index()]))
                }
                _ => None,
            }
        });
        let all = untaken.clone().map(|(_, gap)| UNTAKEN + gap.min(UNTAKEN)).sum();
        untaken
            .min()
            .filter(|_| run.end != End::TooLong)
            .map_or(WORST, |(distance, gap)| (distance, gap, all))
    }

    fn input(&self, genome: &Genome, runner: &Runner) -> Input {
        let program = &runner.graph.program;
        let mut input = Input { fill: Fill::Constant(0), ..Input::default() };
        for (sequence, segments) in self.sequences.iter().zip(genome) {
            let mut cells = Cells::new();
            for (place, segment) in segments.iter().enumerate() {
                let mut pattern = segment.pattern.clone();
                let mut count = if place + 1 == segments.len() {
                    1 << 32
                } else {
                    segment.count * pattern.len() as i128
                };
                if segment.ramp != 0 && place + 1 < segments.len() {
                    count = segment.count.min(LONGEST_RAMP);
                    pattern =
                        (0..count).map(|step| segment.pattern[0] + step * segment.ramp).collect();
                }
                cells.push(count as u64, pattern);
            }
            match *sequence {
                Sequence::Scalar(source) | Sequence::Stream(source) => {
                    input.streams.insert(source, cells)
                }
                Sequence::Memory(array, object) => input.memory.insert((array, object), cells),
            };
        }
        // A harness must be able to hold what it is told is there.
        for array in program.interface.arrays() {
            if let ParameterShape::Array { length: Some(source), .. }
            | ParameterShape::List { length: source, .. } = array.shape
            {
                input.streams.insert(
                    source,
                    Cells::listed(vec![input.value(program, source, 0) % i128::from(STEPS)]),
                );
            }
        }
        input
    }
}
