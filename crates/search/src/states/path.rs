//! Follows one path from a loop's head to the next.

use super::state::{Cell, State, Unknown, Value};
use base::numbers::{IntType, Range, small};
use base::{Work, burn};
use logic::circuit::{Bounds, Op};
use paths::flowgraph::{
    Arith, Compare, Expr, Flowgraph, Initial, Instruction, Liveness, NodeId, Overflow, Program,
    Refill, SourceId, SourceKind, Step,
};
use std::collections::BTreeMap;

/// An unknown with no more values is split into them when it is computed with.
const FEW_VALUES: i128 = 16;

pub struct Path {
    node: NodeId,
    /// Whether it has left the head that it began at.
    has_moved: bool,
    pub state: State,
    reads: Vec<(SourceId, Value)>,
}

/// A path that has parted from the one being followed. Of its scalars it keeps the live ones.
pub struct Parked {
    node: NodeId,
    has_moved: bool,
    live: Vec<Value>,
    cells: BTreeMap<Cell, Value>,
    unknowns: Vec<Unknown>,
    reads: Vec<(SourceId, Value)>,
}

pub enum End {
    Head(NodeId),
    /// At a target or an escape.
    Arrival(NodeId),
    Undefined,
    Halted,
    /// At what this search cannot follow.
    Lost,
}

/// Why a step was not made.
enum Stop {
    End(End),
    /// It is to be made again, with the unknown in each of these parts.
    Split(usize, Box<[Option<Unknown>; 2]>),
}

const LOST: Stop = Stop::End(End::Lost);

impl Path {
    pub fn first(program: &Program) -> Self {
        let state = State::zeros(program.variables.len());
        Self { node: program.start, has_moved: false, state, reads: Vec::new() }
    }

    pub fn start_from(&mut self, head: NodeId, slice: &Liveness, packed: &[u8]) {
        self.state.unpack(slice.at(head), packed);
        self.reads.clear();
        self.node = head;
        self.has_moved = false;
    }

    pub fn resume(&mut self, parked: Parked, slice: &Liveness) {
        for (variable, value) in slice.at(parked.node).iter().zip(parked.live) {
            self.state.scalars[variable.index()] = value;
        }
        self.state.cells = parked.cells;
        self.state.unknowns = parked.unknowns;
        self.reads = parked.reads;
        self.node = parked.node;
        self.has_moved = parked.has_moved;
    }

    /// This path as it stands, but at its own node or at a successor of that.
    pub fn parked_at(&self, node: NodeId, slice: &Liveness) -> Parked {
        burn(Work::StateValue, (slice.at(node).len() + self.state.unknowns.len()) as u64);
        Parked {
            node,
            has_moved: self.has_moved || node != self.node,
            live: slice
                .at(node)
                .iter()
                .map(|variable| self.state.scalars[variable.index()])
                .collect(),
            cells: self.state.cells.clone(),
            unknowns: self.state.unknowns.clone(),
            reads: self.reads.clone(),
        }
    }

    pub fn reads(&self) -> Vec<(SourceId, i128)> {
        let example = |&(source, value): &(SourceId, Value)| match value {
            Value::Known(number) => (source, number),
            Value::Unknown(place) => (source, self.state.unknowns[place].example()),
        };
        self.reads.iter().map(example).collect()
    }

    /// The paths that part from it are added to `others`.
    pub fn follow(&mut self, graph: &Flowgraph, slice: &Liveness, others: &mut Vec<Parked>) -> End {
        loop {
            burn(Work::StateNode, 1);
            if !slice.is_relevant(self.node) {
                return End::Halted;
            } else if self.has_moved && graph.loops.headed_by(self.node).is_some() {
                return End::Head(self.node);
            }
            match self.step(&graph.program, slice, others) {
                Ok(next) => (self.node, self.has_moved) = (next, true),
                Err(Stop::End(end)) => return end,
                Err(Stop::Split(place, parts)) => {
                    let mut parts = (*parts).into_iter().flatten();
                    let Some(own) = parts.next() else { return End::Halted };
                    for part in parts {
                        self.state.unknowns[place] = part;
                        others.push(self.parked_at(self.node, slice));
                    }
                    self.state.unknowns[place] = own;
                }
            }
        }
    }

