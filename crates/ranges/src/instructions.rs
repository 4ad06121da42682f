//! What each instruction does to a state.

use super::accesses::Usage;
use super::content::Content;
use super::interval::Interval;
use super::linear::Linear;
use super::numbers::{Feasible, Infeasible};
use super::regions::Set;
use super::state::{Object, Pointer, State, Test, Value};
use super::walk::Walker;
use crate::manner::Scope;
use module::{
    Assumption, Effect, Expr, Instruction, MemoryOp, OBJECT, OFFSET, SiteKind, Step, Undefined,
    VarId,
};

impl Walker<'_, '_> {
    pub(super) fn perform(&mut self, state: &mut State, instruction: &Instruction) -> Feasible {
        let is_run = self.analysis.scope == Scope::Runs;
        match instruction {
            Instruction::Skip | Instruction::Start => {}
            Instruction::Target(target) => self.reach(*target),
            Instruction::Assign(variable, value) => {
                let value = match self.function[*variable].ty {
                    OBJECT => Value::Object(self.object(state, value)),
                    _ => Value::Number(self.number(state, value)?),
                };
                state.set(*variable, value);
            }
            Instruction::IsRun { to, .. } => {
                state.set(*to, Value::Number(Linear::constant(is_run.into())))
            }
            Instruction::IsUnusual(variable) if is_run => {
                state.set(*variable, Value::Number(Linear::constant(0)))
            }
            Instruction::Input(variable, _) | Instruction::IsUnusual(variable) => {
                self.assign_content(state, &[*variable], &Content::FORGED);
            }
            Instruction::Require(holds, kind) => {
                let test = self.test(state, holds)?;
                self.require(state, &test, *kind)?;
            }
            Instruction::Unmodelled { writes, essential, .. } => {
                if is_run && (*essential || self.is_tested_next(writes)) {
                    return Err(Infeasible);
                }
                self.assign_content(state, writes, &Content::FORGED);
            }
            Instruction::Call(callee, call) => self.call(state, *callee, call)?,
            Instruction::CallThrough { object, table, call, was_found } => {
                self.call_through(state, object, *table, call, *was_found)?;
            }
            Instruction::Foreign(call) => self.call_foreign(state, call)?,
            Instruction::Memory(operation) => self.operate(state, operation)?,
            Instruction::Copy(copy) => self.copy(state, copy)?,
            Instruction::Fill(fill) => self.fill(state, fill)?,
            Instruction::Apart(runs) => {
                let pairs = runs.each_ref().map(|(start, bytes)| (start, bytes));
                if self.require_apart(state, pairs, false)?
                    && self.goes_on_after(Undefined::Overlap)
                {
                    let written = self.regions_of(state, &runs[0].0.object);
                    self.forget(state, written);
                }
            }
            Instruction::PointerTo { to, number, .. } => {
                self.number(state, number)?;
                self.assign_content(state, to, &Content::FORGED);
            }
            Instruction::SetJump { result, buffer, bytes } => {
                self.set_jump(state, *result, buffer, *bytes)?
            }
            Instruction::LongJump { buffer, value } => {
                self.number(state, value)?;
                let at = self.pointer(state, buffer)?;
                self.examine(state, at, &Linear::constant(1), Usage::Read);
                self.may_fail(Undefined::Other, "the call that it jumps to may have ended");
                return Err(Infeasible);
            }
        }
        Ok(())
    }

    /// Whether the next branch depends on these variables, so that no run gets past them.
    fn is_tested_next(&self, variables: &[VarId]) -> bool {
        let mut tainted = variables.to_vec();
        let mut node = self.point.node;
        let is_tainted = |expr: &Expr, tainted: &[VarId]| {
            let mut read = Vec::new();
            expr.add_variables(&mut read);
            read.iter().any(|variable| tainted.contains(variable))
        };
        loop {
            match &self.function[node].step {
                Step::Branch(condition, then, otherwise) => {
                    return then != otherwise && is_tainted(condition, &tainted);
                }
                Step::Do(instruction, next) if *next > node => {
                    if let Instruction::Assign(variable, value) = instruction {
                        let stays = is_tainted(value, &tainted);
                        tainted.retain(|own| own != variable);
                        tainted.extend(stays.then_some(variable));
                    }
                    node = *next;
                }
                _ => return false,
            }
        }
    }

