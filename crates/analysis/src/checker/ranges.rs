//! The claims of the abstract interpreter: its states, and the digest of them that other engines read.
//!
//! Each call under way has the instances that may stand for it, which is one unless its function is taken
//! case by case. An instance drops out when it fails to admit the run, and one must always be left.

use super::admission::Meaning;
use super::claims::{Arrival, Claims, Held, Visit, require};
use base::Budget;
use module::{Instruction, MemoryOp, Module, OBJECT, Point, Site, SiteKind, Undefined, VarId};
use ranges::{InstanceId, Interval, Known, Manner, Record, Scope, record};
use run::{Place, Stepper};

pub struct Ranges<'a> {
    module: &'a Module,
    record: Record<'a>,
    /// For each site, whether the pass sees no code that makes its objects.
    is_outside: Vec<bool>,
    /// For each call under way. One that only runs make has none.
    instances: Vec<Vec<InstanceId>>,
    tested: u64,
}

impl<'a> Ranges<'a> {
    pub fn of(
        module: &'a Module,
        scope: Scope,
        manner: Manner,
        budget: &'a Budget,
    ) -> Option<Self> {
        let record = record(module, scope, manner, budget).ok()?;
        let is_outside = outside_sites(module, &record);
        Some(Self { module, record, is_outside, instances: Vec::new(), tested: 0 })
    }

    fn follow_calls(&mut self, visit: &Visit, depth: usize) -> Held {
        let callee = visit.point.function;
        let shared = || Vec::from_iter(self.record.shared_instance(callee));
        match (visit.arrival, self.instances.last()) {
            (Arrival::Start, _) => self.instances = vec![shared()],
            (Arrival::Called { from, by_run_only_code: false }, Some(callers))
                if self.record.facts.scope != Scope::Alone && !callers.is_empty() =>
            {
                let served = |&caller| self.record.callees(caller, from.node, callee);
                let mut instances: Vec<_> = callers.iter().flat_map(served).collect();
                instances.sort_unstable();
                instances.dedup();
                require(!instances.is_empty(), || {
                    let place = self.module.place(self.module.span_of(from));
                    format!("the call at {place} never comes here")
                })?;
                self.instances.push(instances);
            }
            (Arrival::Called { .. }, _) => {
                let is_called_back = self.record.facts.is_called_back(callee);
                self.instances.push(if is_called_back { shared() } else { Vec::new() });
            }
            (Arrival::After(_) | Arrival::Landed, _) => self.instances.truncate(depth + 1),
        }
        Ok(())
    }

    fn speaks_of(&self, visit: &Visit) -> bool {
        !visit.is_run_only && self.instances.last().is_some_and(|own| !own.is_empty())
    }

    fn test_states(&mut self, point: Point, run: &mut Stepper) -> Held {
        let (Some(states), Some(instances)) =
            (self.record.states(point), self.instances.last_mut())
        else {
            return Ok(());
        };
        let meaning = Meaning {
            module: self.module,
            function: &self.module[point.function],
            regions: &self.record.regions,
            is_outside: &self.is_outside,
        };
        let mut refuted = None;
        instances.retain(|instance| {
            let mut own = states.get(instance).into_iter().flatten();
            own.any(|state| meaning.admit(state, run).map_err(|it| refuted = Some(it)).is_ok())
        });
        self.tested += 1;
        require(!instances.is_empty(), || {
            refuted.unwrap_or_else(|| "no execution of this call comes here".into())
        })
    }

