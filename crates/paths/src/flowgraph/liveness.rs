//! Which variables matter at each node. A variable matters when a branch or a requirement reads
//! it, or an instruction whose own result matters; so this is also the slice.

use super::abandoned::Abandoned;
use super::{Instruction, NodeId, Program, SourceKind, Step, TargetId, VarId};
use base::{Budget, Work, burn};
use std::collections::BTreeSet;
use std::sync::Arc;

pub struct Liveness {
    /// Sorted, for each node, before its step.
    before: Vec<Arc<[VarId]>>,
    relevant: Vec<bool>,
    overflow_matters: bool,
}

impl Liveness {
    /// Gives up where the sets would take too much memory.
    pub fn of_program(program: &Program, budget: &Budget) -> Result<Self, Abandoned> {
        const MOST_ENTRIES: usize = 40_000_000;
        let mut live = Self::empty(program, vec![true; program.nodes.len()], true);
        let mut outcome = Ok(());
        live.solve(program, &mut |entries| {
            outcome = match entries {
                0..MOST_ENTRIES => Abandoned::unless_within(budget),
                _ => Err(Abandoned::TooLarge),
            };
            outcome.is_ok()
        });
        outcome.map(|()| live)
    }

    /// The slice for `targets`: only nodes that can lead to one, and no arithmetic that is there
    /// for its overflow alone.
    pub fn sliced(program: &Program, targets: &[TargetId]) -> Self {
        let relevant = program.distances_to(targets).iter().map(Option::is_some).collect();
        let mut live = Self::empty(program, relevant, false);
        live.solve(program, &mut |_| true);
        live
    }

    pub fn at(&self, node: NodeId) -> &[VarId] {
        &self.before[node.index()]
    }

    pub fn has(&self, node: NodeId, variable: VarId) -> bool {
        self.at(node).binary_search(&variable).is_ok()
    }

    pub fn is_relevant(&self, node: NodeId) -> bool {
        self.relevant[node.index()]
    }

    /// Whether an instruction that leads to `next` makes a difference.
    pub fn needs(&self, program: &Program, instruction: &Instruction, next: NodeId) -> bool {
        match instruction {
            Instruction::Skip => false,
            Instruction::Assign(_, value) if self.overflow_matters && value.may_overflow() => true,
            Instruction::Input(_, source)
                if self.overflow_matters && program[*source].kind != SourceKind::Uninitialised =>
            {
                true
            }
            Instruction::Input(variable, source)
                if self.overflow_matters && program[*source].kind == SourceKind::Uninitialised =>
            {
                self.has(next, *variable)
            }
            Instruction::Start
            | Instruction::Target(_)
            | Instruction::Require(..)
            | Instruction::Call { .. }
            | Instruction::Unmodelled { essential: true, .. } => true,
            _ => program.writes(instruction).iter().any(|&variable| self.has(next, variable)),
        }
    }

    fn empty(program: &Program, relevant: Vec<bool>, overflow_matters: bool) -> Self {
        let none: Arc<[VarId]> = Arc::new([]);
        Self { before: vec![none; program.nodes.len()], relevant, overflow_matters }
    }

    /// `may_go_on` is told now and then how many entries the sets have.
    fn solve(&mut self, program: &Program, may_go_on: &mut dyn FnMut(usize) -> bool) {
        burn(Work::ModuleNode, 2 * program.nodes.len() as u64);
        let order = program.reverse_postorder(program.start);
        let mut rank = vec![0; program.nodes.len()];
        let mut dependants = vec![Vec::new(); program.nodes.len()];
        let mut continuations = vec![Vec::new(); program.functions.len()];
        for (place, &node) in order.iter().enumerate() {
            rank[node.index()] = place;
            for next in program.onward(node) {
                dependants[next.index()].push(node);
            }
            if let Step::Do(Instruction::Call { function, .. }, next) = program[node].step {
                continuations[function.index()].push((node, next));
            }
        }
        for &node in &order {
            if let Step::Return(function) = program[node].step {
                for (_, next) in continuations[function.index()].iter() {
                    dependants[next.index()].push(node);
                }
            }
        }
        let mut pending: BTreeSet<usize> = (0..order.len()).collect();
        let mut turns = 0_usize;
        let mut entries = 0;
        while let Some(place) = pending.pop_last() {
            let node = order[place];
            turns += 1;
            if turns.is_multiple_of(256) && !may_go_on(entries) {
                return;
            } else if !self.is_relevant(node) {
                continue;
            }
            let old = &self.before[node.index()];
            let new = self.transfer(program, node, &continuations);
            if !Arc::ptr_eq(&new, old) && new != *old {
                entries += new.len().saturating_sub(old.len());
                self.before[node.index()] = new;
                pending
                    .extend(dependants[node.index()].iter().map(|earlier| rank[earlier.index()]));
            }
        }
    }

    fn transfer(
        &self,
        program: &Program,
        node: NodeId,
        continuations: &[Vec<(NodeId, NodeId)>],
    ) -> Arc<[VarId]> {
        let step = &program[node].step;
        let shared = |node: NodeId| {
            self.at(node).iter().copied().filter(|&variable| program[variable].owner.is_none())
        };
        if let Step::Do(instruction, next) = step
            && !self.needs(program, instruction, *next)
        {
            return self.before[next.index()].clone();
        }
        let mut live: Vec<VarId> = Vec::new();
        for next in step.successors() {
            live.extend_from_slice(self.at(next));
        }
        match step {
            Step::Do(Instruction::Assign(variable, _), _) => live.retain(|other| other != variable),
            Step::Do(Instruction::Load(variable, array, _), _) => {
                live.retain(|other| other != variable);
                live.push(*array);
            }
            Step::Do(Instruction::Input(variable, source), _) => {
                live.retain(|other| other != variable);
                live.push(program[*source].position);
            }
            Step::Do(Instruction::Unmodelled { writes, .. }, _) => {
                live.retain(|other| !writes.contains(other))
            }
            Step::Do(Instruction::Call { function, results, .. }, _) => {
                live.retain(|other| !results.contains(other));
                live.extend(shared(program[*function].entry));
            }
            Step::Return(function) => {
                live.extend(&program[*function].results);
                for &(call, next) in &continuations[function.index()] {
                    let results = program[call]
                        .step
                        .instruction()
                        .map(|call| program.writes(call))
                        .unwrap_or_default();
                    live.extend(shared(next).filter(|variable| !results.contains(variable)));
                }
            }
            _ => {}
        }
        for expr in step.expressions().iter() {
            expr.add_variables(&mut live);
        }
        burn(Work::LiveVariable, live.len() as u64 + 8);
        live.sort();
        live.dedup();
        let same = step
            .successors()
            .map(|next| &self.before[next.index()])
            .find(|after| after[..] == live[..]);
        same.cloned().unwrap_or_else(|| live.into())
    }
}
