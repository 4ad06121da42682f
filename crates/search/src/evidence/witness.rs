//! An input that is known to reach a target: the only evidence for *reachable*.

use base::numbers::Cells;
use module::{Hazard, Input, Point, SourceId, SourceKind, TargetId};
use run::{End, Given, Machine, Misuse, Run, Visit};

#[derive(Clone, Debug)]
#[expect(clippy::manual_non_exhaustive, reason = "the rest of this crate may not build one either")]
pub struct Witness {
    /// The targets that the execution passes, in order.
    pub reached: Vec<TargetId>,
    /// Lists each value that a source gives, and each input array as far as it is touched or said
    /// to be long. An array that it does not list is not touched.
    pub input: Input,
    /// What functions without a body return and write, in the order that they do.
    pub calls: Cells<(SourceId, i64)>,
    /// For each allocation that could fail, in order, whether it does.
    pub allocations: Cells<(SourceId, i64)>,
    /// The objects that the pointers within the entry's arguments lead to, and those that hold them.
    pub given: Vec<Given>,
    /// What is wrong with the access that ends the run.
    pub misuse: Option<Misuse>,
    /// The calls that are under way at its end, the innermost first.
    pub stack: Vec<Point>,
    pub confirmed_by: Confirmation,
    /// Whether some test on the way depends on what uninitialised memory holds.
    pub needs_uninitialised: bool,
    /// Whether the target was seen to be missed when objects lie elsewhere.
    pub depends_on_addresses: bool,
    /// Whether it was seen to be missed for either cause.
    pub is_fragile: bool,
    /// The first undefined behaviour that it goes on after, as the machine does.
    pub passes: Option<Hazard>,
    /// The construct that is not modelled, past which the run was not followed.
    pub stops_at: Option<Point>,
    /// The course of the run. It is empty for a test of coverage, and where the run is very long.
    pub visits: Vec<Visit>,
    /// Keeps all but the checks of evidence from building one.
    pub(super) _evidence: (),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confirmation {
    Run,
    ExactPath,
}

/// An array that is said to be longer is listed only this far past what was touched.
pub(super) const UNTOUCHED: u64 = 1 << 16;

impl Witness {
    /// `log` has the values whose order matters.
    pub(super) fn new(
        is_call: impl Fn(SourceId) -> bool,
        reached: Vec<TargetId>,
        input: Input,
        log: Vec<(SourceId, i64)>,
    ) -> Self {
        let (calls, allocations): (Vec<_>, Vec<_>) =
            log.into_iter().partition(|&(source, _)| is_call(source));
        Self {
            reached,
            input,
            calls: Cells::compressed(&calls),
            allocations: Cells::compressed(&allocations),
            given: Vec::new(),
            misuse: None,
            stack: Vec::new(),
            confirmed_by: Confirmation::Run,
            needs_uninitialised: false,
            depends_on_addresses: false,
            is_fragile: false,
            passes: None,
            stops_at: None,
            visits: Vec::new(),
            _evidence: (),
        }
    }

    pub fn needs_failed_allocation(&self) -> bool {
        self.allocations.iter().any(|(_, fails)| fails != 0)
    }

    /// Whether an input that needs less would serve the user better.
    pub fn is_second_best(&self) -> bool {
        self.is_fragile || self.passes.is_some() || self.needs_failed_allocation()
    }

    /// Has `execute` run `input` once more, to write down all that it reads.
    pub(super) fn record(
        machine: &mut Machine,
        input: &Input,
        execute: impl FnOnce(&mut Machine) -> Run,
    ) -> (Run, Self) {
        const DEEPEST: usize = 100_000;
        machine.keep_record(true);
        let run = execute(machine);
        let module = machine.module;
        let log = machine.log.take().unwrap_or_default();
        let is_call = |source: SourceId| module[source].kind.is_call();
        let mut witness = Self::new(is_call, run.reached.clone(), spelled_out(machine, input), log);
        witness.given = machine.given();
        witness.misuse = machine.misuse();
        witness.stack = machine.calls().take(DEEPEST).collect();
        machine.keep_record(false);
        if let End::Unmodelled(point) = run.end {
            witness.stops_at = Some(point);
        } else if run.end != End::Halted {
            witness.visits = machine.feedback.visits();
        }
        (run, witness)
    }
}

/// What the last run read of `input`, with nothing left to a fill.
pub fn spelled_out(machine: &Machine, input: &Input) -> Input {
    let module = machine.module;
    let mut listed = Input { junk: input.junk, ..Input::default() };
    let parameters = module.source_ids().filter(|&id| module[id].kind == SourceKind::Parameter);
    for (source, count) in parameters.map(|source| (source, 1)).chain(machine.reads()) {
        let values: Vec<_> = (0..count).map(|at| input.value(module, source, at)).collect();
        listed.streams.insert(source, Cells::compressed(&values));
    }
    for array in module.interface.all_input_arrays() {
        let touched = machine.extent(array);
        let told = array.length.map_or(0, |source| input.value(module, source, 0).max(0) as u64);
        let count = touched.max(told.min(touched + UNTOUCHED));
        if count > 0 {
            for (place, ty) in array.columns() {
                let column = (array.object, place);
                let values: Vec<_> = (0..count).map(|at| input.cell(column, at, ty)).collect();
                listed.columns.insert(column, Cells::compressed(&values));
            }
        }
    }
    listed
}
