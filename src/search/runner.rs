//! Runs candidate inputs, and hands in those that reach an open target.

use super::Witness;
use super::simpler::simplified;
use crate::flowgraph::{End, Fill, Flowgraph, Input, Machine, Run, TargetId, TargetKind};
use crate::limits::Budget;

/// Where the engines learn what is still to be decided, and hand in what they find.
pub trait Ledger: Sync {
    fn open(&self) -> Vec<TargetId>;
    /// Changes whenever the open targets do.
    fn version(&self) -> u64;
    fn found(&self, witness: Witness, by: &'static str);
}

/// The part that uninitialised memory plays in a run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Junk {
    Unused,
    /// A test reads it, though the few values that were tried all lead to the same targets.
    Tested,
    Decisive,
}

pub struct Runner<'a> {
    pub graph: &'a Flowgraph,
    pub machine: Machine<'a>,
    ledger: &'a dyn Ledger,
    /// The whole run's, since a confirmation is worth finishing past an engine's turn.
    pub(super) overall: Budget,
    open: (Option<u64>, Vec<TargetId>),
    /// Whether the targets are branches to cover, so that a test runs to its end.
    covering: bool,
    /// Whether an input that reaches a target is handed in as it is, and not made simpler first.
    pub keeps_inputs: bool,
    /// How many inputs were handed in that depend on uninitialised memory.
    fragile: u32,
}

impl<'a> Runner<'a> {
    pub fn new(graph: &'a Flowgraph, ledger: &'a dyn Ledger, overall: &Budget) -> Self {
        let covering = graph.program.targets.iter().any(|target| target.kind == TargetKind::Branch);
        Self {
            graph,
            machine: Machine::new(graph),
            ledger,
            overall: overall.clone(),
            open: (None, Vec::new()),
            covering,
            keeps_inputs: covering,
            fragile: 0,
        }
    }

    /// The targets still to be decided, in ascending order.
    pub fn open(&mut self) -> &[TargetId] {
        let version = Some(self.ledger.version());
        if self.open.0 != version {
            self.open = (version, self.ledger.open());
            self.machine.stop_at.fill(false);
            self.open
                .1
                .iter()
                .for_each(|target| self.machine.stop_at[target.index()] = !self.covering);
        }
        &self.open.1
    }

    pub fn is_open(&mut self, target: TargetId) -> bool {
        self.open().binary_search(&target).is_ok()
    }

    /// Runs `input` for at most so many loop iterations and calls.
    pub fn attempt(&mut self, input: &Input, steps: u64, by: &'static str, budget: &Budget) -> Run {
        self.open();
        let run = self.machine.run(input, steps, budget);
        let counts =
            if self.covering { run.end == End::Halted } else { matches!(run.end, End::Target(_)) };
        if counts && run.reached.iter().any(|target| self.open.1.binary_search(target).is_ok()) {
            if self.keeps_inputs {
                self.confirm(input, &run, by);
            } else {
                let (simpler, run) =
                    simplified(&mut self.machine, self.graph, input, &run, &self.overall);
                self.confirm(&simpler, &run, by);
            }
        }
        run
    }

    pub(super) fn hand_in(&self, witness: Witness, by: &'static str) {
        tracing::debug!(by, "an input was found");
        self.ledger.found(witness, by);
    }

    fn confirm(&mut self, input: &Input, run: &Run, by: &'static str) {
        const FRAGILE_KEPT: u32 = 64;
        let junk =
            if run.read_uninitialised { self.part_of_junk(input, run) } else { Junk::Unused };
        let (needs_uninitialised, is_fragile) = (junk != Junk::Unused, junk == Junk::Decisive);
        self.fragile += u32::from(is_fragile);
        if is_fragile && self.fragile > FRAGILE_KEPT && !self.fragile.is_power_of_two() {
            return;
        }
        let (again, witness) =
            Witness::record(&mut self.machine, self.graph, input, run.steps, &self.overall);
        if again.end == run.end {
            self.hand_in(Witness { needs_uninitialised, is_fragile, ..witness }, by);
        }
    }

    fn part_of_junk(&mut self, input: &Input, run: &Run) -> Junk {
        let mut other = input.clone();
        let program = &self.graph.program;
        other.streams.retain(|&source, _| {
            program[source].kind != crate::flowgraph::SourceKind::Uninitialised
        });
        other.memory.retain(|&(_, object), _| {
            program.interface.input_arrays().any(|(parameter, _)| parameter == object)
        });
        let fills = [
            Fill::Constant(0),
            Fill::Random { seed: 1, low: i32::MIN.into(), span: 1 << 32 },
            Fill::Constant(32_767),
            Fill::Constant(-1),
        ];
        let mut digests = Vec::new();
        for junk in fills {
            other.junk = junk;
            let (again, digest) = self.machine.digest(&other, 2 * run.steps + 1000, &self.overall);
            if again.end != run.end || again.reached != run.reached {
                return Junk::Decisive;
            }
            digests.push(digest);
        }
        if digests.iter().all(|&digest| digest == digests[0]) { Junk::Unused } else { Junk::Tested }
    }
}