    fn test_digest(&self, visit: &Visit, run: &Stepper) -> Held {
        let Visit { point, arrival, .. } = *visit;
        if let Some(MemoryOp::Load(_, access) | MemoryOp::Store { access, .. }) =
            operation_at(self.module, point)
            && let Some(known) = self.record.facts.at(point).and_then(|facts| facts.through)
            && let Some(place) = run.place(&access.pointer)
        {
            require(admits_pointer(known, place, run), || {
                format!("the access is through {known:?}, but the run has {place:?}")
            })?;
        }
        match arrival {
            Arrival::Called { .. } => {
                self.test_values(point, &self.module[point.function].parameters, run)
            }
            Arrival::After(last) => match self.module.step(last).instruction() {
                Some(Instruction::Call(_, call)) => self.test_values(last, &call.results, run),
                _ => match operation_at(self.module, last) {
                    Some(MemoryOp::Load(to, _)) => self.test_values(last, to, run),
                    _ => Ok(()),
                },
            },
            Arrival::Start | Arrival::Landed => Ok(()),
        }
    }

    /// The node has just assigned these variables.
    fn test_values(&self, point: Point, variables: &[VarId], run: &Stepper) -> Held {
        let function = &self.module[point.function];
        let Some(facts) = self.record.facts.at(point) else { return Ok(()) };
        let firsts = variables.iter().enumerate().filter(|(_, it)| !function[**it].is_offset);
        for ((index, &variable), &known) in firsts.zip(&facts.values) {
            let word = run.value(variable);
            let is_admitted = match (known, variables.get(index + 1)) {
                (Known::Number(range), _) => {
                    function[variable].ty == OBJECT || range.contains(word)
                }
                (Known::Pointer { .. }, Some(&offset)) if function[offset].is_offset => {
                    let place = Place { object: word as i64, offset: run.value(offset) };
                    admits_pointer(known, place, run)
                }
                (Known::Pointer { .. }, _) => true,
            };
            require(is_admitted, || {
                format!("`{}` gets {known:?}, but the run has {word}", function[variable].name)
            })?;
        }
        Ok(())
    }
}

impl Claims for Ranges<'_> {
    fn prover(&self) -> &'static str {
        match self.record.facts.scope {
            Scope::Alone => "the abstract interpreter on each function",
            Scope::Whole | Scope::Runs => "the abstract interpreter on the whole",
        }
    }

    fn tested(&self) -> u64 {
        self.tested
    }

    fn visit(&mut self, visit: &Visit, run: &mut Stepper) -> Held {
        self.follow_calls(visit, run.depth())?;
        if !self.speaks_of(visit) {
            return Ok(());
        }
        require(self.record.facts.is_passed(visit.point), || "no execution comes here".into())?;
        if visit.is_sampled {
            self.test_states(visit.point, run)?;
            self.test_digest(visit, run)?;
        }
        Ok(())
    }

    fn meet(&mut self, visit: &Visit, kind: Undefined) -> Held {
        require(!self.speaks_of(visit) || self.record.facts.may_fail(visit.point, kind), || {
            format!("there is no {} here", kind.description())
        })
    }
}

fn operation_at(module: &Module, point: Point) -> Option<&MemoryOp> {
    match module.step(point).instruction()? {
        Instruction::Memory(operation) => Some(operation),
        _ => None,
    }
}

fn admits_pointer(known: Known, place: Place, run: &Stepper) -> bool {
    let Known::Pointer { may_be_null, offset, size, .. } = known else { return true };
    let is_of_kind = match place.object {
        0 => may_be_null,
        ..0 => may_be_null || offset == Interval::ALL,
        _ => run.size(place.object).is_none_or(|bytes| size.contains(bytes.into())),
    };
    is_of_kind && offset.contains(place.offset)
}

fn outside_sites(module: &Module, record: &Record) -> Vec<bool> {
    let is_variable = |site: &Site| {
        matches!(site.kind, SiteKind::Global | SiteKind::ReadOnly) && !site.is_library
    };
    let sites = module.sites.iter().map(|site| !is_variable(site));
    let mut is_outside: Vec<_> = std::iter::once(true).chain(sites).collect();
    for point in module.points().filter(|&point| record.facts.is_passed(point)) {
        if let Some(&MemoryOp::Allocate { site, .. }) = operation_at(module, point) {
            is_outside[site.index()] = false;
        }
    }
    is_outside
}