    fn step(
        &mut self,
        program: &Program,
        slice: &Liveness,
        others: &mut Vec<Parked>,
    ) -> Result<NodeId, Stop> {
        match &program[self.node].step {
            Step::Branch(test, then, otherwise) => match self.value(test)? {
                Value::Known(0) => Ok(*otherwise),
                Value::Known(_) => Ok(*then),
                Value::Unknown(_) => {
                    others.push(Parked { has_moved: true, ..self.parked_at(*otherwise, slice) });
                    Ok(*then)
                }
            },
            Step::Escape(_) | Step::Do(Instruction::Target(_), _) => {
                Err(Stop::End(End::Arrival(self.node)))
            }
            Step::Do(instruction, next) if slice.needs(program, instruction, *next) => {
                self.execute(program, instruction).map(|()| *next)
            }
            Step::Do(_, next) => Ok(*next),
            Step::Halt => Err(Stop::End(End::Halted)),
            Step::Return(_) => Err(LOST),
        }
    }

    fn execute(&mut self, program: &Program, instruction: &Instruction) -> Result<(), Stop> {
        match instruction {
            Instruction::Skip | Instruction::Start | Instruction::Target(_) => {}
            Instruction::Assign(variable, expr) => {
                self.state.scalars[variable.index()] = self.value(expr)?
            }
            Instruction::Input(variable, source) => {
                let value = self.state.any(program[*source].ty.bits()).ok_or(LOST)?;
                self.state.scalars[variable.index()] = value;
                self.reads.extend(
                    (program[*source].kind != SourceKind::Unusual).then_some((*source, value)),
                );
            }
            Instruction::Require(test, _) => {
                if self.value(test)? == Value::Known(0) {
                    return Err(Stop::End(End::Undefined));
                }
            }
            Instruction::Load(variable, array, [object, offset]) => {
                let (object, offset) = (self.number(object)?, self.number(offset)?);
                let [own, other] =
                    [Some(offset), None].map(|at| self.state.cells.get(&(*array, object, at)));
                let is_zero = program[*array].array.is_some_and(|it| it.initial == Initial::Zero);
                let value = match own.or(other) {
                    Some(&value) => value,
                    None if is_zero => Value::Known(0),
                    None => self.state.any(program[*array].ty).ok_or(LOST)?,
                };
                if matches!(value, Value::Unknown(_)) {
                    self.state.cells.insert((*array, object, Some(offset)), value);
                }
                self.state.scalars[variable.index()] = value;
            }
            Instruction::Store(array, [object, offset], expr) => {
                let cell = (*array, self.number(object)?, Some(self.number(offset)?));
                let value = self.value(expr)?;
                self.state.cells.insert(cell, value);
            }
            Instruction::Refill(array, object, with @ (Refill::Zero | Refill::Uninitialised)) => {
                let object = self.number(object)?;
                self.state.cells.retain(|cell, _| (cell.0, cell.1) != (*array, object));
                if matches!(with, Refill::Zero) {
                    self.state.cells.insert((*array, object, None), Value::Known(0));
                }
            }
            Instruction::Unmodelled { writes, .. } => {
                for &variable in writes {
                    let any = self.state.any(program[variable].ty);
                    let value = any.filter(|_| program[variable].array.is_none()).ok_or(LOST)?;
                    self.state.scalars[variable.index()] = value;
                }
            }
            Instruction::Refill(_, _, Refill::CopyOf(..)) | Instruction::Call { .. } => {
                return Err(LOST);
            }
        }
        Ok(())
    }

    fn number(&mut self, expr: &Expr) -> Result<i128, Stop> {
        let value = self.value(expr)?;
        self.split_if_few(expr, value)?.ok_or(LOST)
    }

    /// The value's number; `None` for an unknown that is not worth splitting.
    fn split_if_few(&self, expr: &Expr, value: Value) -> Result<Option<i128>, Stop> {
        match (value, self.state.bounds(value)) {
            (Value::Known(number), _) => Ok(Some(number)),
            (Value::Unknown(place), (low, high)) if is_held(expr) && high - low < FEW_VALUES => {
                Err(self.split_above(place, low))
            }
            (Value::Unknown(_), _) => Ok(None),
        }
    }

    fn split_above(&self, place: usize, number: i128) -> Stop {
        let unknown = &self.state.unknowns[place];
        Stop::Split(
            place,
            Box::new([
                unknown.within(unknown.low, number),
                unknown.within(number + 1, unknown.high),
            ]),
        )
    }

    fn value(&mut self, expr: &Expr) -> Result<Value, Stop> {
        match expr {
            Expr::Const(number) => return Ok(Value::Known(*number)),
            Expr::Var(variable) => {
                return Ok(self.state.settled(self.state.scalars[variable.index()]));
            }
            _ => {}
        }
        let mut values = [Value::Known(0); 2];
        for (value, operand) in values.iter_mut().zip(expr.operands()) {
            *value = self.value(operand)?;
        }
        let [Value::Known(a), Value::Known(b)] = values else {
            return self.of_unknowns(expr, values);
        };
        Ok(Value::Known(match *expr {
            Expr::Arith(op, ty, overflow, _) => {
                op.apply(ty, overflow, a, b).ok_or(Stop::End(End::Undefined))?
            }
            Expr::Compare(op, ty, _) => op.apply(ty, a, b).into(),
            Expr::Cast(ty, _) => ty.wrap_word(a),
            Expr::Float(op, _) => op.apply(a, b),
            Expr::Const(_) | Expr::Var(_) => a,
        }))
    }

