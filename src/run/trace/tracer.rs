//! Follows the interpreter node by node, with a formula beside each variable that the input bears on.

use super::shadows::Shadows;
use super::{Leaf, Length, Operation, Read, Steering, Test, TestKind, Trace, ValueId};
use crate::limits::Budget;
use crate::module::{
    Access, Arith, Call, Cell, Compare, Expr, Input, Instruction, MemoryOp, Point, Pointer,
    Sequence, SourceId, Step, VarId,
};
use crate::run::machine::Flow;
use crate::run::{End, Machine, Outcome, Passage, Place, Run, Stop};
use crate::term::IntType;
use rustc_hash::FxHashMap;

pub(super) struct Tracer<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    input: &'m Input,
    /// Tells the checks that are wanted as tests.
    is_checked: &'m dyn Fn(Point) -> bool,
    pub steering: Option<&'m Steering<'m>>,
    pub trace: Trace,
    /// One for each of the machine's registers. One whose number is not the register's is stale.
    registers: Vec<Option<ValueId>>,
    shadows: Shadows,
    /// The latest of the trace's tables for each object.
    tables: FxHashMap<i64, u32>,
    /// Where the last few bytes were read that the input does not bear on, with their values.
    letters: [Option<(Place, u8)>; 3],
    /// What the node's variables take once it has been executed.
    pending: Vec<(VarId, Option<ValueId>)>,
}

const MOST_VALUES: usize = 1 << 20;
const LARGEST_TABLE: u64 = 1 << 17;
const MOST_TABLES: usize = 96;
const LARGEST_INDEX: usize = 48;
const LONGEST_WORD: u64 = 32;

