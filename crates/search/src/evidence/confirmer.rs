//! Runs inputs on the module, and hands in those that reach a target.
//!
//! Compiled code may find an input, but the interpreter confirms it, unless that would take too long.

use super::ledger::Lead;
use super::method::Method;
use super::simpler::simplified;
use super::{Fault, Ledger, OpenTargets, Witness};
use base::{Budget, Fuel};
use module::{Fill, Input, Module, Point, Sequel, SourceKind, TargetId, Undefined};
use run::{Code, End, Guess, Machine, Placement, Run};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// What uninitialised memory is tried with.
pub const JUNK_FILLS: [Fill; 4] = [
    Fill::Constant(0),
    Fill::Random { seed: 1, low: i32::MIN as i64, span: 1 << 32 },
    Fill::Constant(32_767),
    Fill::Constant(-1),
];

/// Past so many, fragile inputs are handed in ever more rarely.
const FRAGILE_KEPT: u32 = 64;
const MOST_FAULTS: usize = 32;
/// The interpreter takes about a tenth of a second for so many steps.
const LONG_RUN: u64 = 1 << 18;
/// Compiled code takes as long for so many. Fewer variants of such a run are made.
const VERY_LONG_RUN: u64 = 1 << 24;

pub struct Confirmer<'a> {
    pub machine: Machine<'a>,
    /// Once runs are compiled.
    pub code: Option<Arc<Code>>,
    /// The whole run's, since a confirmation is worth finishing past an engine's turn.
    pub overall: Budget,
    /// Whether an input that reaches a target is handed in as it is, and not made simpler first.
    pub keeps_inputs: bool,
    ledger: &'a dyn Ledger,
    open: OpenTargets,
    lacks_input: Vec<bool>,
    /// Whether the targets are branches to cover, so that a test runs to its end.
    covering: bool,
    fragile: u32,
    faults: FxHashSet<Point>,
    /// The targets that it has handed in a lead for.
    led: FxHashSet<TargetId>,
}

/// What stays of a run when uninitialised memory or addresses are otherwise.
struct Steadiness {
    /// The targets that are reached all the same.
    reached: Vec<TargetId>,
    ends_alike: bool,
    needs_uninitialised: bool,
    depends_on_addresses: bool,
}

impl<'a> Confirmer<'a> {
    pub fn new(module: &'a Module, ledger: &'a dyn Ledger, overall: &Budget) -> Self {
        let covering = module.is_for_coverage();
        Self {
            machine: Machine::new(module),
            code: None,
            overall: overall.clone(),
            keeps_inputs: covering,
            ledger,
            open: OpenTargets::default(),
            lacks_input: Vec::new(),
            covering,
            fragile: 0,
            faults: FxHashSet::default(),
            led: FxHashSet::default(),
        }
    }

    pub fn open(&mut self) -> &[TargetId] {
        if self.open.refresh(self.ledger) {
            self.lacks_input = self.ledger.lacks_input();
            if !self.covering {
                self.open.mark(&mut self.machine.stop_at);
            }
        }
        &self.open.list
    }

    /// Runs `input` for at most so many loop iterations and calls, and hands nothing in.
    pub fn run(&mut self, input: &Input, steps: u64, budget: &Budget) -> Run {
        self.open();
        match &self.code {
            Some(code) => self.machine.run_compiled(code, input, steps, budget),
            None => self.machine.run(input, steps, budget),
        }
    }

    /// A compiled run lists the targets that it passed only now.
    pub fn list_reached(&self, run: &mut Run) {
        if let Some(code) = &self.code {
            self.machine.list_reached(code, run);
        }
    }

    pub fn is_covering(&self) -> bool {
        self.covering
    }

    /// The interpreter records a run, unless it is too long for that.
    fn code_for_recording(&self, run: &Run) -> Option<Arc<Code>> {
        if run.steps > LONG_RUN { self.code.clone() } else { None }
    }

    /// Runs an input that should do much as `run` did.
    fn repeat(&mut self, input: &Input, run: &Run) -> Run {
        let code = if self.covering { self.code.clone() } else { self.code_for_recording(run) };
        listed_run(&mut self.machine, code.as_deref(), input, run.allowance(), &self.overall)
    }

