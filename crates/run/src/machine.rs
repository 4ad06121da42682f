//! The interpreter's course: steps, calls and returns.

use super::compiled::Tally;
use super::feedback::{Feedback, Passage};
use super::memory::Memory;
use super::values::Registers;
use super::{Given, Misuse, Placement};
use crate::landings::Landings;
use crate::stop::{Outcome, Stop};
use base::{Budget, Work, burn};
use module::{
    Call, Cause, Compare, Construct, Expr, Function, FunctionId, Input, InputArray, Instruction,
    Liveness, Loss, Module, NodeId, OBJECT, Point, SiteId, SourceId, SourceKind, Span, Step,
    TargetId, Undefined, VarId,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Halted,
    /// At a target that it was asked to stop at.
    Target(TargetId),
    Undefined(Point, Undefined),
    /// At a construct that is not modelled.
    Unmodelled(Point),
    /// Out of steps, time or memory.
    TooLong,
}

#[derive(Clone, Debug)]
pub struct Run {
    pub end: End,
    /// Loop iterations and calls, and a share for the bytes that were filled or copied.
    pub steps: u64,
    /// The targets passed, each once, in order.
    pub reached: Vec<TargetId>,
    pub read_input: bool,
    /// Its first guess. Such a run is no evidence.
    pub guess: Option<Guess>,
}

impl Run {
    /// Steps enough to repeat it. The tiers count the bytes that they make in different ways.
    pub fn allowance(&self) -> u64 {
        const FOR_TABLES: u64 = 1 << 16;
        self.steps.saturating_mul(2).saturating_add(FOR_TABLES)
    }
}

/// A step that is not modelled, at which a run has taken the plainest result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guess {
    pub point: Point,
    /// Where the user's code stands then.
    pub span: Span,
}

/// An interpreter for one module, which can be used for many runs.
pub struct Machine<'a> {
    pub module: &'a Module,
    /// For each target, whether a run ends there.
    pub stop_at: Vec<bool>,
    /// Whether a run goes on at what is not modelled.
    pub may_guess: bool,
    guess: Option<Guess>,
    pub placement: Placement,
    pub feedback: Feedback,
    /// When present, takes what functions without a body give, in order.
    pub log: Option<Vec<(SourceId, i64)>>,
    pub(super) registers: Registers,
    pub(super) memory: Memory<'a>,
    /// The objects that end with their calls, the innermost last.
    pub(super) locals: Vec<i64>,
    pub(super) point: Point,
    pub(super) frames: Vec<Frame<'a>>,
    /// Found once, at the end of a run.
    lost_sites: Option<FxHashSet<SiteId>>,
    /// For each place where a call waits, the variables that may hold a block.
    holders: FxHashMap<Point, Vec<VarId>>,
    checks_leaks: bool,
    pub(super) landings: Landings,
    /// How many values each source has given.
    positions: Vec<u64>,
    read_sources: Vec<SourceId>,
    has_reached: Vec<bool>,
    reached: Vec<TargetId>,
    pub(super) steps: u64,
    pub(super) tally: Tally,
    /// Those whose fuel is yet to be burnt.
    unpaid_nodes: u64,
    /// Whether some run came to a function that could not be compiled.
    pub has_declined: bool,
}

/// Where a node has led.
pub(super) enum Flow {
    Onward,
    /// Back, or into another function.
    Turned,
    Ended(End),
}

/// A call that is waiting for its callee.
pub(super) struct Frame<'a> {
    pub call: Point,
    pub resume: Point,
    pub results: &'a [VarId],
    pub base: usize,
    /// How many local objects there were.
    pub locals: usize,
}

const MOST_LOGGED: usize = 40_000_000;
const MOST_FRAMES: usize = 2_000_000;
pub(super) const BYTES_FOR_A_STEP: u64 = 256;

