//! One step of the program as a machine: from the start or a loop's head to the next head.
//!
//! The state is the place, and the variables and cells that the targets depend on. A loop whose count
//! is known and small is run within a step. A call changes all that it may write.

use super::array::{Array, Cell, Content};
use super::execution::{Execution, Flows};
use super::latches::{Register, Slot};
use super::names::Names;
use super::plan::{Plan, Rest};
use super::record::Record;
use crate::flowgraph::{Flowgraph, Liveness, NodeId, TargetId, VarId};
use base::numbers::{Int, IntType};
use base::{Budget, Work, burn};
use logic::circuit::{Bounds, Op, Word, Words};
use rustc_hash::{FxHashMap, FxHashSet};

const COUNTED: u32 = 40;
/// Bounds that have grown so often become those of the type.
const MOST_GROWTHS: u32 = 8;

pub struct Transition {
    pub words: Words,
    pub registers: Vec<Register>,
    pub record: Record,
}

impl Transition {
    /// It is built twice: the first tells how few bits each register needs.
    pub fn of(graph: &Flowgraph, targets: &[TargetId], budget: &Budget) -> Option<Self> {
        let slice = Liveness::sliced(&graph.program, targets);
        let plan = Plan {
            targets: targets.to_vec(),
            bound: 0,
            counted: COUNTED,
            long: FxHashSet::default(),
            rest: Rest::Assumed,
            summaries: FxHashMap::default(),
        };
        let mut heads = Vec::new();
        let mut types = None;
        loop {
            let (mut words, mut names) = (Words::default(), Names::default());
            let mut execution =
                Execution::new((graph, &slice), &plan, &mut words, &mut names, budget);
            execution.latches.types = types.clone().unwrap_or_default();
            let registers = execution.one_step(&heads);
            execution.may_go_on().then_some(())?;
            let record = execution.record;
            let transition = Self { words, registers, record };
            if !transition.record.unfinished.is_empty() {
                for &id in &transition.record.unfinished {
                    let around = std::iter::successors(Some(id), |&id| graph.loops[id].parent);
                    heads.extend(around.map(|id| graph.loops[id].head));
                }
                heads.sort_unstable();
                heads.dedup();
                types = None;
            } else if types.is_some() {
                return Some(transition);
            } else {
                types = Some(transition.least_types(budget)?);
            }
        }
    }

    /// By the least fixpoint of the registers' bounds.
    fn least_types(&self, budget: &Budget) -> Option<FxHashMap<Slot, IntType>> {
        let nexts: Vec<_> = self.registers.iter().map(|register| register.next).collect();
        let cone = self.words.cone(&nexts);
        let mut bounds: FxHashMap<_, _> =
            cone.iter().map(|&word| (word, self.words.bounds(word).clone())).collect();
        let latched = || self.registers.iter().filter(|register| register.slot.is_some());
        bounds.extend(latched().map(|register| (register.now, Bounds::exactly(Int::ZERO))));
        let mut changed: FxHashSet<_> = latched().map(|register| register.now).collect();
        let mut growths = FxHashMap::<Word, u32>::default();
        while !changed.is_empty() {
            burn(Work::Interval, cone.len() as u64);
            if budget.is_spent() {
                return None;
            }
            for &word in &cone {
                let operands = self.words.operands(word);
                if operands.iter().any(|operand| changed.contains(operand)) {
                    let new = match self.words.op(word) {
                        // Which NaN the constants give is not fixed.
                        Op::Float(op) => Bounds::of_type(op.result()),
                        op => {
                            Bounds::of(op, &Vec::from_iter(operands.iter().map(|it| &bounds[it])))
                        }
                    };
                    if bounds.insert(word, new.clone()) != Some(new) {
                        changed.insert(word);
                    }
                }
            }
            let joined = |it: &Register| bounds[&it.now].join(&bounds[&it.next]);
            let grown: Vec<_> = latched().map(|register| (register, joined(register))).collect();
            changed.clear();
            for (register, mut new) in grown {
                if new != bounds[&register.now] {
                    let count = growths.entry(register.now).or_default();
                    *count += 1;
                    if *count > MOST_GROWTHS {
                        new = Bounds::of_type(register.ty);
                    }
                    bounds.insert(register.now, new);
                    changed.insert(register.now);
                }
            }
        }
        let least = |it: &Register| Some((it.slot?, bounds[&it.now].least_type(it.ty)));
        Some(self.registers.iter().filter_map(least).collect())
    }
}

