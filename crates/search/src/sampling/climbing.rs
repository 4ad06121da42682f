//! Tunes an input towards a target by concrete runs (Korel's alternating variable method).
//!
//! A run is scored by the untaken branch that is nearest to the target, and by how near its operands
//! came. One number at a time is moved: by growing steps until the score changes, and then along its
//! slope.

use super::Sampler;
use super::genome::{Segment, Strand};
use super::sequence::Sequence;
use crate::Runner;
use crate::evidence::Method;
use base::numbers::Cells;
use base::{Budget, Work, burn};
use paths::flowgraph::{End, Input, Step};
use std::cmp::Ordering;

pub struct Climber {
    random: fastrand::Rng,
    sampler: Sampler,
    /// The program's own, without their neighbours.
    constants: Vec<i128>,
    sequences: Vec<Sequence>,
    distances: (usize, Vec<Option<u32>>),
    /// The best score so far.
    record: Score,
    current: Option<Point>,
    /// Moves since the score last improved.
    stalled: u32,
    /// The length that a start's run is taken to have.
    overlong: u64,
    /// The scalar that was last nudged, and stays until the next nudge.
    held: Option<usize>,
}

#[derive(Clone)]
struct Point {
    /// One for each sequence.
    strands: Vec<Strand>,
    score: Score,
    /// How many cells of each sequence its run read.
    read: Vec<u64>,
    steps: u64,
}

/// One number of a point: a cell of a segment's pattern, or else its count.
#[derive(Clone, Copy)]
struct Knob {
    sequence: usize,
    segment: usize,
    cell: Option<usize>,
}

/// The nearest untaken branch's distance and its gap; and, to break ties, the gaps of them all.
type Score = (u32, u64, u64);

const STEPS: u64 = 300_000;
/// A trial may run so many times as long as the point that it comes from.
const GROWTH: u64 = 70;
const FEWEST_STEPS: u64 = 64;
const PATIENCE: u32 = 200;
const NUDGE_AFTER: u32 = 40;
/// Trials for a move that has yet to make up for what it lost.
const TRIALS_BEHIND: usize = 8;
const MOST_TRIALS: usize = 60;
const MOST_SEGMENTS: usize = 5;
const WORST: Score = (u32::MAX, 0, 0);
/// What any untaken branch counts for in a tie, and the most that its gap adds.
const UNTAKEN: u64 = 256;

