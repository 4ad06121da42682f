//! Runs a flowgraph's candidate inputs. One that reaches an open target is confirmed on the module.

use super::evidence::{Confirmer, JUNK_FILLS, OpenTargets, TOO_LONG_TO_SIMPLIFY, unconfirmed};
use super::{Confirmation, Ledger, Witness};
use crate::evidence::Method;
use crate::evidence::is_listable;
use base::jobs::Haste;
use base::numbers::Cells;
use base::{Budget, Fuel};
use module::{Link, Module, SourceId, SourceKind, TargetId};
use paths::flowgraph::{End, Flowgraph, Input, Machine, Run};

/// Past so many, inputs that need uninitialised memory are handed in ever more rarely.
const FRAGILE_KEPT: u32 = 64;
/// The module's interpreter is the slower one. Where it takes longer, the flowgraph's run stands alone.
const FOR_THE_MODULE: Fuel = Fuel::milli(800);
/// Up to so many steps, a run logs what it reads, and need not be repeated for that.
const LONGEST_LOGGED: u64 = 10_000_000;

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
    confirmer: Confirmer<'a>,
    /// The whole run's, since a confirmation is worth finishing past an engine's turn.
    pub(super) overall: Budget,
    open: OpenTargets,
    /// Whether the targets are branches to cover, so that a test runs to its end.
    covering: bool,
    /// How many inputs were handed in that depend on uninitialised memory.
    fragile: u32,
}

impl<'a> Runner<'a> {
    pub fn new(
        graph: &'a Flowgraph,
        module: &'a Module,
        ledger: &'a dyn Ledger,
        overall: &Budget,
    ) -> Self {
        Self {
            graph,
            machine: Machine::new(graph),
            ledger,
            confirmer: Confirmer::new(module, ledger, overall),
            overall: overall.clone(),
            open: OpenTargets::default(),
            covering: module.is_for_coverage(),
            fragile: 0,
        }
    }

    /// From here on, an input is handed in as it is, and not made simpler first.
    pub fn keep_inputs(&mut self) {
        self.confirmer.keeps_inputs = true;
    }

    /// The targets still to be decided, in ascending order.
    pub fn open(&mut self) -> &[TargetId] {
        if self.open.refresh(self.ledger) && !self.covering {
            self.open.mark(&mut self.machine.stop_at);
        }
        &self.open.list
    }

    pub fn is_open(&mut self, target: TargetId) -> bool {
        self.open();
        self.open.contains(target)
    }

    /// Runs `input` for at most so many loop iterations and calls.
    pub fn attempt(&mut self, input: &Input, steps: u64, by: Method, budget: &Budget) -> Run {
        self.open();
        self.machine.log = (steps <= LONGEST_LOGGED).then(Vec::new);
        let run = self.machine.run(input, steps, budget);
        let order = self.machine.log.take().map(sources_of);
        let counts = match run.end {
            End::Target(_) => true,
            End::Halted | End::Unmodelled(_) => self.covering,
            End::Undefined(..) | End::TooLong => false,
        };
        if counts && run.reached.iter().any(|&target| self.open.contains(target)) {
            self.confirm(input, &run, order, by);
        }
        run
    }

    /// As [`Self::attempt`], for a solver's model. The module may get past what the flowgraph lacks.
    pub fn attempt_model(&mut self, input: &Input, steps: u64, by: Method, budget: &Budget) -> Run {
        let run = self.attempt(input, steps, by, budget);
        if let End::Unmodelled(_) = run.end {
            self.go_on_in_module(input, &run, by);
        }
        run
    }

    fn go_on_in_module(&mut self, input: &Input, run: &Run, by: Method) {
        const FURTHER_STEPS: u64 = 100_000;
        let confirmer = &mut self.confirmer;
        let budget = self.overall.at_most(FOR_THE_MODULE);
        let input = super::translated(self.graph, input, run.steps, &budget);
        let again = confirmer.run(&input, 4 * run.steps + FURTHER_STEPS, &budget);
        confirmer.consider(&input, &again, by);
    }

    /// Runs `input`, and gives the sources in the order that it reads them.
    pub(super) fn logged(&mut self, input: &Input, steps: u64) -> (Run, Vec<SourceId>) {
        self.machine.log = Some(Vec::new());
        let run = self.machine.run(input, steps, &self.overall);
        (run, self.machine.log.take().map(sources_of).unwrap_or_default())
    }

    pub(super) fn hand_in(&self, witness: Witness, by: Method) {
        tracing::debug!(?by, "an input was found");
        self.ledger.found(witness, by);
    }

