//! Runs a program on an input. It shares no code with the symbolic engines beyond the flowgraph,
//! which is what makes a run a confirmation of their candidates.

use super::bytecode::{Code, Fork, Operands};
use super::storage::{Array, Supply};
use super::{Flowgraph, Input, LoopId, NodeId, SourceId, SourceKind, TargetId, Undefined, VarId};
use base::{Budget, Work, burn};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Halted,
    /// At a target that it was asked to stop at.
    Target(TargetId),
    Undefined(NodeId, Undefined),
    /// At a construct that is not modelled.
    Unmodelled(NodeId),
    /// Out of steps, time or memory.
    TooLong,
}

#[derive(Clone, Debug)]
pub struct Run {
    pub end: End,
    /// Loop iterations and calls.
    pub steps: u64,
    /// The targets passed, each once, in order.
    pub reached: Vec<TargetId>,
    pub read_input: bool,
    /// Whether it may have read a cell that it did not write.
    pub read_memory: bool,
    /// Whether it may have read an uninitialised value.
    pub read_uninitialised: bool,
}

type Observer<'a> = &'a mut dyn FnMut(LoopId, &[i128]);

/// An interpreter for one program, which can be used for many runs.
pub struct Machine<'a> {
    graph: &'a Flowgraph,
    registers: Vec<i128>,
    arrays: Vec<Array>,
    parameters: Vec<i64>,
    /// For each target, whether a run ends there.
    pub stop_at: Vec<bool>,
    /// How often the last run left each branch by its first and by its second successor.
    pub branch_counts: Vec<[u64; 2]>,
    /// How many values the last run read from each source.
    pub positions: Vec<u64>,
    /// When present, takes the inputs of a run in the order that it reads them.
    pub log: Option<Vec<(SourceId, i64)>>,
    /// When present, takes the operands of the first tests for equality that fail.
    pub comparisons: Option<Vec<(i128, i128)>>,
    /// When present, takes for each branch the least distance between its operands.
    pub gaps: Option<Vec<u64>>,
    /// A hash of the differences between the operands of all tests, while there are `gaps`.
    digest: u64,
}

const MOST_CELLS: u64 = 60_000_000;
const MOST_LOGGED: usize = 40_000_000;
const MOST_SAVED: usize = 20_000_000;
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
const MOST_COMPARISONS: usize = 512;

impl<'a> Machine<'a> {
    pub fn new(graph: &'a Flowgraph) -> Self {
        let program = &graph.program;
        Self {
            graph,
            registers: Vec::new(),
            arrays: graph
                .bytecode
                .arrays
                .iter()
                .filter_map(|&id| Array::new(program, id))
                .collect(),
            parameters: program.interface.input_arrays().map(|array| array.object).collect(),
            stop_at: vec![false; program.targets.len()],
            branch_counts: vec![[0; 2]; program.nodes.len()],
            positions: vec![0; program.sources.len()],
            log: None,
            comparisons: None,
            gaps: None,
            digest: 0,
        }
    }

    pub fn run(&mut self, input: &Input, steps: u64, budget: &Budget) -> Run {
        self.observe(input, steps, budget, None)
    }

    /// As [`Self::run`], with a number that tells apart runs whose tests compared other values.
    pub fn digest(&mut self, input: &Input, steps: u64, budget: &Budget) -> (Run, u64) {
        let gaps = self.gaps.replace(vec![0; self.graph.program.nodes.len()]);
        self.digest = 0;
        let run = self.run(input, steps, budget);
        self.gaps = gaps;
        (run, self.digest)
    }