    fn of_unknowns(&mut self, expr: &Expr, [a, b]: [Value; 2]) -> Result<Value, Stop> {
        let (low, high) = self.state.bounds(a);
        match (expr, expr.operands()) {
            (Expr::Cast(ty, _), _)
                if base::numbers::Range::new(low, high).fits(*ty) && ty.bits < 128 =>
            {
                return Ok(a);
            }
            (Expr::Compare(op, ty, _), [left, right]) if ty.bits < 128 => match (a, b) {
                (Value::Unknown(place), Value::Known(number)) if is_held(left) => {
                    return self.compared(*op, place, number, false);
                }
                (Value::Known(number), Value::Unknown(place)) if is_held(right) => {
                    return self.compared(*op, place, number, true);
                }
                _ => {}
            },
            _ => {}
        }
        for (operand, value) in expr.operands().iter().zip([a, b]) {
            self.split_if_few(operand, value)?;
        }
        if let Expr::Arith(op, ty, overflow, _) = *expr
            && let Some((low, high)) =
                interval(op, ty, overflow, [a, b].map(|it| self.state.bounds(it)))
        {
            return if low <= high {
                Ok(self.state.between(low, high))
            } else {
                Err(Stop::End(End::Undefined))
            };
        }
        let ty = match *expr {
            Expr::Arith(_, _, Overflow::Tested, _) | Expr::Compare(..) => IntType::BOOL,
            Expr::Arith(_, ty, ..) | Expr::Cast(ty, _) => ty,
            Expr::Float(op, _) => op.result(),
            Expr::Const(_) | Expr::Var(_) => return Ok(a),
        };
        self.state.any(ty).ok_or(LOST)
    }

    /// `unknown op number`, or the other way round.
    fn compared(
        &self,
        op: Compare,
        place: usize,
        number: i128,
        is_mirrored: bool,
    ) -> Result<Value, Stop> {
        let unknown = &self.state.unknowns[place];
        let (last_below, holds_below) = match (op, is_mirrored) {
            (Compare::Equal | Compare::NotEqual, _) if unknown.has(number) => {
                return Err(Stop::Split(
                    place,
                    Box::new([unknown.within(number, number), unknown.without(number)]),
                ));
            }
            (Compare::Equal | Compare::NotEqual, _) => {
                return Ok(Value::Known((op == Compare::NotEqual).into()));
            }
            (Compare::Less, false) | (Compare::AtMost, true) => {
                (number.saturating_sub(1), !is_mirrored)
            }
            (Compare::Less, true) | (Compare::AtMost, false) => (number, !is_mirrored),
        };
        if (unknown.low..unknown.high).contains(&last_below) {
            return Err(self.split_above(place, last_below));
        }
        Ok(Value::Known(((unknown.high <= last_below) == holds_below).into()))
    }
}

/// Whether the expression has the same unknown when it is evaluated again.
fn is_held(expr: &Expr) -> bool {
    matches!(expr, Expr::Var(_))
}

/// The least and the greatest result that is defined, where that is easily told.
fn interval(
    op: Arith,
    ty: IntType,
    overflow: Overflow,
    operands: [(i128, i128); 2],
) -> Option<(i128, i128)> {
    let op = match op {
        Arith::Add => Op::Add,
        Arith::Sub => Op::Sub,
        Arith::Mul => Op::Mul,
        Arith::Div => Op::Div,
        Arith::Rem => Op::Rem,
        Arith::And => Op::And,
        Arith::Or | Arith::Xor | Arith::Shl | Arith::Shr => return None,
    };
    let [a, b] = operands.map(|(low, high)| Bounds { low: low.into(), high: high.into() });
    let (exact, (least, greatest)) = (Bounds::of(op, &[&a, &b]), Range::of_type(ty).bounds()?);
    let (low, high) = (small(&exact.low)?, small(&exact.high)?);
    match overflow {
        Overflow::Undefined => Some((low.max(least), high.min(greatest))),
        Overflow::Impossible if exact.fits(IntType::signed(120)) => Some((low, high)),
        Overflow::Wraps if exact.fits(ty) => Some((low, high)),
        Overflow::Wraps | Overflow::Impossible | Overflow::Tested => None,
    }
}
