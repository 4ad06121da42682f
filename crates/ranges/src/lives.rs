//! The making of objects and their ends, and the array members within them.

use super::content::Content;
use super::homes::{Life, Set};
use super::interval::Interval;
use super::join::sizes;
use super::linear::Linear;
use super::numbers::Feasible;
use super::state::{Object, ObjectId, State, Value};
use super::walk::Walker;
use module::{Expr, LARGEST_OBJECT, MemoryOp, SiteKind, Undefined, VarId};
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
        site: usize,
        bytes: &Expr,
        zeroed: bool,
    ) -> Feasible {
        let home = self.analysis.home(self.instance, site, self.point.node);
        let declared = self.analysis.module.site(site);
        let size = match declared.certain_bytes {
            Some(certain) if self.analysis.module.checks.contains(&Undefined::Bounds) => {
                state.numbers.fresh(Interval::new(certain.into(), LARGEST_OBJECT))
            }
            Some(_) | None => self.size(state, bytes)?,
        };
        let homes = &mut self.analysis.heap.homes;
        let set = homes.just(home);
        let life = homes.home(home).life;
        for object in state.objects.iter_mut().filter(|object| homes.has_root(object.homes, home)) {
            object.is_newest = false;
            object.name = object.name.filter(|&name| name != home);
        }
        let name = homes.name(set);
        if name.is_some() && size.as_constant().is_none() {
            self.analysis.heap.add_size_bound(home);
        }
        let older = state.blanks.take(home);
        if !matches!(life, Life::OnlyLocal | Life::Local) {
            self.effects.allocates.insert(home);
            for run in older {
                self.make_junk(set, run);
            }
        }
        let object = state.add_object(Object { is_newest: true, name, ..Object::of(set, size) });
        state.set(to, Value::Object(object));
        if declared.kind == SiteKind::Parameter {
            self.give_content(set, &Content::FORGED);
        } else {
            self.start_life(state, object, home, zeroed);
        }
        Ok(())
    }

    fn start_life(&mut self, state: &mut State, object: ObjectId, home: usize, zeroed: bool) {
        let Object { homes: set, size, .. } = state.objects[object];
        let bytes = 0..size.as_constant().filter(|&size| size > 0).unwrap_or(LARGEST_OBJECT);
        state.blanks.take(home);
        if zeroed {
            self.give_content(set, &Content::numbers(Interval::exactly(0)));
        } else if state.blanks.are_anywhere
            || self.analysis.heap.homes.home(home).life == Life::Stacked
        {
            self.make_junk(set, bytes);
        } else {
            state.blanks.set(home, vec![bytes]);
        }
    }

    /// No cell that is known lies in a new object, so the callers need not be told.
    fn give_content(&mut self, homes: Set, content: &Content) {
        let place = self.analysis.heap.whole(homes);
        self.analysis.heap.write(place, content, &[]);
    }

    fn make_junk(&mut self, homes: Set, bytes: Range<i128>) {
        let start = Interval::exactly(bytes.start);
        let length = Interval::exactly(bytes.end - bytes.start);
        let place = self.analysis.heap.bytes_at(homes, start, length);
        self.analysis.heap.write(place, &Content::JUNK, &[]);
    }

    pub(super) fn renew(
        &mut self,
        state: &mut State,
        variable: VarId,
        site: usize,
        bytes: &Expr,
        zeroed: bool,
    ) -> Feasible {
        let home = self.analysis.home(self.instance, site, self.point.node);
        let set = self.analysis.heap.homes.just(home);
        let size = self.size(state, bytes)?;
        let mut object = self.object(state, &variable.into());
        if state.objects[object].size != size || state.objects[object].homes != set {
            object = state.add_object(Object::of(set, size));
            state.set(variable, Value::Object(object));
        }
        state.objects[object].is_alive = true;
        let whole = self.analysis.heap.whole(set);
        self.forget_cells(state, whole, None);
        self.node_facts().written.insert(whole);
        self.analysis.heap.write(whole, &Content::NOTHING, &[]);
        self.start_life(state, object, home, zeroed);
        Ok(())
    }

    pub(super) fn revive(&mut self, state: &mut State, variable: VarId, site: usize) {
        let object = self.object(state, &variable.into());
        if !state.objects[object].is_alive {
            state.objects[object].is_alive = true;
            let home = self.analysis.home(self.instance, site, self.point.node);
            let set = self.analysis.heap.homes.just(home);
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
                state.blanks.take(self.analysis.home(self.instance, site, node));
            }
        }
    }

    pub(super) fn release(&mut self, state: &mut State, object: ObjectId) {
        let homes = &mut self.analysis.heap.homes;
        let ended = homes.traits(state.objects[object].homes).roots;
        state.end_lives(ended, homes);
        if !homes.traits(ended).has_transient || homes.traits(ended).only.is_none() {
            self.effects.frees = homes.union(self.effects.frees, ended);
        }
    }

    pub(super) fn free(
        &mut self,
        state: &mut State,
        pointer: &module::Pointer,
    ) -> Feasible<Object> {
        let at = self.pointer(state, pointer)?;
        let object = state.objects[at.object];
        let homes = &self.analysis.heap.homes;
        let traits = homes.traits(object.homes);
        let is_start =
            !traits.has_view && (object.homes == Set::EMPTY || state.numbers.is_zero(&at.offset));
        if object.may_be_odd || traits.has_unfreeable || !is_start {
            self.may_fail(Undefined::Bounds, "what is freed may not be the start of an allocation");
        } else if !state.is_alive(at.object, homes) {
            self.may_fail(Undefined::Bounds, "the object may be dead");
        }
        let homes = &mut self.analysis.heap.homes;
        let roots = homes.traits(object.homes).roots;
        let freed = if homes.traits(roots).has_unfreeable {
            homes.filtered(roots, |_, site| site.may_be_freed())
        } else {
            roots
        };
        state.end_lives(freed, homes);
        self.effects.frees = homes.union(self.effects.frees, freed);
        Ok(object)
    }

    /// The new object keeps the homes of the old, and so finds its content there.
    pub(super) fn reallocate(
        &mut self,
        state: &mut State,
        to: &Expr,
        from: &module::Pointer,
    ) -> Feasible {
        let new = self.object(state, to);
        let old = self.free(state, from)?;
        let homes = &mut self.analysis.heap.homes;
        let own = state.objects[new].homes;
        if state.objects[new].is_newest
            && let Some(home) = homes.traits(own).only
        {
            state.blanks.take(home);
        }
        let roots = homes.traits(old.homes).roots;
        let moved = homes.filtered(roots, |_, site| site.may_be_freed());
        state.objects[new] = Object {
            homes: homes.union(own, moved),
            name: None,
            is_alive: true,
            ..state.objects[new]
        };
        let kept = if homes.traits(old.homes).has_view {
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
        let homes = &self.analysis.heap.homes;
        let traits = homes.traits(object.homes);
        let is_known = !traits.has_view
            && !traits.has_unmeasured
            && !traits.has_outside
            && !traits.has_function;
        if is_known && object.is_surely_object() && state.is_alive(id, homes) {
            return object.size;
        }
        let least = if object.is_surely_object()
            && state.is_alive(id, homes)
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
        if object.homes == Set::ALL {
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
        let homes = &mut self.analysis.heap.homes;
        let view = Object {
            homes: homes.views(object.homes, state.numbers.range(&start)),
            is_alive: state.is_alive(at.object, homes),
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
