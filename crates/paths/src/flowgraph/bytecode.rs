//! The flowgraph compiled for the interpreter: three-address code over registers. A variable's
//! register is its own number; constants and intermediate results follow.

use super::{
    Arith, Compare, Expr, FloatOp, FunctionId, Instruction, LoopId, Loops, NodeId, Overflow,
    Program, Refill, SourceId, Step, TargetId, Undefined, VarId,
};
use base::numbers::IntType;
use rustc_hash::FxHashMap;

pub type Register = u32;

#[derive(Clone, Copy)]
pub struct Operands {
    pub to: Register,
    pub a: Register,
    pub b: Register,
}

#[derive(Clone, Copy)]
pub struct Fork {
    pub a: Register,
    pub b: Register,
    pub then: u32,
    pub otherwise: u32,
    pub node: NodeId,
    /// Whether `then` is the branch's second successor.
    pub swapped: bool,
}

#[derive(Clone, Copy)]
pub enum Code {
    Move(Operands),
    Cast(Operands, IntType),
    /// Exact, and then checked against 32 signed bits: the common case of C's `int`.
    AddInt(Operands),
    SubInt(Operands),
    MulInt(Operands),
    /// Wrapped to at most 64 bits.
    AddWrapping(Operands, IntType),
    SubWrapping(Operands, IntType),
    MulWrapping(Operands, IntType),
    Arith(Operands, Arith, IntType, Overflow),
    Compare(Operands, Compare, IntType),
    Float(Operands, FloatOp),
    /// `to` takes the cell at object `a` and offset `b`.
    Load(Operands, u32),
    /// The cell at object `a` and offset `b` takes `to`.
    Store(Operands, u32),
    Reset {
        array: u32,
        object: Register,
        zeroed: bool,
    },
    /// Object `to` takes the cells of object `a` below offset `b`.
    Copy(Operands, u32),
    Input(Register, SourceId),
    Require(Operands, Compare, Undefined),
    IfLess(Fork),
    IfEqual(Fork),
    Jump(u32),
    Head(LoopId),
    Target(TargetId),
    Unmodelled,
    Call(u32),
    Return(FunctionId),
    Halt,
    Escape,
}

pub struct CallSite {
    pub function: FunctionId,
    pub arguments: Vec<Register>,
    pub results: Vec<VarId>,
}

#[derive(Default)]
pub struct Bytecode {
    pub(super) code: Vec<Code>,
    /// The node that each code came from.
    pub(super) nodes: Vec<NodeId>,
    /// Where each node's code starts.
    pub(super) starts: Vec<u32>,
    /// The registers as a run finds them.
    pub(super) registers: Vec<i128>,
    pub(super) arrays: Vec<VarId>,
    pub(super) calls: Vec<CallSite>,
    /// The variables that a call of each function saves and restores.
    pub(super) locals: Vec<Vec<VarId>>,
    constants: FxHashMap<i128, Register>,
    array_numbers: FxHashMap<VarId, u32>,
    /// Registers for intermediate results, and how many of them the current node has taken.
    scratch: (Vec<Register>, usize),
}

impl Bytecode {
    pub fn compile(program: &Program, loops: &Loops) -> Self {
        let mut compiled = Self {
            registers: vec![0; program.variables.len()],
            locals: program.locals(),
            ..Self::default()
        };
        for node in program.node_ids() {
            compiled.starts.push(compiled.code.len() as u32);
            compiled.scratch.1 = 0;
            compiled.code.extend(loops.headed_by(node).map(Code::Head));
            compiled.step(node, &program[node].step);
            compiled.nodes.resize(compiled.code.len(), node);
        }
        for code in &mut compiled.code {
            let start = |node: &mut u32| *node = compiled.starts[*node as usize];
            match code {
                Code::Jump(to) => start(to),
                Code::IfLess(fork) | Code::IfEqual(fork) => {
                    start(&mut fork.then);
                    start(&mut fork.otherwise);
                }
                _ => {}
            }
        }
        compiled
    }

    /// The constants that the program mentions, in ascending order.
    pub fn constants(&self) -> Vec<i128> {
        let mut constants: Vec<_> = self.constants.keys().copied().collect();
        constants.sort_unstable();
        constants
    }

