//! Runs the program with small inputs, and with small numbers for the large ones that bound its
//! indices. That is another program, but it serves to tell which guesses are worth a proof.

use super::Place;
use crate::flowgraph::{
    Expr, Flowgraph, FunctionId, Initial, Instruction, NodeId, Refill, SourceKind, Step, VarId,
};
use base::{Budget, Work, burn};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const RUNS: u64 = 600;
const STEPS: u32 = 40_000;
const DEEPEST_CALL: u32 = 60;
const SAMPLES_OF_A_PLACE: usize = 90;
/// A larger constant is a round size, or lies within this of one.
const SMALL: i128 = 12;
/// Each allocation is tested against at least this. If that were shrunk, no array would have two cells.
const ADDRESS_SPACE: i128 = 1 << 31;

#[derive(Clone)]
pub struct Sample {
    pub scalars: Vec<i128>,
    /// The scalars as the current function was entered.
    pub before: Vec<i128>,
    pub cells: FxHashMap<(VarId, i128, i128), i128>,
    zeroed: FxHashSet<(VarId, i128)>,
    seed: u64,
    is_scrambled: bool,
    /// The round sizes in ascending order. The first is taken for `least`, and each next for one more.
    sizes: Rc<[i128]>,
    least: i128,
}

pub struct Miniature<'a> {
    graph: &'a Flowgraph,
    /// The variables that offsets are computed from, or compared with.
    pub indices: FxHashSet<VarId>,
    /// What the other variables are compared with.
    values: Vec<i128>,
    pub samples: FxHashMap<Place, Vec<Sample>>,
    visits: FxHashMap<Place, usize>,
    state: Sample,
    random: fastrand::Rng,
    steps: u32,
}

impl Sample {
    pub fn cell(&self, graph: &Flowgraph, array: VarId, [object, offset]: [i128; 2]) -> i128 {
        if let Some(&value) = self.cells.get(&(array, object, offset)) {
            return value;
        }
        let initial = graph.program[array].array.map(|shape| shape.initial);
        let mixed =
            self.seed << 48 ^ (array.index() as u64) << 40 ^ (object * 8191 + offset) as u64;
        let junk = fastrand::Rng::with_seed(mixed).i128(self.values());
        match initial {
            _ if self.is_scrambled && junk % 4 == 0 => 0,
            _ if self.is_scrambled => junk,
            _ if self.zeroed.contains(&(array, object)) => 0,
            Some(Initial::Arbitrary) => graph.program[array].ty.wrap_word(junk),
            Some(Initial::Pointer) => -1,
            Some(Initial::Zero) | None => 0,
        }
    }

    /// In some runs values often agree, and in the others they seldom do.
    fn values(&self) -> std::ops::Range<i128> {
        match self.seed % 5 {
            0 | 1 => -1..2,
            2 => -4..9,
            _ => -900..900,
        }
    }

    /// The same, with anything in each cell.
    pub fn scrambled(&self, seed: u64) -> Self {
        let (scalars, before, sizes) =
            (self.scalars.clone(), self.before.clone(), self.sizes.clone());
        let (cells, zeroed) = Default::default();
        Self { scalars, before, cells, zeroed, seed, is_scrambled: true, sizes, least: self.least }
    }

    pub fn shrunk(&self, constant: i128) -> i128 {
        let is_near = |size: &i128| constant.saturating_abs().abs_diff(*size) < SMALL as u128 / 2;
        match self.sizes.iter().position(is_near) {
            Some(rank) => {
                let small = self.least + (rank as i128).min(3);
                constant + constant.signum() * (small - self.sizes[rank])
            }
            None => constant,
        }
    }
}

