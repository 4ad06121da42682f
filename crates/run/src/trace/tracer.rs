//! Follows the interpreter node by node, with a formula beside each variable that the input bears on.

use super::shadows::Shadows;
use super::{Leaf, Operation, Read, TestKind, Trace, ValueId};
use crate::machine::Flow;
use crate::place::Place;
use crate::stop::{Outcome, Stop};
use crate::{End, Machine, Run};
use base::{Budget, Work, burn};
use module::{Call, Input, Instruction, MemoryOp, Point, Sequence, SourceId, Step, VarId};
use rustc_hash::FxHashMap;

pub(super) struct Tracer<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    pub input: &'m Input,
    /// Tells the checks that are wanted as tests.
    pub is_checked: &'m dyn Fn(Point) -> bool,
    pub trace: Trace,
    /// One for each of the machine's registers. One whose number is not the register's is stale.
    pub registers: Vec<Option<ValueId>>,
    pub shadows: Shadows,
    /// The latest of the trace's tables for each object.
    pub tables: FxHashMap<i64, u32>,
    /// Where the last few bytes were read that the input does not bear on, with their values.
    pub letters: [Option<(Place, u8)>; 3],
    /// What the node's variables take once it has been executed.
    pub pending: Vec<(VarId, Option<ValueId>)>,
}

const MOST_VALUES: usize = 1 << 20;

impl Machine<'_> {
    /// As [`Self::run`], with the trace.
    pub fn trace(
        &mut self,
        input: &Input,
        steps: u64,
        is_checked: &dyn Fn(Point) -> bool,
        budget: &Budget,
    ) -> (Run, Trace) {
        self.reset();
        let mut tracer = Tracer {
            machine: self,
            input,
            is_checked,
            trace: Trace::default(),
            registers: Vec::new(),
            shadows: Shadows::default(),
            tables: FxHashMap::default(),
            letters: [None; 3],
            pending: Vec::new(),
        };
        tracer.add_texts();
        let outcome = tracer.follow(steps, budget);
        let trace = tracer.trace;
        self.feedback.close();
        (self.conclude(outcome), trace)
    }
}

impl Tracer<'_, '_> {
    fn follow(&mut self, steps: u64, budget: &Budget) -> Outcome<End> {
        const STEPS_UNWATCHED: u64 = 1024;
        loop {
            burn(Work::TracedNode, 1);
            let point = self.machine.point;
            let base = self.machine.registers.base;
            let function = &self.machine.module[point.function];
            self.registers.resize(self.registers.len().max(base + function.variables.len()), None);
            let step = &function[point.node].step;
            // What goes wrong here goes wrong in the step too.
            let _ = self.before(step);
            let flow = self.machine.step(function, self.input)?;
            self.after(point, base, step);
            match flow {
                Flow::Onward => continue,
                Flow::Ended(end) => return Ok(end),
                Flow::Turned => self.machine.steps += 1,
            }
            let is_late = self.machine.steps.is_multiple_of(STEPS_UNWATCHED) && budget.is_spent();
            if self.machine.steps > steps || is_late || self.trace.value_count() > MOST_VALUES {
                return Err(Stop::TooLong);
            }
        }
    }

    fn before(&mut self, step: &Step) -> Outcome {
        match step {
            Step::Branch(condition, ..) => self.test(condition, TestKind::Branch),
            Step::Do(instruction, _) => self.instruction(instruction)?,
            Step::Return => {
                let function = &self.machine.module[self.machine.point.function];
                let takers = self.machine.frames.last().map_or(&[][..], |frame| frame.results);
                for (&to, &result) in takers.iter().zip(&function.results) {
                    let value = self.formula(&result.into());
                    self.pending.push((to, value));
                }
            }
            Step::Halt | Step::Escape(_) => {}
        }
        Ok(())
    }

    /// `point` and `base` are those of the node that has just been executed.
    fn after(&mut self, point: Point, base: usize, step: &Step) {
        let now = self.machine.registers.base;
        match step.instruction() {
            Some(Instruction::Call(_, call) | Instruction::CallThrough { call, .. })
                if now != base =>
            {
                self.pass_arguments(call, base);
            }
            Some(&Instruction::Input(to, source)) => self.take_input(point, to, source),
            Some(Instruction::Memory(operation))
                if let MemoryOp::Load(to, access) = &**operation =>
            {
                self.finish_load(point, to[0], access);
            }
            Some(_) | None => {}
        }
        for (variable, value) in self.pending.drain(..) {
            self.registers[now + variable.index()] = value;
        }
    }

    fn pass_arguments(&mut self, call: &Call, caller: usize) {
        let callee = &self.machine.module[self.machine.point.function];
        let own = std::mem::replace(&mut self.machine.registers.base, caller);
        for (&parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
            let value = self.formula(argument);
            self.pending.push((parameter, value));
        }
        self.machine.registers.base = own;
        self.registers.truncate(own);
        self.registers.resize(own + callee.variables.len(), None);
    }

    fn take_input(&mut self, point: Point, to: VarId, source: SourceId) {
        let declared = &self.machine.module[source];
        let mut value = None;
        if declared.kind.is_chosen() {
            let sequence = Sequence::Stream(source);
            let index = self.machine.position(source) - 1;
            let leaf = Leaf { sequence, index: index as usize, ty: declared.ty.bits() };
            value = Some(self.trace.add(Operation::Leaf(leaf), self.machine.registers.get(to)));
            self.trace.reads.push(Read { point, sequence, index: leaf.index });
        }
        self.pending.push((to, value));
    }

    fn instruction(&mut self, instruction: &Instruction) -> Outcome {
        match instruction {
            Instruction::Assign(to, value) => {
                let value = self.formula(value);
                self.pending.push((*to, value));
            }
            Instruction::Require(condition, _) if (self.is_checked)(self.machine.point) => {
                self.test(condition, TestKind::Check);
            }
            Instruction::Memory(operation) => self.operate(operation)?,
            Instruction::Copy(copy) => {
                let (to, from) = (self.place(&copy.to)?, self.place(&copy.from)?);
                self.note_length(&copy.bytes, from);
                self.bound(&copy.to, &copy.bytes)?;
                self.bound(&copy.from, &copy.bytes)?;
                self.shadows.copy(to, from, self.machine.registers.value(&copy.bytes)? as u64);
            }
            Instruction::Fill(fill) => {
                self.bound(&fill.to, &fill.bytes)?;
                let bytes = self.machine.registers.value(&fill.bytes)?;
                self.shadows.clear(self.place(&fill.to)?, bytes as u64);
            }
            // What the others write is told from its stale formula by its number.
            _ => {}
        }
        Ok(())
    }
}