impl Machine<'_> {
    /// As [`Self::run`], with the trace.
    pub fn trace(
        &mut self,
        input: &Input,
        steps: u64,
        is_checked: &dyn Fn(Point) -> bool,
        budget: &Budget,
    ) -> (Run, Trace) {
        self.follow(input, steps, is_checked, None, budget)
    }

    pub fn steer(
        &mut self,
        input: &Input,
        steps: u64,
        steering: &Steering,
        budget: &Budget,
    ) -> (Run, Trace) {
        self.follow(input, steps, &|_| false, Some(steering), budget)
    }

    fn follow(
        &mut self,
        input: &Input,
        steps: u64,
        is_checked: &dyn Fn(Point) -> bool,
        steering: Option<&Steering>,
        budget: &Budget,
    ) -> (Run, Trace) {
        self.reset();
        let mut tracer = Tracer {
            machine: self,
            input,
            is_checked,
            steering,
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
    fn add_texts(&mut self) {
        for array in self.machine.module.interface.input_arrays() {
            for element in 0..self.input.text(array.object).map_or(0, <[u8]>::len) {
                self.shadows.add_element(array, element as u64, self.input, &mut self.trace);
            }
        }
    }

    /// An element of an array that is no text gets its leaves when it is first read.
    fn add_element(&mut self, place: Place) {
        let mut arrays = self.machine.module.interface.input_arrays();
        if let Some(array) = arrays.find(|array| array.object == place.object)
            && self.input.text(array.object).is_none()
            && self.shadows.owner(place).is_none()
        {
            let element = place.offset as u64 / array.element_bytes;
            self.shadows.add_element(array, element, self.input, &mut self.trace);
        }
    }

    fn follow(&mut self, steps: u64, budget: &Budget) -> Outcome<End> {
        const STEPS_UNWATCHED: u64 = 1024;
        loop {
            let (point, base) = (self.machine.point, self.machine.registers.base);
            let function = &self.machine.module[point.function];
            self.registers.resize(self.registers.len().max(base + function.variables.len()), None);
            let step = &function[point.node].step;
            let flow = match self.steer(step)? {
                Some(flow) => flow,
                None => {
                    // What goes wrong here goes wrong in the step too.
                    let _ = self.before(step);
                    let flow = self.machine.step(function, self.input)?;
                    self.after(point, base, step);
                    flow
                }
            };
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
        if declared.kind.is_chosen() && self.steering.is_none_or(|it| !it.fixed.contains(&source)) {
            let (sequence, index) = (Sequence::Stream(source), self.machine.position(source) - 1);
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

    fn operate(&mut self, operation: &MemoryOp) -> Outcome {
        let pointer_bytes = self.machine.module.interface.pointer_bytes;
        match operation {
            MemoryOp::Load(to, access) => {
                self.bound(&access.pointer, &Expr::Const(access.cell.bytes(pointer_bytes).into()))?;
                self.pending.extend(to.iter().map(|&variable| (variable, None)));
            }
            MemoryOp::Store(access, parts, _) => {
                let bytes = access.cell.bytes(pointer_bytes);
                self.bound(&access.pointer, &Expr::Const(bytes.into()))?;
                let is_number = matches!(access.cell, Cell::Int(ty) if ty.bits <= 64);
                let value = if is_number { self.formula(&parts[0]) } else { None };
                self.shadows.store(self.place(&access.pointer)?, bytes, value);
            }
            MemoryOp::Distance(to, a, b) | MemoryOp::Equate(to, a, b) => {
                let mut value = None;
                if self.place(a)?.object == self.place(b)?.object {
                    let (a, b) = (a.offset.clone(), b.offset.clone());
                    let is_distance = matches!(operation, MemoryOp::Distance(..));
                    let meaning =
                        if is_distance { a.exact(Arith::Sub, b) } else { a.is(Compare::Equal, b) };
                    value = self.formula(&meaning);
                }
                self.pending.push((*to, value));
            }
            MemoryOp::Move { to, from } => {
                let (object, from) = (self.machine.registers.value(to)? as i64, self.place(from)?);
                self.shadows.copy(Place { object, offset: 0 }, from, u32::MAX.into());
                self.shadows.forget(from.object);
            }
            MemoryOp::Release(pointer, _) => self.shadows.forget(self.place(pointer)?.object),
            _ => {}
        }
        Ok(())
    }

    fn place(&self, pointer: &Pointer) -> Outcome<Place> {
        self.machine.registers.place(pointer)
    }

    fn finish_load(&mut self, point: Point, to: VarId, access: &Access) {
        let (Cell::Int(ty @ IntType { bits: ..=64, .. }), Ok(place)) =
            (access.cell, self.place(&access.pointer))
        else {
            return;
        };
        let number = self.machine.registers.get(to);
        self.add_element(place);
        let mut value = self.shadows.load(place, ty, number, &mut self.trace);
        if let Some(Leaf { sequence, index, .. }) = self.leaf_at(place).filter(|_| value.is_some())
        {
            self.trace.reads.push(Read { point, sequence, index });
            self.note_length(&access.pointer.offset, place);
        } else if value.is_none() {
            value = self.look_up(place, ty, &access.pointer.offset, number);
        }
        if value.is_none() && ty.bits == 8 {
            self.letters.rotate_right(1);
            self.letters[0] = Some((place, number as u8));
        }
        self.pending.push((to, value));
    }

    /// The input's value that a place holds unchanged.
    fn leaf_at(&self, place: Place) -> Option<Leaf> {
        let mut value = self.shadows.owner(place)?;
        while let Operation::Cast(_, operand) = self.trace.operation(value) {
            value = operand;
        }
        self.trace.leaf(value)
    }

    fn note_length(&mut self, length: &Expr, start: Place) {
        if let Some(value) = self.formula(length).filter(|&value| self.trace.has_leaves(value)) {
            self.trace.lengths.push(Length { value, start: self.leaf_at(start) });
        }
    }

    fn look_up(
        &mut self,
        place: Place,
        ty: IntType,
        offset: &Expr,
        number: i128,
    ) -> Option<ValueId> {
        let offset = self.formula(offset)?;
        let is_simple = self.trace.has_leaves(offset) && self.trace.size(offset) <= LARGEST_INDEX;
        let table = if is_simple { self.table(place, ty, number) } else { None };
        let operation =
            table.map_or(Operation::Opaque, |table| Operation::Lookup(table, ty, offset));
        Some(self.trace.add(operation, number))
    }

    /// A copy of the object that agrees with what has just been read from it.
    fn table(&mut self, place: Place, ty: IntType, number: i128) -> Option<u32> {
        if let Some(&table) = self.tables.get(&place.object)
            && self.trace.look_up(table, ty, place.offset) == Some(number)
        {
            return Some(table);
        }
        let has_room = self.trace.tables.len() < MOST_TABLES;
        let size =
            self.machine.memory.size(place.object).filter(|&it| it <= LARGEST_TABLE && has_room)?;
        let bytes =
            self.machine.memory.bytes(Place { offset: 0, ..place }, size, false, self.input);
        self.trace.tables.push(bytes.ok()?.to_vec());
        self.tables.insert(place.object, self.trace.tables.len() as u32 - 1);
        self.tables.get(&place.object).copied()
    }

    /// Notes that so many bytes must lie within the object, if that is wanted.
    fn bound(&mut self, start: &Pointer, bytes: &Expr) -> Outcome {
        if (self.is_checked)(self.machine.point)
            && let Some(size) = self.machine.memory.size(self.place(start)?.object)
        {
            let end = start.offset.clone().plus(bytes.clone()).cast(IntType::unsigned(64));
            self.test(&end.is(Compare::AtMost, i128::from(size)), TestKind::Check);
        }
        Ok(())
    }

    pub(super) fn test(&mut self, condition: &Expr, kind: TestKind) {
        let Some(condition) = self.formula(condition).filter(|&it| self.trace.has_leaves(it))
        else {
            return;
        };
        let word = self.word_of(condition);
        let test = Test {
            branch: self.machine.feedback.counters.of(self.machine.point, Passage::First),
            kind,
            condition,
            holds: self.trace.number(condition) != 0,
            caller: self.machine.calls().next(),
            reads_before: self.trace.reads.len() as u32,
            word,
        };
        self.trace.tests.push(test);
    }

    /// Where the test finds that the input differs from a letter that was just read: the text from there on.
    fn word_of(&mut self, condition: ValueId) -> Option<u32> {
        let Operation::Compare(Compare::Equal | Compare::NotEqual, _, [a, b]) =
            self.trace.operation(condition)
        else {
            return None;
        };
        let constant = [a, b].into_iter().find(|&operand| !self.trace.has_leaves(operand))?;
        let letter = self.trace.number(constant) as u8;
        let differs = self.trace.number(a) != self.trace.number(b);
        let (place, _) =
            self.letters.into_iter().flatten().find(|&(_, read)| differs && read == letter)?;
        let room = self.machine.memory.size(place.object)?.checked_sub(place.offset as u64)?;
        let bytes =
            self.machine.memory.bytes(place, room.min(LONGEST_WORD), false, self.input).ok()?;
        let word = bytes.split(|&byte| byte == 0).next().filter(|word| word.len() > 1)?;
        self.trace.words.push(word.to_vec());
        Some(self.trace.words.len() as u32 - 1)
    }

    /// `None` where the input does not bear on it.
    pub(super) fn formula(&mut self, expr: &Expr) -> Option<ValueId> {
        let operation = match *expr {
            Expr::Const(_) => return None,
            Expr::Var(variable) => {
                let value = self.registers[self.machine.registers.base + variable.index()]?;
                return (self.trace.number(value) == self.machine.registers.get(variable))
                    .then_some(value);
            }
            Expr::Cast(ty, ref operand) => {
                let operand = self.formula(operand)?;
                if matches!(self.trace.operation(operand), Operation::Cast(inner, _) if ty.includes(inner))
                {
                    return Some(operand);
                }
                return Some(
                    self.trace.add(
                        Operation::Cast(ty, operand),
                        ty.wrap_word(self.trace.number(operand)),
                    ),
                );
            }
            Expr::Arith(op, ty, overflow, ref operands) => {
                Operation::Arith(op, ty, overflow, self.operands(operands)?)
            }
            Expr::Compare(op, ty, ref operands) => {
                Operation::Compare(op, ty, self.operands(operands)?)
            }
            Expr::Float(..) => return None,
        };
        let number = match operation {
            Operation::Arith(op, ty, overflow, [a, b]) => {
                op.apply(ty, overflow, self.trace.number(a), self.trace.number(b))?
            }
            _ => self.machine.registers.value(expr).ok()?,
        };
        Some(self.trace.add(operation, number))
    }

    fn operands(&mut self, operands: &[Expr; 2]) -> Option<[ValueId; 2]> {
        let formulas = [self.formula(&operands[0]), self.formula(&operands[1])];
        if formulas == [None, None] {
            return None;
        }
        let mut whole = |place: usize| match formulas[place] {
            Some(formula) => Some(formula),
            None => {
                let number = self.machine.registers.value(&operands[place]).ok()?;
                Some(self.trace.add(Operation::Constant, number))
            }
        };
        Some([whole(0)?, whole(1)?])
    }
}