impl<'a> Miniature<'a> {
    pub fn run(graph: &'a Flowgraph, budget: &Budget) -> Self {
        let indices = index_variables(graph);
        let mut sizes = Vec::new();
        let mut values = vec![0];
        for node in &graph.program.nodes {
            let constants = if has_sizes(&node.step, &indices) { &mut sizes } else { &mut values };
            for expr in node.step.expressions() {
                constants.extend(bounding_constants(expr));
            }
        }
        sizes.retain(|&size| SMALL < size && size < ADDRESS_SPACE - SMALL);
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        sizes.dedup_by(|lesser, greater| *greater - *lesser < SMALL / 2);
        sizes.reverse();
        let first = Sample {
            scalars: vec![0; graph.program.variables.len()],
            before: vec![0; graph.program.variables.len()],
            cells: FxHashMap::default(),
            zeroed: FxHashSet::default(),
            seed: 0,
            is_scrambled: false,
            sizes: sizes.into(),
            least: 0,
        };
        let mut miniature = Self {
            graph,
            indices,
            values,
            samples: FxHashMap::default(),
            visits: FxHashMap::default(),
            state: first.clone(),
            random: fastrand::Rng::with_seed(5),
            steps: 0,
        };
        let depth = |id| std::iter::successors(Some(id), |&id| graph.loops[id].parent).count();
        let is_deep = graph.loops.ids().any(|id| depth(id) > 2);
        for seed in (0..RUNS).take_while(|_| !budget.is_spent()) {
            let least = if is_deep { 2 + seed % 2 } else { 3 + seed % 4 };
            miniature.state = Sample { seed, least: least.into(), ..first.clone() };
            miniature.steps = 0;
            miniature.execute(graph.program.start, 0);
        }
        miniature
    }

    /// `None` unless it comes to a return.
    fn execute(&mut self, mut node: NodeId, depth: u32) -> Option<()> {
        loop {
            self.steps += 1;
            burn(Work::MiniatureNode, 1);
            if self.steps > STEPS || depth > DEEPEST_CALL {
                return None;
            } else if let Some(id) = self.graph.loops.headed_by(node) {
                self.keep(Place::Head(id));
            }
            let step = &self.graph.program[node].step;
            let shrinks = has_sizes(step, &self.indices);
            node = match step {
                Step::Branch(test, then, otherwise) => {
                    if self.value(test, shrinks)? != 0 {
                        *then
                    } else {
                        *otherwise
                    }
                }
                Step::Do(instruction, next) => {
                    self.apply(instruction, shrinks, depth)?;
                    *next
                }
                Step::Return(_) => return Some(()),
                Step::Halt | Step::Escape(_) => return None,
            };
        }
    }

    fn apply(&mut self, instruction: &Instruction, shrinks: bool, depth: u32) -> Option<()> {
        let (variable, value) = match instruction {
            Instruction::Assign(variable, expr) => (variable, self.value(expr, shrinks)?),
            Instruction::Load(variable, array, index) => {
                (variable, self.state.cell(self.graph, *array, self.index(index)?))
            }
            Instruction::Input(variable, source) => {
                let source = &self.graph.program[*source];
                let value =
                    if source.kind == SourceKind::Unusual { 0 } else { self.input(*variable) };
                (variable, source.ty.bits().wrap_word(value))
            }
            Instruction::Store(array, index, expr) => {
                let ([object, offset], value) = (self.index(index)?, self.value(expr, false)?);
                self.state.cells.insert((*array, object, offset), value);
                return Some(());
            }
            Instruction::Refill(array, object, with) => {
                let object = self.value(object, false)?;
                self.state
                    .cells
                    .retain(|&(its, its_object, _), _| (its, its_object) != (*array, object));
                self.state.zeroed.extend(matches!(with, Refill::Zero).then_some((*array, object)));
                return Some(());
            }
            Instruction::Require(test, _) => return (self.value(test, false)? != 0).then_some(()),
            Instruction::Call { function, arguments, results } => {
                return self.call(*function, arguments, results, depth);
            }
            Instruction::Skip
            | Instruction::Start
            | Instruction::Target(_)
            | Instruction::Unmodelled { .. } => return Some(()),
        };
        self.state.scalars[variable.index()] = value;
        Some(())
    }

    fn call(
        &mut self,
        id: FunctionId,
        arguments: &[Expr],
        results: &[VarId],
        depth: u32,
    ) -> Option<()> {
        let program = &self.graph.program;
        let caller = self.state.scalars.clone();
        let values: Vec<_> =
            arguments.iter().map(|it| self.value(it, false)).collect::<Option<_>>()?;
        for (parameter, value) in program[id].parameters.iter().zip(values) {
            self.state.scalars[parameter.index()] = value;
        }
        let outer = std::mem::replace(&mut self.state.before, self.state.scalars.clone());
        self.keep(Place::Entry(id));
        self.execute(program[id].entry, depth + 1)?;
        self.keep(Place::Return(id));
        self.state.before = outer;
        let callee = self.state.scalars.clone();
        for local in program.variable_ids().filter(|&it| program[it].owner == Some(id)) {
            self.state.scalars[local.index()] = caller[local.index()];
        }
        for (to, from) in results.iter().zip(&program[id].results) {
            self.state.scalars[to.index()] = callee[from.index()];
        }
        Some(())
    }

