//! An input that is known to reach a target: the only evidence for *reachable*.

use crate::flowgraph::{
    End, Flowgraph, Input, LoopId, Machine, NodeId, ParameterShape, Run, SourceId, SourceKind,
    Step, TargetId, ValueType,
};
use crate::term::Cells;

#[derive(Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The targets that the execution passes, in order.
    pub reached: Vec<TargetId>,
    /// Lists each value that a source gives, and each input array as far as it is touched or said
    /// to be long. An array that it does not list is not touched.
    pub input: Input,
    /// What functions without a body return and write, in the order that they do.
    pub calls: Cells<(SourceId, i64)>,
    pub confirmed_by: Confirmation,
    /// Whether some test on the way depends on what uninitialised memory holds.
    pub needs_uninitialised: bool,
    /// Whether the target was seen to be missed when that holds other values.
    pub is_fragile: bool,
    /// The source's loops that the execution enters; empty for an exact path.
    pub loops: Vec<LoopCount>,
    /// How often the run left each branch by its first and by its second successor.
    pub branch_counts: Vec<[u64; 2]>,
    /// Keeps other layers from building one.
    pub(super) _evidence: (),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confirmation {
    Run,
    ExactPath,
}

#[derive(Clone, Debug)]
pub struct LoopCount {
    pub id: LoopId,
    /// Over all the times that the loop is entered.
    pub iterations: u64,
    /// The branches that stay within the loop, and how often each went either way.
    pub branches: Vec<(NodeId, [u64; 2])>,
}

impl Witness {
    /// Runs `input` once more, to write down all that it reads.
    pub(super) fn record(
        machine: &mut Machine,
        graph: &Flowgraph,
        input: &Input,
        steps: u64,
        budget: &crate::limits::Budget,
    ) -> (Run, Self) {
        machine.log = Some(Vec::new());
        let mut heads = rustc_hash::FxHashMap::<LoopId, u64>::default();
        let mut recent = (None, 0);
        let run = machine.observe(
            input,
            steps,
            budget,
            Some(&mut |id, _| {
                if recent.0 != Some(id) {
                    recent
                        .0
                        .into_iter()
                        .for_each(|left| *heads.entry(left).or_default() += recent.1);
                    recent = (Some(id), 0);
                }
                recent.1 += 1;
            }),
        );
        recent.0.into_iter().for_each(|left| *heads.entry(left).or_default() += recent.1);
        let witness = Self {
            reached: run.reached.clone(),
            input: spelled_out(machine, graph, input),
            calls: Cells::compressed(&machine.log.take().unwrap_or_default()),
            confirmed_by: Confirmation::Run,
            needs_uninitialised: false,
            is_fragile: false,
            loops: graph
                .loops
                .ids()
                .filter_map(|id| Some(loop_count(machine, graph, id, *heads.get(&id)?, run.end)))
                .collect(),
            branch_counts: machine.branch_counts.clone(),
            _evidence: (),
        };
        (run, witness)
    }
}

/// What the last run read of `input`, with nothing left to a fill.
pub fn spelled_out(machine: &Machine, graph: &Flowgraph, input: &Input) -> Input {
    /// An array that is said to be longer is listed only this far past what was touched.
    const UNTOUCHED: u64 = 1 << 16;
    let program = &graph.program;
    let mut listed = Input { junk: input.junk, ..Input::default() };
    for (source, &count) in (0..).map(SourceId::new).zip(&machine.positions) {
        let count = count.max(u64::from(program[source].kind == SourceKind::Parameter));
        if count > 0 {
            listed.streams.insert(
                source,
                Cells::compressed(
                    &(0..count).map(|at| input.value(program, source, at)).collect::<Vec<_>>(),
                ),
            );
        }
    }
    for parameter in program.interface.arrays() {
        let ParameterShape::Array { object, element_bytes, ref fields, length } = parameter.shape
        else {
            continue;
        };
        for field in fields {
            let (key, ty) = ((field.array, object), program[field.array].ty);
            if listed.memory.contains_key(&key) {
                continue;
            }
            let (touched, stride) = (
                machine.extent(field.array, object),
                program[field.array].array.map_or(1, |shape| shape.stride),
            );
            let told = length.map_or(0, |source| {
                (input.value(program, source, 0) as u64).saturating_mul(element_bytes) / stride
            });
            let given = input.memory.get(&key);
            let cell = |at| {
                ty.wrap_word(given.and_then(|cells| cells.get(at)).unwrap_or_else(|| {
                    input.fill.value(field.array.index() as u64, at, ValueType::Int(ty))
                }))
            };
            let count = touched.max(told.min(touched + UNTOUCHED));
            listed.memory.extend(
                (count > 0)
                    .then(|| (key, Cells::compressed(&(0..count).map(cell).collect::<Vec<_>>()))),
            );
        }
    }
    for (key, cells) in &input.memory {
        listed.memory.entry(*key).or_insert_with(|| cells.resized(machine.extent(key.0, key.1), 0));
    }
    listed
}

fn loop_count(
    machine: &Machine,
    graph: &Flowgraph,
    id: LoopId,
    arrivals: u64,
    end: End,
) -> LoopCount {
    let (mut left, mut branches) = (0, Vec::new());
    for &node in &graph.loops[id].nodes {
        let (Step::Branch(_, then, otherwise), counts) =
            (&graph.program[node].step, machine.branch_counts[node.index()])
        else {
            continue;
        };
        let leaves = [then, otherwise].map(|&next| !graph.loops.contains(id, next));
        left += (0..2).filter(|&side| leaves[side]).map(|side| counts[side]).sum::<u64>();
        if leaves == [false; 2] && counts != [0; 2] && graph.loops.innermost(node) == Some(id) {
            branches.push((node, counts));
        }
    }
    let mut targets =
        graph.loops[id].nodes.iter().filter_map(|&at| graph.program[at].step.target());
    let ends_within = targets.any(|target| end == End::Target(target));
    LoopCount { id, iterations: arrivals.saturating_sub(left + u64::from(ends_within)), branches }
}