impl<'a> Machine<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self {
            module,
            stop_at: vec![false; module.targets.len()],
            placement: Placement::all(module.interface.pointer_bytes)[0],
            feedback: Feedback::new(module),
            log: None,
            may_guess: false,
            guess: None,
            lost_sites: None,
            holders: FxHashMap::default(),
            checks_leaks: module.checks.contains(&Undefined::Leak),
            registers: Registers::default(),
            memory: Memory::new(module),
            locals: Vec::new(),
            point: Point { function: Module::START, node: Function::ENTRY },
            frames: Vec::new(),
            landings: Landings::default(),
            positions: vec![0; module.sources.len()],
            read_sources: Vec::new(),
            has_reached: vec![false; module.targets.len()],
            reached: Vec::new(),
            steps: 0,
            unpaid_nodes: 0,
            has_declined: false,
            tally: Tally::default(),
        }
    }

    pub fn run(&mut self, input: &Input, steps: u64, budget: &Budget) -> Run {
        self.reset();
        let outcome = self.execute(input, steps, budget);
        burn(Work::InterpretedNode, std::mem::take(&mut self.unpaid_nodes));
        self.feedback.close();
        self.conclude(outcome)
    }

    pub(super) fn conclude(&mut self, outcome: Outcome<End>) -> Run {
        burn(Work::RunStart, 1);
        burn(Work::RunCounter, self.feedback.counts.len() as u64);
        let end = match outcome {
            Ok(end) => end,
            Err(Stop::TooLong) => End::TooLong,
            Err(Stop::Unmodelled) => End::Unmodelled(self.point),
            Err(Stop::Undefined(kind)) => {
                let target = self.module.check_target(self.module.span_of(self.point), kind);
                target.and_then(|it| self.reach(it)).unwrap_or(End::Undefined(self.point, kind))
            }
        };
        let is_input = |source: &SourceId| self.module[*source].kind != SourceKind::Uninitialised;
        let read_input = self.memory.has_read_input || self.read_sources.iter().any(is_input);
        Run { end, steps: self.steps, reached: self.reached.clone(), read_input, guess: self.guess }
    }

    /// The sources that the last run read, each with how many values it gave.
    pub fn reads(&self) -> impl Iterator<Item = (SourceId, u64)> {
        self.read_sources.iter().map(|&source| (source, self.positions[source.index()]))
    }

    /// How many values a source has given.
    pub(super) fn position(&self, source: SourceId) -> u64 {
        self.positions[source.index()]
    }

    /// How many elements of an input array the last run touched, counted from its start.
    pub fn extent(&self, array: &InputArray) -> u64 {
        self.memory.extent(array).div_ceil(array.element_bytes)
    }

    /// From here on, runs write down what a report needs; or they no longer do.
    pub fn keep_record(&mut self, is_kept: bool) {
        self.log = is_kept.then(Vec::new);
        self.memory.record = is_kept.then(Default::default);
    }

    /// The objects with pointers in them or to them that the last run was given, if it was recorded.
    pub fn given(&self) -> Vec<Given> {
        let given = self.memory.record.iter().flat_map(|record| record.given.values());
        given
            .filter(|it| it.object != it.site.object() || !it.pointers.is_empty())
            .cloned()
            .collect()
    }

    /// Whether the last run asked for more memory than a run may have.
    pub fn ran_out_of_memory(&self) -> bool {
        self.memory.is_exhausted()
    }

    /// What ended the last run, if it was recorded.
    pub fn misuse(&self) -> Option<Misuse> {
        self.memory.misuse.clone()
    }

    /// The calls that were under way at the end of the last run, the innermost first.
    pub fn calls(&self) -> impl Iterator<Item = Point> {
        self.frames.iter().rev().map(|frame| frame.call)
    }

    /// What the waiting calls point to, with the variables of the source and those still to be read.
    pub(super) fn held_objects(&mut self) -> Vec<i64> {
        let module = self.module;
        let mut held = Vec::new();
        for frame in &self.frames {
            let Point { function, node } = frame.resume;
            let function = &module[function];
            let holders = self.holders.entry(frame.resume).or_insert_with(|| {
                let live = Liveness::of(function, &module.sources, |asked| asked == node);
                let declared = (0..function.variables.len()).map(VarId::new);
                let declared = declared.filter(|&variable| function[variable].declared);
                declared
                    .chain(live.at(node).iter().chain(&function.named_pointers).copied())
                    .collect()
            });
            for &variable in holders.iter() {
                let word = self.registers.get_in(frame.base, variable);
                if function[variable].ty == OBJECT {
                    held.push(word as i64);
                } else {
                    held.push(self.memory.place(word as u64).object);
                }
            }
        }
        held
    }

    pub(super) fn is_lost(&mut self, site: SiteId, loss: Loss, held: Vec<i64>) -> bool {
        self.lost_sites.get_or_insert_with(|| self.memory.lost_sites(loss, held)).contains(&site)
    }

    pub(super) fn reset(&mut self) {
        self.feedback.clear();
        self.memory.reset(self.placement);
        self.registers.base = 0;
        self.point = Point { function: Module::START, node: Function::ENTRY };
        self.locals.clear();
        self.frames.clear();
        self.landings.clear();
        for source in self.read_sources.drain(..) {
            self.positions[source.index()] = 0;
        }
        for target in self.reached.drain(..) {
            self.has_reached[target.index()] = false;
        }
        self.steps = 0;
        self.guess = None;
        self.lost_sites = None;
        // The start has few variables.
        let _ = self.registers.reserve(self.module[Module::START].variables.len());
    }

    fn execute(&mut self, input: &Input, steps: u64, budget: &Budget) -> Outcome<End> {
        const STEPS_UNWATCHED: u64 = 4096;
        let module = self.module;
        let mut next_watch = 0;
        loop {
            if let Some(end) = self.run_straight(&module[self.point.function], input)? {
                return Ok(end);
            }
            self.steps += 1 + self.memory.work / BYTES_FOR_A_STEP;
            self.unpaid_nodes += self.memory.work / BYTES_FOR_A_STEP;
            self.memory.work %= BYTES_FOR_A_STEP;
            if self.steps >= next_watch {
                burn(Work::InterpretedNode, std::mem::take(&mut self.unpaid_nodes));
                if self.steps > steps || self.steps > STEPS_UNWATCHED && budget.is_spent() {
                    return Err(Stop::TooLong);
                }
                next_watch = (self.steps + STEPS_UNWATCHED).min(steps.saturating_add(1));
            }
        }
    }

    /// Goes on until the run ends, turns back, or comes into another function.
    #[inline]
    fn run_straight(&mut self, function: &'a Function, input: &Input) -> Outcome<Option<End>> {
        loop {
            self.unpaid_nodes += 1;
            match self.step(function, input)? {
                Flow::Onward => {}
                Flow::Turned => return Ok(None),
                Flow::Ended(end) => return Ok(Some(end)),
            }
        }
    }

    /// Executes one node, which is the function's.
    #[inline(always)]
    pub(super) fn step(&mut self, function: &'a Function, input: &Input) -> Outcome<Flow> {
        let next = match &function[self.point.node].step {
            Step::Branch(condition, then, otherwise) => {
                if self.test(condition)? {
                    *then
                } else {
                    *otherwise
                }
            }
            Step::Do(Instruction::Assign(variable, value), next) => {
                let value = self.registers.value(value)?;
                self.registers.set(*variable, value);
                *next
            }
            Step::Do(Instruction::Target(target), next) => {
                self.feedback.count(self.point, Passage::First);
                if let Some(end) = self.reach(*target) {
                    return Ok(Flow::Ended(end));
                }
                *next
            }
            Step::Do(Instruction::Call(callee, call), next) => {
                return self.enter(*callee, call, *next).map(|()| Flow::Turned);
            }
            Step::Do(Instruction::CallThrough { object, table, call, was_found }, next) => {
                let site = self.registers.value(object)?;
                let table = &self.module[*table];
                let found =
                    table.binary_search_by_key(&site, |(site, _)| i128::from(site.object()));
                self.registers.set(*was_found, found.is_ok().into());
                match found {
                    Ok(at) => return self.enter(table[at].1, call, *next).map(|()| Flow::Turned),
                    Err(_) => *next,
                }
            }
            Step::Do(Instruction::SetJump { result, buffer, bytes }, next) => {
                self.set_jump(*result, buffer, *bytes, *next, input)?;
                *next
            }
            Step::Do(Instruction::LongJump { buffer, value }, _) => {
                return self.long_jump(buffer, value, input).map(|_| Flow::Turned);
            }
            Step::Do(instruction, next) => {
                self.perform(instruction, input)?;
                *next
            }
            Step::Return => return Ok(self.leave(function).map_or(Flow::Turned, Flow::Ended)),
            Step::Halt => return Ok(Flow::Ended(End::Halted)),
            Step::Escape(_) => return Err(Stop::Unmodelled),
        };
        if next <= std::mem::replace(&mut self.point.node, next) {
            self.feedback.count(self.point, Passage::Back);
            return Ok(Flow::Turned);
        }
        Ok(Flow::Onward)
    }

    #[inline]
    fn test(&mut self, condition: &Expr) -> Outcome<bool> {
        let holds = match condition {
            Expr::Compare(op, ty, operands) => {
                let a = self.registers.value(&operands[0])?;
                let b = self.registers.value(&operands[1])?;
                if self.feedback.wants_operands() {
                    let is_equality = matches!(op, Compare::Equal | Compare::NotEqual);
                    self.feedback.compare(self.point, a, b, is_equality);
                }
                op.apply(*ty, a, b)
            }
            _ => {
                let holds = self.registers.value(condition)? != 0;
                if self.feedback.wants_operands() {
                    self.feedback.compare(self.point, holds.into(), 0, false);
                }
                holds
            }
        };
        self.feedback.count(self.point, if holds { Passage::First } else { Passage::Second });
        Ok(holds)
    }

    pub(super) fn reach(&mut self, target: TargetId) -> Option<End> {
        if !std::mem::replace(&mut self.has_reached[target.index()], true) {
            self.reached.push(target);
        }
        self.stop_at[target.index()].then_some(End::Target(target))
    }

    /// Zero is success to most functions, and null to the others.
    pub(super) fn guess(&mut self, results: &[VarId]) -> Outcome {
        if !self.may_guess {
            return Err(Stop::Unmodelled);
        }
        // A thread that does not run explains more than any guess on the way to its start.
        let starts_thread = || {
            self.module.step(self.point).cause().and_then(Cause::construct)
                == Some(&Construct::Thread)
        };
        if self.guess.is_none() || starts_thread() {
            self.guess = Some(Guess { point: self.point, span: self.users_span() });
        }
        for &result in results {
            self.registers.set(result, 0);
        }
        Ok(())
    }

    /// The place of the current node, or of the user's call that it serves.
    pub fn users_span(&self) -> Span {
        let mut points = std::iter::once(self.point).chain(self.calls());
        let own = points.find(|point| self.module[point.function].called_from.is_none());
        self.module.span_of(own.unwrap_or(self.point))
    }

    pub(super) fn start_loop(&mut self) {
        self.feedback.count(self.point, Passage::First);
    }

    pub(super) fn read(&mut self, source: SourceId, input: &Input) -> Outcome<i128> {
        let position = &mut self.positions[source.index()];
        if *position == 0 {
            self.read_sources.push(source);
        }
        let value = input.value(self.module, source, *position);
        *position += 1;
        if let Some(log) = self.log.as_mut().filter(|_| self.module[source].kind.is_ordered()) {
            if log.len() >= MOST_LOGGED {
                return Err(Stop::TooLong);
            }
            log.push((source, value as i64));
        }
        Ok(value)
    }

    fn enter(&mut self, callee: FunctionId, call: &'a Call, next: NodeId) -> Outcome {
        let caller = self.registers.base;
        self.push_frame(callee, &call.results, next)?;
        let inner = std::mem::replace(&mut self.registers.base, caller);
        for (&parameter, argument) in self.module[callee].parameters.iter().zip(&call.arguments) {
            match self.registers.value(argument) {
                Ok(value) => self.registers.set_in(inner, parameter, value),
                Err(stop) => {
                    self.point = self.frames.pop().map_or(self.point, |frame| frame.call);
                    return Err(stop);
                }
            }
        }
        self.registers.base = inner;
        self.feedback.count(self.point, Passage::First);
        Ok(())
    }

    /// Goes to the callee's entry, with its parameters yet to be set.
    #[inline]
    pub(super) fn push_frame(
        &mut self,
        callee: FunctionId,
        results: &'a [VarId],
        next: NodeId,
    ) -> Outcome {
        let base = self.registers.base;
        let count = self.module[callee].variables.len();
        let inner = base + self.module[self.point.function].variables.len();
        self.registers.reserve(inner + count)?;
        if self.frames.len() >= MOST_FRAMES {
            return Err(Stop::TooLong);
        }
        let call = self.point;
        let resume = Point { node: next, ..self.point };
        self.frames.push(Frame { call, resume, results, base, locals: self.locals.len() });
        self.registers.base = inner;
        if self.checks_leaks {
            // What an earlier call left there would seem to hold its block.
            self.registers.clear(count);
        }
        self.point = Point { function: callee, node: Function::ENTRY };
        Ok(())
    }

    pub(super) fn leave(&mut self, function: &Function) -> Option<End> {
        let Some(frame) = self.frames.last() else { return Some(End::Halted) };
        for (&to, &result) in frame.results.iter().zip(&function.results) {
            self.registers.set_in(frame.base, to, self.registers.get(result));
        }
        self.unwind_to(self.frames.len() - 1);
        None
    }

    /// Ends calls until so many are waiting.
    pub(super) fn unwind_to(&mut self, depth: usize) {
        let Some(frame) = self.frames.get(depth) else { return };
        self.point = frame.resume;
        self.registers.base = frame.base;
        self.discard_locals(frame.locals);
        self.frames.truncate(depth);
        self.landings.end_below(depth);
    }

    /// Ends all but so many of the local objects.
    pub(super) fn discard_locals(&mut self, kept: usize) {
        for object in self.locals.drain(kept..) {
            self.memory.discard(object);
        }
    }
}
