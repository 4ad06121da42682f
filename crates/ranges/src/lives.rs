//! The making of objects and their ends, and the array members within them.

use super::content::Content;
use super::interval::Interval;
use super::join::sizes;
use super::linear::Linear;
use super::numbers::Feasible;
use super::regions::{Life, Set};
use super::state::{Object, ObjectId, State, Value};
use super::walk::Walker;
use module::{Expr, LARGEST_OBJECT, MemoryOp, SiteId, SiteKind, Undefined, VarId};
use std::ops::Range;

impl Walker<'_, '_> {
    fn size(&mut self, state: &mut State, bytes: &Expr) -> Feasible<Linear> {
        let form = self.number(state, bytes)?;
        let is_possible =
            state.numbers.holds(&form) && state.numbers.holds(&form.negated().plus(LARGEST_OBJECT));
        Ok(if is_possible { form } else { state.numbers.fresh(sizes()) })
    }

    pub(super) fn allocate(
        &mut self,
        state: &mut State,
        to: VarId,
        site: SiteId,
        bytes: &Expr,
        zeroed: bool,
    ) -> Feasible {
        let region = self.analysis.region(self.instance, site, self.point.node);
        let declared = self.analysis.module.site(site);
        let size = match declared.certain_bytes {
            Some(certain) if self.analysis.module.checks.contains(&Undefined::Bounds) => {
                state.numbers.fresh(Interval::new(certain.into(), LARGEST_OBJECT))
            }
            Some(_) | None => self.size(state, bytes)?,
        };
        let regions = &mut self.analysis.heap.regions;
        let set = regions.just(region);
        let life = regions.region(region).life;
        for object in
            state.objects.iter_mut().filter(|object| regions.has_root(object.regions, region))
        {
            object.is_newest = false;
            object.name = object.name.filter(|&name| name != region);
        }
        let name = regions.name(set);
        if name.is_some() && size.as_constant().is_none() {
            self.analysis.heap.add_size_bound(region);
        }
        let older = state.blanks.take(region);
        if !matches!(life, Life::OnlyLocal | Life::Local) {
            self.effects.allocates.insert(region);
            for run in older {
                self.make_junk(set, run);
            }
        }
        let object = state.add_object(Object { is_newest: true, name, ..Object::of(set, size) });
        state.set(to, Value::Object(object));
        if declared.kind == SiteKind::Parameter {
            self.give_content(set, &Content::FORGED);
        } else {
            self.start_life(state, object, region, zeroed);
        }
        Ok(())
    }

    fn start_life(&mut self, state: &mut State, object: ObjectId, region: usize, zeroed: bool) {
        let Object { regions: set, size, .. } = state.objects[object];
        let bytes = 0..size.as_constant().filter(|&size| size > 0).unwrap_or(LARGEST_OBJECT);
        state.blanks.take(region);
        if zeroed {
            self.give_content(set, &Content::numbers(Interval::exactly(0)));
        } else if state.blanks.are_anywhere
            || self.analysis.heap.regions.region(region).life == Life::Stacked
        {
            self.make_junk(set, bytes);
        } else {
            state.blanks.set(region, vec![bytes]);
        }
    }

    /// No cell that is known lies in a new object, so the callers need not be told.
    fn give_content(&mut self, regions: Set, content: &Content) {
        let place = self.analysis.heap.whole(regions);
        self.analysis.heap.write(place, content, &[]);
    }

    fn make_junk(&mut self, regions: Set, bytes: Range<i128>) {
        let start = Interval::exactly(bytes.start);
        let length = Interval::exactly(bytes.end - bytes.start);
        let place = self.analysis.heap.bytes_at(regions, start, length);
        self.analysis.heap.write(place, &Content::JUNK, &[]);
    }

    pub(super) fn renew(
        &mut self,
        state: &mut State,
        variable: VarId,
        site: SiteId,
        bytes: &Expr,
        zeroed: bool,
    ) -> Feasible {
        let region = self.analysis.region(self.instance, site, self.point.node);
        let set = self.analysis.heap.regions.just(region);
        let size = self.size(state, bytes)?;
        let mut object = self.object(state, &variable.into());
        if state.objects[object].size != size || state.objects[object].regions != set {
            object = state.add_object(Object::of(set, size));
            state.set(variable, Value::Object(object));
        }
        state.objects[object].is_alive = true;
        let whole = self.analysis.heap.whole(set);
        self.forget_cells(state, whole, None);
        self.node_facts().written.insert(whole);
        self.analysis.heap.write(whole, &Content::NOTHING, &[]);
        self.start_life(state, object, region, zeroed);
        Ok(())
    }

    pub(super) fn revive(&mut self, state: &mut State, variable: VarId, site: SiteId) {
        let object = self.object(state, &variable.into());
        if !state.objects[object].is_alive {
            state.objects[object].is_alive = true;
            let region = self.analysis.region(self.instance, site, self.point.node);
            let set = self.analysis.heap.regions.just(region);
            self.make_junk(set, 0..LARGEST_OBJECT);
        }
    }

    /// A function's own objects end with it.
    pub(super) fn drop_own_blanks(&mut self, state: &mut State) {
        for (node, instruction) in self.function.instructions() {
            if let module::Instruction::Memory(operation) = instruction
                && let MemoryOp::Allocate { site, .. } = **operation
                && self.analysis.module.site(site).kind == SiteKind::Local
            {
                state.blanks.take(self.analysis.region(self.instance, site, node));
            }
        }
    }

