//! What code that is not there to see may do: functions without a body, the library, devices and
//! interrupts. It gets at the exposed regions, and at all that they hold pointers to.

use super::content::Content;
use super::interval::Interval;
use super::linear::Linear;
use super::numbers::{Feasible, Infeasible};
use super::regions::{OUTSIDE, Set};
use super::state::{State, Value};
use super::walk::Walker;
use crate::manner::{Failure, Scope};
use base::numbers::IntType;
use module::{Expr, Foreign, Function, Instruction, MemoryOp, NodeId, SiteKind, VarId};

impl Walker<'_, '_> {
    pub(super) fn regions_of(&mut self, state: &mut State, object: &Expr) -> Set {
        let id = self.object(state, object);
        state.objects[id].regions
    }

    /// Exposes the regions that these hold pointers to.
    pub(super) fn look_into(&mut self, regions: Set) {
        if self.analysis.scope == Scope::Whole
            && self.analysis.heap.regions.traits(regions).has_unmodelled
        {
            self.analysis.failure = Some(Failure::UnseenCode);
        }
        let place = self.analysis.heap.whole(regions);
        self.analysis.heap.read(place, self.instance);
    }

    /// Anything may be written to these objects.
    pub(super) fn forget(&mut self, state: &mut State, regions: Set) {
        self.look_into(regions);
        let writable = self.analysis.heap.regions.writable(regions);
        let place = self.analysis.heap.whole(writable);
        self.forget_cells(state, place, None);
        self.write(place, &Content::FORGED);
    }

    /// Code outside may write all that is exposed, and call the functions among it.
    pub(super) fn let_outside_run(&mut self, state: &mut State) {
        if self.analysis.scope == Scope::Alone {
            return self.forget_everything(state);
        }
        let exposed = self.analysis.heap.exposed(self.instance);
        self.forget(state, exposed);
        if !self.analysis.heap.regions.traits(exposed).has_function {
            return;
        }
        if self.analysis.may_be_in_thread[self.point.function.index()] {
            self.let_other_threads_run(state);
        }
        for region in self.analysis.heap.regions.members(exposed) {
            let Some(site) = self.analysis.heap.regions.site(region) else { continue };
            if let Some(target) = site.call_target {
                self.reach_because(target, || "code outside may call it".into());
            }
            if let Some(function) = site.function {
                self.call_back(state, function);
            }
        }
    }

    /// While a thread waits in code outside, the rest of the program may write and free as it does anywhere.
    fn let_other_threads_run(&mut self, state: &mut State) {
        let everywhere = self.analysis.heap.whole(Set::ALL);
        self.write(everywhere, &Content::NOTHING);
        state.cells.clear();
        state.doubt_blocks(&self.analysis.heap.regions);
        self.effects.waits = true;
    }

    /// The library may write its own memory. And meanwhile code may run that was given one of the
    /// program's functions, as a thread or a handler; in code that is not shown, a stream may have been
    /// given any of its objects.
    pub(super) fn let_library_run(&mut self, state: &mut State) {
        let exposed = self.analysis.heap.exposed(self.instance);
        if self.analysis.scope == Scope::Alone {
            state.cells.clear();
        } else if self.analysis.heap.regions.traits(exposed).has_function {
            self.let_outside_run(state);
        } else {
            let regions = self.analysis.heap.regions.just(OUTSIDE);
            self.forget(state, regions);
        }
    }

    /// After a call of which nothing is known.
    pub(super) fn forget_everything(&mut self, state: &mut State) {
        state.cells.clear();
        state.freed = Set::ALL;
        state.blanks.are_anywhere = true;
        for object in &mut state.objects {
            let traits = self.analysis.heap.regions.traits(object.regions);
            object.is_alive &= !traits.has_heap && !traits.has_stream;
            object.is_newest = false;
        }
    }

    pub(super) fn call_foreign(&mut self, state: &mut State, call: &Foreign) -> Feasible {
        if self.analysis.scope == Scope::Runs {
            return Err(Infeasible);
        } else if let Some(target) = call.target {
            self.reach_because(target, || format!("{} is not modelled", call.what).into());
        }
        for object in &call.objects {
            let regions = self.regions_of(state, object);
            self.analysis.heap.expose(regions);
        }
        self.let_outside_run(state);
        self.let_outside_free(state);
        self.assign_content(state, &call.results, &Content::FORGED);
        self.note_values(state, &call.results);
        Ok(())
    }