    /// As [`Self::run`]; the observer sees the scalars, by their numbers, at each loop head.
    pub fn observe(
        &mut self,
        input: &Input,
        steps: u64,
        budget: &Budget,
        observer: Option<Observer>,
    ) -> Run {
        self.registers.clone_from(&self.graph.bytecode.registers);
        for array in &mut self.arrays {
            array.clear();
        }
        burn(Work::BytecodeReset, (self.branch_counts.len() + self.registers.len()) as u64 + 200);
        self.branch_counts.fill([0; 2]);
        self.positions.fill(0);
        if let Some(log) = &mut self.log {
            log.clear();
        }
        if let Some(comparisons) = &mut self.comparisons {
            comparisons.clear();
        }
        let mut run = Run {
            end: End::TooLong,
            steps: 0,
            reached: Vec::new(),
            read_input: false,
            read_memory: false,
            read_uninitialised: false,
        };
        let parameters = self.parameters.clone();
        let mut supply = Supply {
            input,
            parameters: &parameters,
            room: MOST_CELLS.min(steps.saturating_mul(64).saturating_add(4_000_000)),
            used_input: false,
            used_junk: false,
        };
        let mut unpaid = 0;
        let end = self.execute(&mut run, &mut supply, (steps, budget), &mut unpaid, observer);
        burn(Work::Bytecode, unpaid);
        run.end = end.unwrap_or(End::TooLong);
        let read = |junk: bool| {
            self.graph.program.sources.iter().zip(&self.positions).any(|(source, &count)| {
                count > 0 && (source.kind == SourceKind::Uninitialised) == junk
            })
        };
        run.read_memory = supply.used_input || supply.used_junk;
        run.read_input = supply.used_input || read(false);
        run.read_uninitialised = supply.used_junk || read(true);
        run
    }

    /// How many cells of an object the last run touched.
    pub fn extent(&self, array: VarId, object: i64) -> u64 {
        let place = self.graph.bytecode.arrays.iter().position(|&id| id == array);
        place.map_or(0, |place| self.arrays[place].extent(object))
    }

