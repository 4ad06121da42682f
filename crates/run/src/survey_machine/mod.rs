//! The interpreter of a [`survey`](super::survey): each value goes with its known bits. An instruction whose
//! operands are known is left to the plain machine.

mod objects;
mod outcome;
mod path;

pub use outcome::Outcome;
pub use path::{Foretold, SurveyPath};

use super::known_bits::{Evaluator, KnownBits, PartlyKnown};
use super::machine::{End, Machine};
use crate::stop::Stop;
use module::{Call, Expr, FunctionId, Input, Instruction, Module, NodeId, Step, Undefined, VarId};
use rustc_hash::FxHashSet;

pub struct SurveyMachine<'a> {
    machine: Machine<'a>,
    /// One for each register.
    known_bits: Vec<KnownBits>,
    input: Input,
    /// The objects whose addresses code outside may know.
    shared: FxHashSet<i64>,
    /// Whether a part of some address has been read as a number, so that any object may be shared.
    has_leaked_address: bool,
    /// The objects that have been written at places, or with values, that are not known.
    blurred: FxHashSet<i64>,
    /// The objects whose sizes are not known. Nor is what they hold.
    unmeasured: FxHashSet<i64>,
    /// For each target, on any path so far.
    pub is_reached: Vec<bool>,
    pub may_hide_undefined: bool,
}

/// Why a path does not go on from a node.
enum Break {
    Undefined(Undefined),
    Lost,
}

type Followed<T = ()> = Result<T, Break>;

impl From<Stop> for Break {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Undefined(kind) => Self::Undefined(kind),
            Stop::Unmodelled | Stop::TooLong => Self::Lost,
        }
    }
}

impl<'a> SurveyMachine<'a> {
    pub fn new(module: &'a Module) -> Self {
        let mut machine = Machine::new(module);
        machine.memory.tracks_known_bits = true;
        machine.memory.is_surveyed = true;
        let mut survey = Self {
            machine,
            known_bits: Vec::new(),
            input: Input::default(),
            shared: FxHashSet::default(),
            has_leaked_address: false,
            blurred: FxHashSet::default(),
            unmeasured: FxHashSet::default(),
            is_reached: vec![false; module.targets.len()],
            may_hide_undefined: false,
        };
        survey.restart();
        survey
    }