    fn operate(&mut self, state: &mut State, operation: &MemoryOp) -> Feasible {
        match operation {
            MemoryOp::Load(to, access) => self.load(state, to, access)?,
            MemoryOp::Store { access, parts, initialises } => {
                self.store(
                    state,
                    access,
                    parts,
                    if *initialises { Usage::Initialise } else { Usage::Write },
                )?;
            }
            MemoryOp::Shape(..) | MemoryOp::Measure(_) | MemoryOp::Identify(_) => {}
            MemoryOp::Allocate { object, site, bytes, zeroed } => {
                self.allocate(state, *object, *site, bytes, *zeroed)?
            }
            MemoryOp::Renew { object, site, bytes, zeroed } => {
                self.renew(state, *object, *site, bytes, *zeroed)?
            }
            MemoryOp::Revive { object, site, .. } => self.revive(state, *object, *site),
            MemoryOp::Release { pointer, is_free: true } => drop(self.free(state, pointer)?),
            MemoryOp::Release { pointer, is_free: false } => {
                let object = self.object(state, &pointer.object);
                self.release(state, object);
            }
            MemoryOp::Move { to, from } => self.reallocate(state, to, from)?,
            MemoryOp::SizeOf(to, object) => {
                let size = self.size_of(state, object);
                state.set(*to, Value::Number(size));
            }
            MemoryOp::Touch(touch) => self.touch(state, touch)?,
            MemoryOp::Window { pointer, start, bytes } => {
                self.open_window(state, *pointer, start, *bytes)?
            }
            MemoryOp::Miscall(object, ..) => self.miscall(state, object)?,
            MemoryOp::Equate(to, a, b) => {
                let test = self.equality(state, a, b)?;
                let truth = self.truth(state, test);
                state.set(*to, Value::Number(truth));
            }
            MemoryOp::TestNull(pointer) => {
                let pointer = self.pointer(state, pointer)?;
                self.allow_for_displacement(state, pointer);
            }
            MemoryOp::Distance(to, a, b) => {
                let (a, b) = (self.pointer(state, a)?, self.pointer(state, b)?);
                let distance = a.offset.subtract(&b.offset).filter(|_| a.object == b.object);
                let distance =
                    distance.unwrap_or_else(|| self.distance_between_objects(state, [a, b]));
                state.set(*to, Value::Number(distance));
            }
            MemoryOp::Stream(stream) => self.require_stream(state, &stream.object),
            MemoryOp::Uninitialised(variable) => {
                let nothing = Object::of(Set::EMPTY, Linear::constant(0));
                let object =
                    state.add_object(Object { may_be_null: true, may_be_odd: true, ..nothing });
                state.set(*variable, Value::Object(object));
            }
            MemoryOp::AddressOf(to, pointer) => {
                let at = self.pointer(state, pointer)?;
                self.analysis.heap.expose(state.objects[at.object].regions);
                self.assign_content(state, &[*to], &Content::FORGED);
            }
            MemoryOp::Effect(Effect::Write, ..) if self.analysis.scope == Scope::Runs => {
                return Err(Infeasible);
            }
            MemoryOp::Effect(Effect::Write, object, _) => {
                let regions = self.regions_of(state, object);
                self.forget(state, regions);
            }
            MemoryOp::Effect(Effect::WriteLibrary, ..) => self.let_library_run(state),
            MemoryOp::IsWritten(to, pointer, bytes) => {
                let least = self.is_written(state, pointer, *bytes)?.into();
                let truth = state.numbers.fresh(Interval::new(least, 1));
                state.set(*to, Value::Number(truth));
                self.note_values(state, &[*to]);
            }
            MemoryOp::IsAligned(to, pointer, alignment) => {
                let least = self.is_aligned(state, pointer, *alignment)?.into();
                let truth = state.numbers.fresh(Interval::new(least, 1));
                state.set(*to, Value::Number(truth));
                self.note_values(state, &[*to]);
            }
            MemoryOp::IsMismatched(to, object, allocator) => {
                let own = self.regions_of(state, object);
                let regions = &self.analysis.heap.regions;
                let may_be = |&region: &usize| {
                    regions.site(region).is_none_or(|site| site.is_mismatched(*allocator))
                };
                let greatest = own == Set::ALL || regions.members(own).iter().any(may_be);
                let truth = state.numbers.fresh(Interval::new(0, greatest.into()));
                state.set(*to, Value::Number(truth));
                self.note_values(state, &[*to]);
            }
            MemoryOp::IsLost(to, ..) => self.assign_content(state, &[*to], &Content::FORGED),
            MemoryOp::Locate(pointer) => self.assign_content(state, pointer, &Content::FORGED),
            MemoryOp::Volatile(object) => self.before_volatile_access(state, object),
            MemoryOp::Effect(Effect::Share | Effect::Reveal, object, _) => {
                let regions = self.regions_of(state, object);
                self.analysis.heap.expose(regions);
                self.look_into(regions);
            }
            MemoryOp::Effect(Effect::UseBeyond | Effect::UseShared, ..)
                if self.analysis.scope == Scope::Runs => {}
            MemoryOp::Effect(Effect::UseBeyond, object, _) => {
                let regions = self.regions_of(state, object);
                let functions = self
                    .analysis
                    .heap
                    .regions
                    .filtered(regions, |_, site| site.kind == SiteKind::Function);
                self.analysis.heap.expose(functions);
                self.look_into(regions);
                self.let_outside_run(state);
            }
            MemoryOp::Effect(Effect::UseShared, _, _) => {
                self.let_outside_run(state);
                if !self.analysis.module.assumes(Assumption::Stubs) {
                    self.let_outside_free(state);
                }
            }
        }
        Ok(())
    }