    pub(super) fn release(&mut self, state: &mut State, object: ObjectId) {
        let regions = &mut self.analysis.heap.regions;
        let ended = regions.traits(state.objects[object].regions).roots;
        state.end_lives(ended, regions);
        if !regions.traits(ended).has_transient || regions.traits(ended).only.is_none() {
            self.effects.frees = regions.union(self.effects.frees, ended);
        }
    }

    pub(super) fn free(
        &mut self,
        state: &mut State,
        pointer: &module::Pointer,
    ) -> Feasible<Object> {
        let at = self.pointer(state, pointer)?;
        let object = state.objects[at.object];
        let regions = &self.analysis.heap.regions;
        let traits = regions.traits(object.regions);
        let is_start =
            !traits.has_view && (object.regions == Set::EMPTY || state.numbers.is_zero(&at.offset));
        if object.may_be_odd || traits.has_unfreeable || !is_start {
            self.may_fail(Undefined::Bounds, "what is freed may not be the start of an allocation");
        } else if !state.is_alive(at.object, regions) {
            self.may_fail(Undefined::Bounds, "the object may be dead");
        }
        let regions = &mut self.analysis.heap.regions;
        let roots = regions.traits(object.regions).roots;
        let freed = if regions.traits(roots).has_unfreeable {
            regions.filtered(roots, |_, site| site.may_be_freed())
        } else {
            roots
        };
        state.end_lives(freed, regions);
        self.effects.frees = regions.union(self.effects.frees, freed);
        Ok(object)
    }

    /// The new object keeps the regions of the old, and so finds its content there.
    pub(super) fn reallocate(
        &mut self,
        state: &mut State,
        to: &Expr,
        from: &module::Pointer,
    ) -> Feasible {
        let new = self.object(state, to);
        let old = self.free(state, from)?;
        let regions = &mut self.analysis.heap.regions;
        let own = state.objects[new].regions;
        if state.objects[new].is_newest
            && let Some(region) = regions.traits(own).only
        {
            state.blanks.take(region);
        }
        let roots = regions.traits(old.regions).roots;
        let moved = regions.filtered(roots, |_, site| site.may_be_freed());
        state.objects[new] = Object {
            regions: regions.union(own, moved),
            name: None,
            is_alive: true,
            ..state.objects[new]
        };
        let kept = if regions.traits(old.regions).has_view {
            0
        } else {
            state.numbers.range(&old.size).low.max(0)
        };
        self.make_junk(own, kept..LARGEST_OBJECT);
        let whole = self.analysis.heap.whole(own);
        self.write(whole, &Content::NOTHING);
        Ok(())
    }

    pub(super) fn size_of(&mut self, state: &mut State, object: &Expr) -> Linear {
        let id = self.object(state, object);
        let object = &state.objects[id];
        let regions = &self.analysis.heap.regions;
        let traits = regions.traits(object.regions);
        let is_known = !traits.has_view
            && !traits.has_unmeasured
            && !traits.has_outside
            && !traits.has_function;
        if is_known && object.is_surely_object() && state.is_alive(id, regions) {
            return object.size;
        }
        let least = if object.is_surely_object()
            && state.is_alive(id, regions)
            && !traits.has_outside
            && !traits.has_function
        {
            0
        } else {
            -1
        };
        state.numbers.fresh(Interval::new(least, LARGEST_OBJECT))
    }

    /// From here on the pointer leads into a view, and its offset counts from the member's start.
    pub(super) fn open_window(
        &mut self,
        state: &mut State,
        variables: [VarId; 2],
        start: &Expr,
        bytes: u64,
    ) -> Feasible {
        let at = self.pointer(state, &module::Pointer::held_in(variables))?;
        let start = self.number(state, start)?;
        let object = state.objects[at.object];
        let bytes = i128::from(bytes);
        if object.regions == Set::ALL {
            // That set has no views, so nothing would tell the member's bounds from an object's.
            let member = self.pointer_to(state, &Content::ANYTHING);
            state.objects[member.object].may_be_null = object.may_be_null;
            state.objects[member.object].may_be_odd = object.may_be_odd || object.may_be_null;
            state.objects[member.object].null_offset = None;
            state.set(variables[0], Value::Object(member.object));
            state.set(variables[1], Value::Number(member.offset));
            return Ok(());
        }
        let room = object.size.subtract(&start).map(|room| room.plus(-bytes));
        let is_within =
            state.numbers.holds(&start) && room.is_some_and(|room| state.numbers.holds(&room));
        let regions = &mut self.analysis.heap.regions;
        let view = Object {
            regions: regions.views(object.regions, state.numbers.range(&start)),
            is_alive: state.is_alive(at.object, regions),
            size: state.numbers.fresh(Interval::new(if is_within { bytes } else { 0 }, bytes)),
            // A member of what is null is not null, though its object is.
            may_be_odd: object.may_be_odd || object.may_be_null,
            null_offset: None,
            name: None,
            ..object
        };
        let offset =
            at.offset.subtract(&start).unwrap_or_else(|| state.numbers.fresh(Interval::ALL));
        let view = state.add_object(view);
        state.set(variables[0], Value::Object(view));
        state.set(variables[1], Value::Number(offset));
        Ok(())
    }
}