    /// Hands in the machine's last run, if it tells anything new. That takes further runs.
    pub fn consider(&mut self, input: &Input, run: &Run, by: Method) {
        if let Some(guess) = run.guess {
            return self.consider_guessed(input, run, guess, by);
        }
        let is_whole = match run.end {
            End::Halted | End::Target(_) | End::Unmodelled(_) => true,
            End::Undefined(..) => !self.covering,
            End::TooLong => false,
        };
        if is_whole && run.reached.iter().any(|target| self.lacks_input[target.index()]) {
            self.confirm(input, run, by);
        } else if let End::Undefined(point, kind) = run.end {
            self.note_fault(input, run, point, kind);
        }
    }

    /// What comes before the guess counts as any run does, and the rest is a lead.
    fn consider_guessed(&mut self, input: &Input, run: &Run, guess: Guess, by: Method) {
        let is_new =
            |target: &TargetId| self.lacks_input[target.index()] && !self.led.contains(target);

        if run.end == End::TooLong || !run.reached.iter().any(is_new) {
            return;
        }
        let sure = self.repeat(input, run);
        self.consider(input, &sure, by);
        // The fault may be only the guess's, so the input is kept all the same.
        self.led.extend(&run.reached);
        self.machine.may_guess = true;
        let recorded = self.record(input, run, &self.overall.clone());
        self.machine.may_guess = false;
        if let Some(witness) = recorded {
            self.ledger.guessed(Lead { guess, run: Arc::new(witness) });
        }
    }

    /// A witness of the machine's last run, for an input that needs neither junk nor addresses.
    pub fn witness(&mut self, input: &Input, run: &Run, budget: &Budget) -> Option<Witness> {
        let simpler = self.simpler(input, run);
        if let Some(simpler) = simpler {
            let again = self.repeat(&simpler, run);
            let steadiness = self.steadiness(&simpler, &again);
            if again.end == run.end && steadiness.ends_alike && !steadiness.needs_uninitialised {
                return self.record(&simpler, &again, budget);
            }
        }
        self.record(input, run, budget)
    }

    /// Runs an input and writes down what it reads, in one pass of the interpreter.
    pub fn run_recorded(&mut self, input: &Input, budget: &Budget) -> (Run, Witness) {
        Witness::record(&mut self.machine, input, |machine| machine.run(input, u64::MAX, budget))
    }

    fn simpler(&mut self, input: &Input, run: &Run) -> Option<Input> {
        let is_wanted =
            !self.keeps_inputs && matches!(run.end, End::Target(_) | End::Undefined(..));
        if !is_wanted {
            return None;
        }
        simplified(&mut self.machine, self.code.as_deref(), input, run, &self.overall)
    }

    fn record(&mut self, input: &Input, run: &Run, budget: &Budget) -> Option<Witness> {
        let code = self.code_for_recording(run);
        let execute = |machine: &mut Machine| {
            listed_run(machine, code.as_deref(), input, run.allowance(), budget)
        };
        let start = Fuel::burnt();
        let (again, mut witness) = Witness::record(&mut self.machine, input, execute);
        if code.is_some() {
            tracing::debug!(
                again.steps,
                fuel = ?start.since(),
                "a compiled run confirms"
            );
            // Compiled code does not keep their order.
            witness.visits.clear();
        } else if again.end != run.end && again.end != End::TooLong {
            tracing::warn!(first = ?run.end, interpreted = ?again.end, "the two runs disagree");
        }
        (again.end == run.end).then_some(witness)
    }