    /// It tells of both addresses, so a pointer may be made of it.
    fn distance_between_objects(&mut self, state: &mut State, pointers: [Pointer; 2]) -> Linear {
        let [a, b] = pointers.map(|pointer| state.objects[pointer.object].regions);
        if !self.analysis.heap.regions.meet(a, b) {
            self.analysis.heap.expose(a);
            self.analysis.heap.expose(b);
        }
        state.numbers.fresh(Interval::of_type(OFFSET))
    }

    fn equality(
        &mut self,
        state: &mut State,
        a: &module::Pointer,
        b: &module::Pointer,
    ) -> Feasible<Test> {
        let (a, b) = (self.pointer(state, a)?, self.pointer(state, b)?);
        if a.object == b.object {
            return Ok(a.offset.subtract(&b.offset).map_or(Test::Unknown, Test::Zero));
        }
        for (null, other) in [(a, b), (b, a)] {
            if self.is_null(state, null.object) == Some(true)
                && null.offset.as_constant() == Some(0)
            {
                self.allow_for_displacement(state, other);
                return Ok(Test::IsNull(other.object));
            }
        }
        Ok(Test::Unknown)
    }

    fn miscall(&mut self, state: &mut State, object: &Expr) -> Feasible {
        let id = self.object(state, object);
        let object = state.objects[id];
        let traits = self.analysis.heap.regions.traits(object.regions);
        let may_be_function = traits.has_function || traits.has_outside;
        if traits.has_data || traits.has_outside || !object.is_surely_object() {
            self.may_fail(Undefined::Call, "the pointer may lead to what is no function");
        }
        if may_be_function || self.goes_on_after(Undefined::Call) {
            Ok(())
        } else {
            Err(Infeasible)
        }
    }

    fn require_stream(&mut self, state: &mut State, object: &Expr) {
        let id = self.object(state, object);
        let object = state.objects[id];
        let regions = &mut self.analysis.heap.regions;
        let is_stream = |kind| {
            matches!(kind, SiteKind::Stream | SiteKind::StandardStream | SiteKind::Parameter)
        };
        let others = regions.filtered(object.regions, |_, site| !is_stream(site.kind));
        if others != Set::EMPTY || !object.is_surely_object() || !state.is_alive(id, regions) {
            self.may_fail(Undefined::Bounds, "the pointer may lead to no open stream");
        }
    }
}