impl Climber {
    pub fn new(runner: &Runner) -> Self {
        Self {
            random: fastrand::Rng::with_seed(4),
            sampler: Sampler::new(runner),
            constants: runner.graph.bytecode.constants(),
            sequences: Sequence::all(&runner.graph.program),
            distances: (0, Vec::new()),
            record: WORST,
            current: None,
            stalled: 0,
            overlong: 0,
            held: None,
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
                let is_open = |step: &Step| step.target().is_some_and(|own| open.contains(&own));
                self.distances = (open.len(), runner.graph.program.distances(is_open));
                self.current = None;
            }
            let Some(point) = self.current.take().filter(|_| self.stalled < PATIENCE) else {
                let strands = (0..self.sequences.len()).map(|at| self.strand(at, runner)).collect();
                // A program may be long whatever its input, so a start that is cut short earns steps.
                let start = self.scored(strands, self.overlong, runner);
                self.overlong += if start.score == WORST { FEWEST_STEPS } else { 0 };
                self.current = Some(start);
                self.stalled = 0;
                self.held = None;
                continue;
            };
            if point.score == WORST {
                continue;
            }
            let is_stuck = (self.stalled + 1).is_multiple_of(NUDGE_AFTER);
            let point = if is_stuck { self.nudged(point, runner) } else { point };
            let mut moved = self.moved(&point, runner);
            for (strand, &read) in moved.strands.iter_mut().zip(&moved.read) {
                strand.prune(read.into());
            }
            tracing::trace!(from = ?point.score, to = ?moved.score, strands = ?moved.strands);
            self.stalled = if moved.score < point.score { 0 } else { self.stalled + 1 };
            self.record = self.record.min(moved.score);
            // From a poor start, another is cheaper than patience.
            if point.score.0 > self.record.0 {
                self.stalled += PATIENCE / 20;
            }
            self.current = Some(if moved.score <= point.score { moved } else { point });
        }
        self.record < record
    }

    fn strand(&mut self, sequence: usize, runner: &Runner) -> Strand {
        let is_single = self.sequences[sequence].is_single(runner.graph);
        let count = if is_single { 1 } else { self.random.usize(1..=2) };
        Strand((0..count).map(|_| self.segment(1)).collect())
    }

    fn value(&mut self) -> i128 {
        match self.random.u8(..3) {
            0 => self.random.i128(0..2),
            1 => self.random.choice(&self.constants).copied().unwrap_or(0),
            _ => self.sampler.constant(),
        }
    }

    fn segment(&mut self, length: usize) -> Segment {
        Segment {
            pattern: (0..length).map(|_| self.value()).collect(),
            count: 1 << self.random.u32(..12),
            ramp: 0,
            overlays: false,
        }
    }

    /// Moves a scalar by one, even to a wider gap, which other numbers may then close.
    fn nudged(&mut self, point: Point, runner: &mut Runner) -> Point {
        let is_scalar = |at: &usize| self.sequences[*at].is_single(runner.graph);
        let scalars: Vec<_> = (0..self.sequences.len()).filter(is_scalar).collect();
        self.held = None;
        let Some(sequence) = self.random.choice(scalars) else { return point };
        let mut strands = point.strands.clone();
        let step = if self.random.bool() { 1 } else { -1 };
        Knob { sequence, segment: 0, cell: Some(0) }.turn(&mut strands, |value| value + step);
        let nudged = self.scored(strands, point.steps, runner);
        if nudged.score.0 > point.score.0 || self.sequences.len() == 1 {
            return point;
        }
        self.held = Some(sequence);
        nudged
    }

    /// The best that one random move makes of a point.
    fn moved(&mut self, point: &Point, runner: &mut Runner) -> Point {
        let free: Vec<_> = (0..self.sequences.len()).filter(|&at| Some(at) != self.held).collect();
        let mut strands = point.strands.clone();
        let sequence = free[self.random.usize(..free.len())];
        let is_reshaped = !self.sequences[sequence].is_single(runner.graph) && self.random.bool();
        let segment = if is_reshaped {
            self.reshape(&mut strands[sequence], point.read[sequence])
        } else {
            self.random.usize(..strands[sequence].0.len())
        };
        let segments = &strands[sequence].0;
        let is_cell = segment + 1 == segments.len() || !is_reshaped && self.random.bool();
        let cell = is_cell.then(|| self.random.usize(..segments[segment].pattern.len()));
        let knob = Knob { sequence, segment, cell };
        let jumps = self.random.u8(..4) == 0;
        if jumps && !is_reshaped {
            let value = if is_cell { self.value() } else { 1 << self.random.u32(..17) };
            knob.turn(&mut strands, |_| value);
        }
        let start = if is_reshaped || jumps {
            self.scored(strands, point.steps, runner)
        } else {
            point.clone()
        };
        self.tuned(start, knob, point.score, runner)
    }

    /// Changes the segments themselves, and gives the place of one worth tuning.
    fn reshape(&mut self, strand: &mut Strand, read: u64) -> usize {
        if strand.0.len() >= MOST_SEGMENTS {
            strand.0.remove(self.random.usize(..strand.0.len() - 1));
        }
        let mut place = self.random.usize(..strand.0.len());
        let length = 1 + usize::from(self.random.bool());
        let segment = match self.random.u8(..9) {
            // The last cell that was read, or the next, gets a value of its own.
            0 | 1 => {
                strand.truncate((i128::from(read) - self.random.i128(0..=1)).max(0));
                place = strand.0.len();
                self.segment(1)
            }
            2 | 3 => {
                place *= usize::from(self.random.bool());
                let ramp = if self.random.bool() { 1 } else { -1 };
                Segment { ramp, count: (read / 2).max(2).into(), ..self.segment(1) }
            }
            4..7 => Segment { overlays: true, count: 1, ..self.segment(length) },
            _ => Segment { count: 1 << self.random.u32(..6), ..self.segment(length) },
        };
        strand.0.insert(place, segment);
        place
    }

    /// Moves one number for as long as that helps.
    fn tuned(&mut self, mut best: Point, knob: Knob, rival: Score, runner: &mut Runner) -> Point {
        let is_count = knob.cell.is_none() || self.sequences[knob.sequence].is_single(runner.graph);
        let farthest = if is_count { 100_000 } else { 1000 };
        let (mut step, mut setbacks): (i128, u32) = (if self.random.bool() { 1 } else { -1 }, 0);
        // In the present direction: the longest step that changed nothing, the shortest that lost.
        let mut level = 0;
        let mut losing = None;
        let mut drifted = None;
        let mut steps = best.steps;
        for trials in 0..MOST_TRIALS {
            let is_behind = best.score == WORST || best.score > rival && trials >= TRIALS_BEHIND;
            if setbacks > 2 || is_behind || runner.overall.is_spent() || runner.open().is_empty() {
                break;
            }
            let mut strands = best.strands.clone();
            knob.turn(&mut strands, |number| number + step);
            let trial = self.scored(strands, steps, runner);
            steps = if trial.score <= best.score { trial.steps } else { steps };
            // More repetitions than the run reads cells would change nothing.
            let count = trial.strands[knob.sequence].0[knob.segment].count;
            let is_in_reach =
                knob.cell.is_some() || (1..trial.read[knob.sequence].into()).contains(&count);
            match trial.score.cmp(&best.score) {
                Ordering::Less => {
                    step = onward(best.score, trial.score, step);
                    best = trial;
                    setbacks = 0;
                    level = 0;
                    losing = None;
                    drifted = None;
                    continue;
                }
                Ordering::Equal => {
                    // A level step is kept now and then: the next gain may need it.
                    level = step;
                    drifted = if self.random.u8(..4) == 0 { Some(trial) } else { drifted };
                }
                Ordering::Greater => losing = Some(step),
            }
            step = match losing {
                None if step.abs() < farthest && is_in_reach => step * 11,
                // A gain may lie just past the edge of the level stretch.
                Some(losing) if level != 0 && (losing - level).abs() > 1 => (level + losing) / 2,
                Some(_) if step.abs() > 3 && level == 0 => step / 4,
                _ => {
                    setbacks += if level == 0 { 1 } else { 2 };
                    level = 0;
                    losing = None;
                    -step.signum()
                }
            };
        }
        drifted.unwrap_or(best)
    }

    /// `before` is the length of the run from which the strands were derived.
    fn scored(&self, strands: Vec<Strand>, before: u64, runner: &mut Runner) -> Point {
        let program = &runner.graph.program;
        let input = self.input(&strands, runner);
        burn(Work::Strand, strands.len() as u64);
        burn(Work::BytecodeReset, 4 * program.nodes.len() as u64);
        runner.machine.gaps = Some(vec![u64::MAX; program.nodes.len()]);
        let steps = STEPS.min(GROWTH * before.max(FEWEST_STEPS));
        let run = runner.attempt(&input, steps, Method::Run, &runner.overall.clone());
        let gaps = runner.machine.gaps.take().unwrap_or_default();
        let machine = &runner.machine;
        let read = |sequence: &Sequence| match *sequence {
            Sequence::Stream(source) => machine.positions[source.index()],
            Sequence::Memory((array, object)) => machine.extent(array, object),
        };
        let untaken = program.node_ids().filter_map(|node| {
            match (&program[node].step, machine.branch_counts[node.index()]) {
                (Step::Branch(_, next, _), [0, (1..)]) | (Step::Branch(_, _, next), [(1..), 0]) => {
                    Some((self.distances.1[next.index()]?, gaps[node.index()]))
                }
                _ => None,
            }
        });
        let all = untaken.clone().map(|(_, gap)| UNTAKEN + gap.min(UNTAKEN)).sum();
        let score = untaken
            .min()
            .filter(|_| run.end != End::TooLong)
            .map_or(WORST, |(distance, gap)| (distance, gap, all));
        Point { strands, score, steps: run.steps, read: self.sequences.iter().map(read).collect() }
    }

    fn input(&self, strands: &[Strand], runner: &Runner) -> Input {
        let program = &runner.graph.program;
        let mut input = Input::default();
        for (sequence, strand) in self.sequences.iter().zip(strands) {
            sequence.set_cells(&mut input, strand.cells());
        }
        // A harness must be able to hold what it is told is there.
        for source in program.interface.lengths() {
            let length = input.value(program, source, 0) % i128::from(STEPS);
            input.streams.insert(source, Cells::listed(vec![length]));
        }
        input
    }
}

impl Knob {
    fn turn(self, strands: &mut [Strand], by: impl Fn(i128) -> i128) {
        let segment = &mut strands[self.sequence].0[self.segment];
        match self.cell.map(|cell| &mut segment.pattern[cell]) {
            Some(value) => *value = by(*value).clamp(i64::MIN.into(), u64::MAX.into()),
            None => segment.count = by(segment.count).clamp(0, STEPS.into()),
        }
    }
}

/// After a step that gained: the step that would close the gap, if it goes on as it went.
fn onward(before: Score, after: Score, step: i128) -> i128 {
    let (gain, left) = if after.0 != before.0 {
        return step.signum();
    } else if after.1 == before.1 {
        (before.2 - after.2, after.2.min(8 * step.unsigned_abs() as u64))
    } else {
        (before.1 - after.1, after.1)
    };
    let farthest = 64 * step.abs() + 256;
    match i128::from(left).saturating_mul(step) / i128::from(gain) {
        0 => step.signum(),
        closing => closing.clamp(-farthest, farthest),
    }
}