    /// `order` is that of the sources which `run` read, if they were logged.
    fn confirm(&mut self, input: &Input, run: &Run, order: Option<Vec<SourceId>>, by: Method) {
        if let End::Unmodelled(_) = run.end {
            return self.go_on_in_module(input, run, by);
        }
        let junk =
            if run.read_uninitialised { self.part_of_junk(input, run) } else { Junk::Unused };
        let is_fragile = junk == Junk::Decisive;
        self.fragile += u32::from(is_fragile);
        if is_fragile && self.fragile > FRAGILE_KEPT && !self.fragile.is_power_of_two() {
            return;
        }
        // To confirm a long run takes a while, in which all other work is likely to be in vain.
        let is_last = !is_fragile && !self.covering && self.open.list.len() == 1;
        let _haste = (is_last && run.steps > TOO_LONG_TO_SIMPLIFY).then(Haste::begin);
        if self.open().is_empty() || !is_listable(self.graph, &self.machine) {
            return;
        }
        let order = match order {
            // The runs with other junk have changed the machine's memory.
            Some(order) if !run.read_uninitialised => order,
            Some(_) | None => {
                let (again, order) = self.logged(input, run.steps);
                if again.end != run.end {
                    return;
                }
                order
            }
        };
        let reached = run.reached.clone();
        let own = unconfirmed(self.graph, &self.machine, input, &order, reached, Confirmation::Run);
        let Some(mut witness) = self.on_module(own, run, junk) else { return };
        witness.needs_uninitialised = junk != Junk::Unused;
        witness.is_fragile = is_fragile;
        self.hand_in(witness, by);
    }

    /// The module's own witness of the input, or `None` if its run disagrees. The flowgraph's stands
    /// where that run is too long, where it meets a value that is not modelled and that the flowgraph
    /// has dropped as unused, and where it needs junk, which the module lays out otherwise.
    fn on_module(&mut self, own: Witness, run: &Run, junk: Junk) -> Option<Witness> {
        let confirmer = &mut self.confirmer;
        let budget = self.overall.at_most(FOR_THE_MODULE);
        confirmer.open();
        confirmer.machine.stop_at.clone_from(&self.machine.stop_at);
        let has_arrays = self.graph.program.interface.input_arrays().next().is_some();
        let (again, recorded) = if run.steps > TOO_LONG_TO_SIMPLIFY && !has_arrays {
            let (again, witness) = confirmer.run_recorded(&own.input, &budget);
            (again, Some(witness))
        } else {
            (confirmer.machine.run(&own.input, u64::MAX, &budget), None)
        };
        let agrees = match (run.end, again.end) {
            (End::Target(ours), run::End::Target(theirs)) => ours == theirs,
            (End::Halted, run::End::Halted) => true,
            _ => false,
        };
        if agrees && recorded.is_some() {
            return recorded;
        } else if agrees {
            let overall = self.overall.at_most(FOR_THE_MODULE * 2);
            return confirmer.witness(&own.input, &again, &overall).or(Some(own));
        } else if confirmer.machine.module.interface.has_links() && again.end != run::End::TooLong {
            // The flowgraph knows nothing of the pointers within the arguments.
            confirmer.consider(&own.input, &again, Method::Run);
            let unlinked = without_links(confirmer.machine.module, own.input);
            let again = confirmer.run(&unlinked, u64::MAX, &budget);
            confirmer.consider(&unlinked, &again, Method::Run);
            return None;
        } else if matches!(again.end, run::End::TooLong | run::End::Unmodelled(_))
            || junk != Junk::Unused
        {
            return Some(own);
        }
        tracing::warn!(flowgraph = ?run.end, module = ?again.end, "the two runs disagree");
        confirmer.consider(&own.input, &again, Method::Run);
        None
    }

    fn part_of_junk(&mut self, input: &Input, run: &Run) -> Junk {
        let mut other = input.clone();
        let program = &self.graph.program;
        other.streams.retain(|&source, _| program[source].kind != SourceKind::Uninitialised);
        other.memory.retain(|&(_, object), _| program.is_input_array(object));
        let mut digests = Vec::new();
        for junk in JUNK_FILLS {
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

fn sources_of(log: Vec<(SourceId, i64)>) -> Vec<SourceId> {
    log.into_iter().map(|(source, _)| source).collect()
}

/// The input with null for each pointer within the first elements of the arguments.
fn without_links(module: &Module, mut input: module::Input) -> module::Input {
    const ELEMENTS: usize = 64;
    for array in module.interface.input_arrays() {
        for (place, _) in array.columns().skip(array.fields.len()) {
            input.columns.insert((array.object, place), Cells::listed(vec![Link::NULL; ELEMENTS]));
        }
    }
    input
}