    fn step(&mut self, node: NodeId, step: &Step) {
        let code = match step {
            Step::Do(instruction, next) => {
                self.instruction(instruction);
                if next.index() == node.index() + 1 {
                    return;
                }
                Code::Jump(next.index() as u32)
            }
            Step::Branch(condition, then, otherwise) => {
                let (op, Operands { a, b, .. }) = self.condition(condition);
                let fork = Fork {
                    a,
                    b,
                    then: then.index() as u32,
                    otherwise: otherwise.index() as u32,
                    node,
                    swapped: false,
                };
                let swapped =
                    Fork { then: fork.otherwise, otherwise: fork.then, swapped: true, ..fork };
                match op {
                    Compare::Less => Code::IfLess(fork),
                    Compare::AtMost => Code::IfLess(Fork { a: b, b: a, ..swapped }),
                    Compare::Equal => Code::IfEqual(fork),
                    Compare::NotEqual => Code::IfEqual(swapped),
                }
            }
            Step::Return(function) => Code::Return(*function),
            Step::Halt => Code::Halt,
            Step::Escape(_) => Code::Escape,
        };
        self.code.push(code);
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let code = match instruction {
            Instruction::Skip | Instruction::Start => return,
            Instruction::Target(target) => Code::Target(*target),
            Instruction::Assign(variable, value) => {
                return self.compute(value, variable.index() as Register);
            }
            Instruction::Load(variable, array, index) => {
                Code::Load(self.operands(variable.index() as Register, index), self.array(*array))
            }
            Instruction::Store(array, index, value) => {
                let value = self.value(value);
                Code::Store(self.operands(value, index), self.array(*array))
            }
            Instruction::Refill(array, to, Refill::CopyOf(from, end)) => Code::Copy(
                Operands { to: self.value(to), a: self.value(from), b: self.value(end) },
                self.array(*array),
            ),
            Instruction::Refill(array, object, with) => Code::Reset {
                array: self.array(*array),
                object: self.value(object),
                zeroed: matches!(with, Refill::Zero),
            },
            Instruction::Input(variable, source) => {
                Code::Input(variable.index() as Register, *source)
            }
            Instruction::Require(Expr::Arith(Arith::And, IntType::BOOL, _, both), kind) => {
                for part in both.iter() {
                    self.instruction(&Instruction::Require(part.clone(), *kind));
                }
                return;
            }
            Instruction::Require(condition, kind) => {
                let (op, operands) = self.condition(condition);
                Code::Require(operands, op, *kind)
            }
            Instruction::Unmodelled { .. } => Code::Unmodelled,
            Instruction::Call { function, arguments, results } => {
                let arguments = arguments.iter().map(|argument| self.value(argument)).collect();
                self.calls.push(CallSite {
                    function: *function,
                    arguments,
                    results: results.clone(),
                });
                Code::Call(self.calls.len() as u32 - 1)
            }
        };
        self.code.push(code);
    }

    fn condition(&mut self, condition: &Expr) -> (Compare, Operands) {
        match condition {
            Expr::Compare(op, ty, operands) if ty.bits < 128 => {
                (*op, self.operands(0, &operands[..]))
            }
            _ => (
                Compare::NotEqual,
                Operands { to: 0, a: self.value(condition), b: self.value(&Expr::Const(0)) },
            ),
        }
    }

    fn operands(&mut self, to: Register, operands: &[Expr]) -> Operands {
        let a = self.value(&operands[0]);
        Operands { to, a, b: operands.get(1).map_or(a, |second| self.value(second)) }
    }

    fn value(&mut self, expr: &Expr) -> Register {
        let registers = &mut self.registers;
        let mut fresh = |value| {
            registers.push(value);
            registers.len() as Register - 1
        };
        match *expr {
            Expr::Var(variable) => variable.index() as Register,
            Expr::Const(value) => *self.constants.entry(value).or_insert_with(|| fresh(value)),
            _ => {
                let (pool, taken) = &mut self.scratch;
                if *taken == pool.len() {
                    pool.push(fresh(0));
                }
                let register = pool[*taken];
                *taken += 1;
                self.compute(expr, register);
                register
            }
        }
    }

    fn compute(&mut self, expr: &Expr, to: Register) {
        let operands = self.operands(
            to,
            if expr.operands().is_empty() { std::slice::from_ref(expr) } else { expr.operands() },
        );
        self.code.push(match *expr {
            Expr::Const(_) | Expr::Var(_) => Code::Move(operands),
            Expr::Cast(ty, _) => Code::Cast(operands, ty),
            Expr::Compare(op, ty, _) => Code::Compare(operands, op, ty),
            Expr::Float(op, _) => Code::Float(operands, op),
            Expr::Arith(op, ty, overflow, _) => {
                let is_int = ty == IntType::INT && overflow == Overflow::Undefined;
                let wraps =
                    ty.bits <= 64 && matches!(overflow, Overflow::Wraps | Overflow::Impossible);
                match op {
                    Arith::Add if is_int => Code::AddInt(operands),
                    Arith::Sub if is_int => Code::SubInt(operands),
                    Arith::Mul if is_int => Code::MulInt(operands),
                    Arith::Add if wraps => Code::AddWrapping(operands, ty),
                    Arith::Sub if wraps => Code::SubWrapping(operands, ty),
                    Arith::Mul if wraps => Code::MulWrapping(operands, ty),
                    _ => Code::Arith(operands, op, ty, overflow),
                }
            }
        });
    }

    fn array(&mut self, variable: VarId) -> u32 {
        *self.array_numbers.entry(variable).or_insert_with(|| {
            self.arrays.push(variable);
            self.arrays.len() as u32 - 1
        })
    }
}