impl Execution<'_> {
    pub fn latch(&mut self, variable: VarId, cell: Option<Cell>) -> Word {
        let word = self.words.free(self.type_of((variable, cell)));
        self.latches.slots.insert(word, (variable, cell));
        word
    }

    fn type_of(&self, slot: Slot) -> IntType {
        self.latches.types.get(&slot).copied().unwrap_or(self.graph.program[slot.0].ty)
    }

    /// The place is 0 at the start, then the number of a head, and one more once the program has ended.
    fn one_step(&mut self, heads: &[NodeId]) -> Vec<Register> {
        let program = &self.graph.program;
        let ty = Bounds::exactly((heads.len() + 1).into()).least_type(IntType::I64);
        let place = self.words.free(ty);
        let first = self.first_flow();
        let mut later = first.clone();
        for variable in program.variable_ids() {
            if program[variable].array.is_some() {
                later.arrays.set(variable, Some(Array::of(Content::Latched(variable))));
            } else if heads.iter().any(|&head| self.slice.has(head, variable)) {
                later.scalars.set(variable, self.latch(variable, None));
            }
        }
        let mut onward = Flows::new();
        for (number, &node) in [program.start].iter().chain(heads).enumerate() {
            let mut flow = if number == 0 { first.clone() } else { later.clone() };
            let is_here = self.words.is(place, number);
            if self.assume(is_here, &mut flow).is_some() {
                onward.extend(if number == 0 { vec![(node, flow)] } else { self.step(node, flow) });
            }
        }
        let ends = self.spread(onward, &|node| heads.binary_search(&node).is_ok());
        let mut next = self.words.constant(heads.len() + 1);
        for (head, flow) in &ends {
            let number = self.words.constant(heads.partition_point(|other| other <= head));
            next = self.words.choice(flow.guard.truth(), number, next);
        }
        let place = Register { slot: None, ty, now: place, next };
        if self.record.unfinished.is_empty() { self.registers(place, &ends) } else { Vec::new() }
    }

    /// Those that the arrivals depend on.
    fn registers(&mut self, place: Register, ends: &Flows) -> Vec<Register> {
        let mut pending: Vec<_> = self.record.arrivals.iter().map(|&(_, guard)| guard).collect();
        pending.push(place.next);
        let mut registers = vec![place];
        let mut seen = FxHashSet::default();
        while let Some(word) = pending.pop().filter(|_| self.may_go_on()) {
            if !seen.insert(word) {
                continue;
            }
            pending.extend(self.words.operands(word));
            if let Some(&slot) = self.latches.slots.get(&word) {
                let ty = self.type_of(slot);
                let next = self.next_value(slot, ends);
                let next = self.words.wrap(next, ty);
                registers.push(Register { slot: Some(slot), ty, now: word, next });
                pending.push(next);
            }
        }
        registers
    }

    /// Where it makes no difference, it is zero.
    fn next_value(&mut self, (variable, cell): Slot, ends: &Flows) -> Word {
        let mut next = Word::ZERO;
        for (_, flow) in ends.iter().filter(|(head, _)| self.slice.has(*head, variable)) {
            let value = match cell {
                Some(cell) => self.read_cell(&flow.array(variable), cell),
                None => flow.scalar(variable),
            };
            next = self.words.choice(flow.guard.truth(), value, next);
        }
        next
    }
}