    fn confirm(&mut self, input: &Input, run: &Run, by: Method) {
        let overall = self.overall.clone();
        let steadiness = self.steadiness(input, run);
        let needs_uninitialised = steadiness.needs_uninitialised;
        let is_steady = steadiness.ends_alike && steadiness.reached.len() == run.reached.len();
        if is_steady && !needs_uninitialised {
            if !self.keeps_inputs && run.steps <= LONG_RUN {
                self.repeat(input, run);
            }
            if let Some(witness) = self.witness(input, run, &overall) {
                self.hand_in(witness, by);
            }
            return;
        }
        let is_new = |target: &TargetId| self.lacks_input[target.index()];
        let has_steady_part = (is_steady || self.covering) && steadiness.reached.iter().any(is_new);
        self.fragile += u32::from(!is_steady);
        let is_fragile_wanted =
            !is_steady && (self.fragile <= FRAGILE_KEPT || self.fragile.is_power_of_two());
        if !has_steady_part && !is_fragile_wanted {
            return;
        }
        let Some(witness) = self.record(input, run, &overall) else { return };
        if has_steady_part {
            let needs_uninitialised = needs_uninitialised && is_steady;
            let mut reached = steadiness.reached;
            reached.retain(|target| witness.reached.contains(target));
            self.hand_in(Witness { reached, needs_uninitialised, ..witness.clone() }, by);
        }
        if is_fragile_wanted {
            let depends_on_addresses = steadiness.depends_on_addresses;
            self.hand_in(
                Witness { needs_uninitialised, depends_on_addresses, is_fragile: true, ..witness },
                by,
            );
        }
    }

    fn note_fault(&mut self, input: &Input, run: &Run, point: Point, kind: Undefined) {
        let span = self.machine.module.span_of(point);
        let is_target = self.machine.module.check_target(span, kind).is_some();
        let is_of_interest =
            kind.is_memory_error() || self.machine.module.sequel(point, kind) != Sequel::Ends;
        if !is_of_interest
            || is_target
            || self.faults.len() >= MOST_FAULTS
            || !self.faults.insert(point)
        {
            return;
        }
        let overall = self.overall.clone();
        if self.steadiness(input, run).ends_alike {
            self.repeat(input, run);
            if let Some(witness) = self.witness(input, run, &overall) {
                self.ledger.met(Fault { span, kind, witness: Arc::new(witness) });
            }
        }
    }

    pub fn hand_in(&self, witness: Witness, by: Method) {
        tracing::debug!(?by, witness.is_fragile, "an input was found");
        self.ledger.found(witness, by);
    }

    fn steadiness(&mut self, input: &Input, run: &Run) -> Steadiness {
        let module = self.machine.module;
        let mut steadiness = Steadiness {
            reached: run.reached.clone(),
            ends_alike: true,
            needs_uninitialised: false,
            depends_on_addresses: false,
        };
        let mut other = input.clone();
        other.streams.retain(|&source, _| module[source].kind != SourceKind::Uninitialised);
        let mut digests = Vec::new();
        let variants = if run.steps > VERY_LONG_RUN { 2 } else { usize::MAX };
        for junk in JUNK_FILLS.into_iter().take(variants) {
            other.junk = junk;
            self.machine.feedback.digest = Some(0);
            steadiness.needs_uninitialised |= self.differs(&other, run, &mut steadiness);
            digests.push(self.machine.feedback.digest.take());
        }
        steadiness.needs_uninitialised |= digests.iter().any(|digest| *digest != digests[0]);
        let usual = self.machine.placement;
        for &placement in
            Placement::all(module.interface.pointer_bytes).iter().take(variants).skip(1)
        {
            self.machine.placement = placement;
            steadiness.depends_on_addresses |= self.differs(input, run, &mut steadiness);
        }
        self.machine.placement = usual;
        steadiness
    }

    /// Whether `input` now misses something that `run` did. That is taken from what is steady.
    fn differs(&mut self, input: &Input, run: &Run, steadiness: &mut Steadiness) -> bool {
        let again = self.repeat(input, run);
        let ends_alike = again.end == run.end;
        steadiness.ends_alike &= ends_alike;
        if again.reached == run.reached {
            return !ends_alike;
        }
        let reached: FxHashSet<_> = again.reached.into_iter().collect();
        steadiness.reached.retain(|target| reached.contains(target));
        !ends_alike || run.reached.iter().any(|target| !reached.contains(target))
    }
}

/// A run that lists the targets that it passed.
fn listed_run(
    machine: &mut Machine,
    code: Option<&Code>,
    input: &Input,
    steps: u64,
    budget: &Budget,
) -> Run {
    let Some(code) = code else { return machine.run(input, steps, budget) };
    let mut run = machine.run_compiled(code, input, steps, budget);
    machine.list_reached(code, &mut run);
    run
}