    /// `unpaid` counts the instructions whose fuel is yet to be burnt.
    fn execute(
        &mut self,
        run: &mut Run,
        supply: &mut Supply,
        (steps, budget): (u64, &Budget),
        unpaid: &mut u64,
        mut observer: Option<Observer>,
    ) -> Option<End> {
        let (program, bytecode) = (&self.graph.program, &self.graph.bytecode);
        let registers = &mut self.registers[..];
        let mut passed = vec![false; program.targets.len()];
        let mut frames = Vec::<(usize, u32)>::new();
        let mut saved = Vec::<i128>::new();
        let mut next = bytecode.starts[program.start.index()] as usize;
        macro_rules! at {
            ($register:expr) => {
                registers[$register as usize]
            };
        }
        macro_rules! undefined {
            ($kind:expr) => {
                return Some(End::Undefined(bytecode.nodes[next - 1], $kind))
            };
        }
        macro_rules! checked_int {
            ($operands:expr, $method:ident) => {
                match (at!($operands.a) as i32).$method(at!($operands.b) as i32) {
                    Some(value) => at!($operands.to) = value.into(),
                    None => undefined!(Undefined::Overflow),
                }
            };
        }
        macro_rules! count_step {
            () => {
                run.steps += 1;
                if run.steps > steps {
                    return None;
                } else if run.steps & 0xFFF == 0 {
                    burn(Work::Bytecode, std::mem::take(unpaid));
                    if budget.is_spent() {
                        return None;
                    }
                }
            };
        }
        let mut take = |fork: Fork, a: i128, b: i128, holds: bool| {
            if let Some(gaps) = &mut self.gaps {
                let gap = &mut gaps[fork.node.index()];
                *gap = u64::try_from(a.abs_diff(b)).unwrap_or(u64::MAX).min(*gap);
                let difference = a.wrapping_sub(b) as u64;
                self.digest = (self.digest.rotate_left(5) ^ difference).wrapping_mul(MIXER);
            }
            let to = if holds { fork.then } else { fork.otherwise };
            self.branch_counts[fork.node.index()][usize::from(holds == fork.swapped)] += 1;
            to as usize
        };
        loop {
            next += 1;
            *unpaid += 1;
            match bytecode.code[next - 1] {
                Code::Move(Operands { to, a, .. }) => at!(to) = at!(a),
                Code::Cast(Operands { to, a, .. }, ty) => at!(to) = ty.wrap_word(at!(a)),
                Code::AddInt(operands) => checked_int!(operands, checked_add),
                Code::SubInt(operands) => checked_int!(operands, checked_sub),
                Code::MulInt(operands) => checked_int!(operands, checked_mul),
                Code::AddWrapping(Operands { to, a, b }, ty) => {
                    at!(to) = ty.wrap_word((at!(a) as i64).wrapping_add(at!(b) as i64).into())
                }
                Code::SubWrapping(Operands { to, a, b }, ty) => {
                    at!(to) = ty.wrap_word((at!(a) as i64).wrapping_sub(at!(b) as i64).into())
                }
                Code::MulWrapping(Operands { to, a, b }, ty) => {
                    at!(to) = ty.wrap_word((at!(a) as i64).wrapping_mul(at!(b) as i64).into())
                }
                Code::Arith(Operands { to, a, b }, op, ty, overflow) => {
                    match op.apply(ty, overflow, at!(a), at!(b)) {
                        Some(value) => at!(to) = value,
                        None => undefined!(Undefined::Overflow),
                    }
                }
                Code::Compare(Operands { to, a, b }, op, ty) => {
                    at!(to) = op.apply(ty, at!(a), at!(b)).into()
                }
                Code::Float(Operands { to, a, b }, op) => at!(to) = op.apply(at!(a), at!(b)),
                Code::Load(Operands { to, a, b }, array) => {
                    at!(to) = self.arrays[array as usize].load(at!(a), at!(b), supply)?
                }
                Code::Store(Operands { to, a, b }, array) => {
                    self.arrays[array as usize].store(at!(a), at!(b), at!(to), supply)?
                }
                Code::Reset { array, object, zeroed } => {
                    self.arrays[array as usize].reset(at!(object), zeroed, supply)
                }
                Code::Copy(Operands { to, a, b }, array) => {
                    self.arrays[array as usize].copy(at!(to), at!(a), at!(b), supply)?
                }
                Code::Input(to, source) => {
                    let position = &mut self.positions[source.index()];
                    at!(to) = supply.input.value(program, source, *position);
                    *position += 1;
                    if let Some(log) = &mut self.log {
                        (log.len() < MOST_LOGGED).then(|| log.push((source, at!(to) as i64)))?;
                    }
                }
                Code::Require(Operands { a, b, .. }, op, kind) => {
                    if !op.apply(base::numbers::IntType::I64, at!(a), at!(b)) {
                        undefined!(kind);
                    }
                }
                Code::IfLess(fork) => {
                    let (a, b) = (at!(fork.a), at!(fork.b));
                    next = take(fork, a, b, a < b);
                }
                Code::IfEqual(fork) => {
                    let (a, b) = (at!(fork.a), at!(fork.b));
                    match &mut self.comparisons {
                        Some(failed) if a != b && failed.len() < MOST_COMPARISONS => {
                            failed.push((a, b))
                        }
                        _ => {}
                    }
                    next = take(fork, a, b, a == b);
                }
                Code::Jump(to) => next = to as usize,
                Code::Head(id) => {
                    count_step!();
                    if let Some(observer) = &mut observer {
                        observer(id, registers);
                    }
                }
                Code::Target(target) => {
                    if !std::mem::replace(&mut passed[target.index()], true) {
                        run.reached.push(target);
                    }
                    if self.stop_at[target.index()] {
                        return Some(End::Target(target));
                    }
                }
                Code::Call(number) => {
                    count_step!();
                    let call = &bytecode.calls[number as usize];
                    saved.extend(
                        bytecode.locals[call.function.index()]
                            .iter()
                            .map(|local| at!(local.index())),
                    );
                    let passing = saved.len();
                    saved.extend(call.arguments.iter().map(|&argument| at!(argument)));
                    for (parameter, value) in
                        program[call.function].parameters.iter().zip(saved.drain(passing..))
                    {
                        at!(parameter.index()) = value;
                    }
                    (saved.len() + frames.len() < MOST_SAVED)
                        .then(|| frames.push((next, number)))?;
                    next = bytecode.starts[program[call.function].entry.index()] as usize;
                }
                Code::Return(function) => {
                    let (resume, number) = frames.pop()?;
                    let locals = &bytecode.locals[function.index()];
                    let base = saved.len() - locals.len();
                    saved
                        .extend(program[function].results.iter().map(|result| at!(result.index())));
                    let restored = locals.iter().chain(&bytecode.calls[number as usize].results);
                    for (variable, value) in restored.zip(saved.drain(base..)) {
                        at!(variable.index()) = value;
                    }
                    next = resume;
                }
                Code::Halt => return Some(End::Halted),
                Code::Unmodelled | Code::Escape => {
                    return Some(End::Unmodelled(bytecode.nodes[next - 1]));
                }
            }
        }
    }
}