    pub(super) fn let_outside_free(&mut self, state: &mut State) {
        let exposed = self.analysis.heap.exposed(self.instance);
        let regions = &mut self.analysis.heap.regions;
        let freed = regions
            .filtered(exposed, |_, site| site.may_be_freed() || site.kind == SiteKind::Stream);
        state.end_lives(freed, regions);
        self.effects.frees = regions.union(self.effects.frees, freed);
    }

    pub(super) fn before_volatile_access(&mut self, state: &mut State, object: &Expr) {
        let accessed = self.regions_of(state, object);
        state.cells.clear();
        if self.analysis.scope != Scope::Whole {
            return;
        }
        let module = self.analysis.module;
        let named =
            module.handlers.iter().flat_map(|handler| handler.reads.iter().chain(&handler.writes));
        let interrupted =
            self.analysis.heap.regions.intern(named.map(|site| site.index()).collect());
        // A handler is taken for code outside that knows of what it names.
        self.analysis.heap.expose(interrupted);
        let exposed = self.analysis.heap.exposed(self.instance);
        let regions = &mut self.analysis.heap.regions;
        if regions.meet(accessed, exposed) && interrupted != Set::EMPTY {
            return self.let_outside_run(state);
        }
        // The access may be the one by which a thread or a device hands over its work.
        let is_device =
            module.device().is_some_and(|site| regions.has_root(accessed, site as usize));
        let may_hand_over =
            is_device || regions.traits(exposed).has_function || regions.meet(accessed, exposed);
        if may_hand_over && module.stubs_keep_addresses() {
            self.let_outside_run(state);
        }
        let regions = &mut self.analysis.heap.regions;
        let roots = regions.traits(accessed).roots;
        let known = regions.traits(exposed).members.clone();
        let is_foreign = |region, site: &module::Site| {
            exposed == Set::ALL || known.contains(region) || site.kind == SiteKind::Parameter
        };
        let foreign = regions.filtered(roots, is_foreign);
        self.forget(state, foreign);
        if self.analysis.heap.regions.traits(foreign).has_constant {
            // A device's register may be `const` and yet change.
            let place = self.analysis.heap.whole(foreign);
            self.write(place, &Content::FORGED);
        }
    }

    /// The second return finds memory in any state, and so each variable that may have been assigned.
    pub(super) fn set_jump(
        &mut self,
        state: &mut State,
        result: VarId,
        buffer: &module::Pointer,
        bytes: u64,
    ) -> Feasible {
        self.overwrite(state, buffer, &Linear::constant(bytes.into()), &Content::FORGED)?;
        let mut again = state.clone();
        self.forget_everything(&mut again);
        self.effects.lands = true;
        for variable in released_before_a_jump(self.function, self.point.node) {
            if let Some(Value::Object(object)) = again.value(variable) {
                self.release(&mut again, object);
            }
        }
        let assigned = self.function.assigned_after(self.point.node);
        again.values.retain(|(variable, _)| assigned.binary_search(variable).is_err());
        let value = again.numbers.fresh(Interval::of_type(IntType::INT));
        again.set(result, Value::Number(value));
        self.alternatives.push(again);
        state.set(result, Value::Number(Linear::constant(0)));
        Ok(())
    }
}

/// The local objects whose blocks may be left between a `setjmp` and a `longjmp` back to it.
fn released_before_a_jump(function: &Function, set_jump: NodeId) -> Vec<VarId> {
    let may_jump = |it: &Instruction| matches!(it, Instruction::Call(..)) || it.may_call_unseen();
    let predecessors = function.predecessors();
    let mut precedes_jump = vec![false; function.nodes.len()];
    let mut pending: Vec<_> =
        function.instructions().filter(|(_, it)| may_jump(it)).map(|(node, _)| node).collect();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut precedes_jump[node.index()], true) {
            pending.extend(&predecessors[node.index()]);
        }
    }
    let is_later = function.reached_from([set_jump]);
    let mut released = Vec::new();
    for (node, instruction) in function.instructions() {
        if let Instruction::Memory(operation) = instruction
            && let MemoryOp::Release { pointer, is_free: false } = &**operation
            && is_later[node.index()]
            && precedes_jump[node.index()]
        {
            pointer.object.add_variables(&mut released);
        }
    }
    released
}