    pub fn module(&self) -> &'a Module {
        self.machine.module
    }

    pub fn restart(&mut self) {
        self.machine.reset();
        self.known_bits.clear();
        self.known_bits.resize(self.module()[Module::START].variables.len(), KnownBits::UNKNOWN);
        self.shared.clear();
        self.has_leaked_address = false;
        self.blurred.clear();
        self.unmeasured.clear();
    }

    pub fn take_side(&mut self, is_second: bool) {
        if let Step::Branch(_, first, second) = *self.current() {
            self.machine.point.node = if is_second { second } else { first };
        }
    }

    pub fn step(&mut self) -> Outcome {
        match self.try_step() {
            Ok(outcome) => outcome,
            Err(Break::Lost) => {
                let place = self.module().place(self.module().span_of(self.machine.point));
                tracing::debug!(place, step = ?self.current(), "the survey gives up");
                Outcome::IsLost
            }
            Err(Break::Undefined(kind)) => {
                if self.reach_check(kind) {
                    Outcome::Ends
                } else {
                    Outcome::EndsUndefined
                }
            }
        }
    }

    fn current(&self) -> &'a Step {
        &self.module()[self.machine.point.function][self.machine.point.node].step
    }

    /// Whether this kind is a target at the current node.
    fn reach_check(&mut self, kind: Undefined) -> bool {
        let target = self.module().check_target(self.module().span_of(self.machine.point), kind);
        if let Some(target) = target {
            self.is_reached[target.index()] = true;
        }
        target.is_some()
    }

    /// The current node may meet this kind, and the path goes on as if it did not.
    fn may_fail(&mut self, kind: Undefined) {
        self.may_hide_undefined |= !self.reach_check(kind);
    }

    fn try_step(&mut self) -> Followed<Outcome> {
        match self.current() {
            Step::Branch(condition, ..) => {
                let value = self.value(condition)?;
                let Some(is_zero) = self.evaluator().is_zero(value) else {
                    return Ok(Outcome::Forks);
                };
                self.take_side(is_zero);
            }
            Step::Do(instruction, next) => self.instruction(instruction, *next)?,
            Step::Return => return Ok(self.leave()),
            Step::Halt => return Ok(Outcome::Ends),
            Step::Escape(_) => return Err(Break::Lost),
        }
        Ok(Outcome::GoesOn)
    }

    fn instruction(&mut self, instruction: &'a Instruction, next: NodeId) -> Followed {
        match instruction {
            Instruction::Skip | Instruction::Start => {}
            Instruction::Target(target) => self.is_reached[target.index()] = true,
            Instruction::Assign(variable, value) => {
                let value = self.value(value)?;
                self.set(*variable, value);
            }
            Instruction::Input(variable, _) => self.forget(&[*variable]),
            Instruction::Unmodelled { writes, .. } => self.forget(writes),
            // Each piece of unusual code also allows for doing nothing.
            Instruction::IsUnusual(variable) => self.set_known(*variable, 1),
            Instruction::IsRun { to } => self.set_known(*to, 0),
            Instruction::Require(holds, kind) => {
                let value = self.value(holds)?;
                match self.evaluator().is_zero(value) {
                    Some(true) => return Err(Break::Undefined(*kind)),
                    Some(false) => {}
                    None => self.may_fail(*kind),
                }
            }
            Instruction::Call(callee, call) => return self.enter(*callee, call, next),
            Instruction::CallThrough { object, table, call, was_found } => {
                let site = self.known(object)?;
                let table = &self.module()[*table];
                let found =
                    table.binary_search_by_key(&site, |(site, _)| i128::from(site.object()));
                self.set_known(*was_found, found.is_ok().into());
                if let Ok(place) = found {
                    return self.enter(table[place].1, call, next);
                }
            }
            Instruction::Foreign(_) => return Err(Break::Lost),
            Instruction::Memory(operation) => self.operate(instruction, operation)?,
            Instruction::Copy(copy) => self.copy(instruction, copy)?,
            Instruction::Fill(fill) => self.fill(instruction, fill)?,
            Instruction::Apart(_) => self.perform(instruction)?,
            Instruction::PointerTo { to, number, .. } => {
                let number = self.value(number)?;
                self.set_pointer(to, number);
            }
            Instruction::SetJump { result, buffer, bytes } => {
                self.require_known(instruction)?;
                self.machine.set_jump(*result, buffer, *bytes, next, &self.input)?;
                self.forget_bytes(buffer, *bytes)?;
                self.set_known(*result, 0);
            }
            Instruction::LongJump { buffer, value } => {
                self.require_known(instruction)?;
                let object = self.known(&buffer.object)? as i64;
                if self.blurred.contains(&object) {
                    return Err(Break::Lost);
                }
                let result = self.machine.long_jump(buffer, value, &self.input)?;
                self.land(result);
                return Ok(());
            }
        }
        self.machine.point.node = next;
        Ok(())
    }

    fn enter(&mut self, callee: FunctionId, call: &'a Call, next: NodeId) -> Followed {
        let arguments: Vec<_> =
            call.arguments.iter().map(|it| self.value(it)).collect::<Followed<_>>()?;
        self.machine.push_frame(callee, &call.results, next)?;
        let base = self.machine.registers.base;
        let entered = &self.module()[callee];
        self.known_bits.truncate(base);
        self.known_bits.resize(base + entered.variables.len(), KnownBits::UNKNOWN);
        for (&parameter, argument) in entered.parameters.iter().zip(arguments) {
            self.set(parameter, argument);
        }
        Ok(())
    }

    fn leave(&mut self) -> Outcome {
        let function = &self.module()[self.machine.point.function];
        let Some(frame) = self.machine.frames.last() else { return Outcome::Ends };
        for (&to, &result) in frame.results.iter().zip(&function.results) {
            self.known_bits[frame.base + to.index()] =
                self.known_bits[self.machine.registers.base + result.index()];
        }
        if self.machine.leave(function) == Some(End::Halted) {
            Outcome::Ends
        } else {
            Outcome::GoesOn
        }
    }

    fn land(&mut self, result: VarId) {
        let function = &self.module()[self.machine.point.function];
        let word = self.machine.registers.get(result);
        self.forget(&function.assigned_after(self.machine.point.node));
        self.set_known(result, word);
    }

    /// Leaves an instruction to the plain machine.
    fn perform(&mut self, instruction: &Instruction) -> Followed {
        self.require_known(instruction)?;
        self.machine.perform(instruction, &self.input)?;
        for variable in instruction.operands().written {
            self.known_bits[self.machine.registers.base + variable.index()] = KnownBits::KNOWN;
        }
        Ok(())
    }

    fn require_known(&mut self, instruction: &Instruction) -> Followed {
        instruction.operands().read.into_iter().try_for_each(|expr| self.known(expr).map(drop))
    }

    fn evaluator(&self) -> Evaluator<'_> {
        let Machine { registers, memory, .. } = &self.machine;
        Evaluator { registers, known_bits: &self.known_bits, bases: memory, may_overflow: false }
    }

    fn value(&mut self, expr: &Expr) -> Followed<PartlyKnown> {
        let mut evaluator = self.evaluator();
        let value = evaluator.value(expr).ok_or(Break::Undefined(Undefined::Overflow))?;
        if evaluator.may_overflow {
            self.may_fail(Undefined::Overflow);
        }
        Ok(value)
    }

    fn if_known(&mut self, expr: &Expr) -> Followed<Option<i128>> {
        let value = self.value(expr)?;
        Ok(value.known.is_known().then_some(value.word))
    }

    fn known(&mut self, expr: &Expr) -> Followed<i128> {
        self.if_known(expr)?.ok_or(Break::Lost)
    }

    fn set(&mut self, variable: VarId, value: PartlyKnown) {
        self.machine.registers.set(variable, value.word);
        self.known_bits[self.machine.registers.base + variable.index()] = value.known;
    }

    fn set_known(&mut self, variable: VarId, word: i128) {
        self.set(variable, PartlyKnown { word, known: KnownBits::KNOWN });
    }

    fn forget(&mut self, variables: &[VarId]) {
        for &variable in variables {
            let ty = self.module()[self.machine.point.function][variable].ty;
            self.set(variable, PartlyKnown { word: 0, known: KnownBits::of_type(-1, ty) });
        }
    }
}