    fn input(&mut self, variable: VarId) -> i128 {
        let is_index = self.indices.contains(&variable);
        match self.random.u8(..12) {
            0 => 0,
            1..=3 | 8.. if !is_index => self.random.i128(self.state.values()),
            4 if !is_index => {
                let value = self.values[self.random.usize(..self.values.len())];
                value.saturating_add(self.random.i128(-1..2))
            }
            5..=7 => self.random.i128(0..4),
            _ => self.random.i128(0..9),
        }
    }

    fn index(&self, [object, offset]: &[Expr; 2]) -> Option<[i128; 2]> {
        Some([self.value(object, false)?, self.value(offset, false)?])
    }

    fn value(&self, expr: &Expr, shrinks: bool) -> Option<i128> {
        let shrinks_operands = shrinks && matches!(expr, Expr::Compare(..));
        let operand = |place: usize| match expr.operands().get(place) {
            Some(operand) => self.value(operand, shrinks_operands),
            None => Some(0),
        };
        Some(match *expr {
            Expr::Const(value) if shrinks => self.state.shrunk(value),
            Expr::Const(value) => value,
            Expr::Var(variable) => self.state.scalars[variable.index()],
            Expr::Arith(op, ty, overflow, _) => op.apply(ty, overflow, operand(0)?, operand(1)?)?,
            Expr::Compare(op, ty, _) => op.apply(ty, operand(0)?, operand(1)?).into(),
            Expr::Cast(ty, _) => ty.wrap_word(operand(0)?),
            Expr::Float(op, _) => op.apply(operand(0)?, operand(1)?),
        })
    }

    /// Each visit is as likely to stay as any other.
    fn keep(&mut self, place: Place) {
        let visits = self.visits.entry(place).or_default();
        let samples = self.samples.entry(place).or_default();
        *visits += 1;
        if samples.len() < SAMPLES_OF_A_PLACE {
            samples.push(self.state.clone());
        } else if let Some(replaced) = samples.get_mut(self.random.usize(..*visits)) {
            *replaced = self.state.clone();
        }
    }
}

/// The constant that the expression is, or those that it compares.
fn bounding_constants(expr: &Expr) -> Vec<i128> {
    match expr {
        Expr::Compare(_, _, operands) => operands.iter().filter_map(Expr::constant).collect(),
        _ => Vec::from_iter(expr.constant()),
    }
}

/// Whether the step sets or tests an index.
fn has_sizes(step: &Step, indices: &FxHashSet<VarId>) -> bool {
    linked(step).iter().any(|variable| indices.contains(variable))
}

/// The variables of which all are indices if one is.
fn linked(step: &Step) -> Vec<VarId> {
    let mut variables = Vec::new();
    match step {
        Step::Do(Instruction::Assign(_, test @ Expr::Compare(..)), _) | Step::Branch(test, ..) => {
            test.add_variables(&mut variables);
        }
        Step::Do(Instruction::Assign(variable, value), _) => {
            variables.push(*variable);
            value.add_variables(&mut variables);
        }
        _ => {}
    }
    variables
}

fn index_variables(graph: &Flowgraph) -> FxHashSet<VarId> {
    let mut pending = Vec::new();
    let mut loaded = FxHashSet::default();
    for (_, instruction) in graph.program.instructions() {
        if let Instruction::Load(_, _, [_, offset]) | Instruction::Store(_, [_, offset], _) =
            instruction
        {
            offset.add_variables(&mut pending);
        }
        if let Instruction::Load(variable, ..) = instruction {
            loaded.insert(*variable);
        }
    }
    let mut links = FxHashMap::<VarId, Vec<VarId>>::default();
    for node in &graph.program.nodes {
        let variables = linked(&node.step);
        if !variables.iter().any(|variable| loaded.contains(variable)) {
            for &variable in &variables {
                links.entry(variable).or_default().extend(&variables);
            }
        }
    }
    let mut indices = FxHashSet::default();
    while let Some(variable) = pending.pop() {
        indices.insert(variable);
        pending.extend(links.remove(&variable).unwrap_or_default());
    }
    indices
}
