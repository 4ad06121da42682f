//! The object parts of pointers: where they come from, and what tests tell of them.

use super::content::Content;
use super::facts::Known;
use super::interval::Interval;
use super::join::{sizes, values_of};
use super::linear::Linear;
use super::numbers::{Feasible, Infeasible};
use super::regions::Set;
use super::state::{Datum, Object, ObjectId, Pointer, State, Test, Value};
use super::walk::Walker;
use crate::manner::Scope;
use base::numbers::FAR;
use module::{Cell, Compare, Expr, OBJECT, OFFSET, SENTINEL, SiteId, SiteKind, VarId};

const PROVENANCE: &str =
    "a pointer that is made of a number leads to no object whose address has never been a number";

impl Walker<'_, '_> {
    pub(super) fn is_object(&self, expr: &Expr) -> bool {
        matches!(*expr, Expr::Var(variable) if self.function[variable].ty == OBJECT)
    }

    pub(super) fn object(&mut self, state: &mut State, expr: &Expr) -> ObjectId {
        let nothing = Object::of(Set::EMPTY, Linear::constant(0));
        match *expr {
            Expr::Const(0) => state.add_object(Object { may_be_null: true, ..nothing }),
            Expr::Const(SENTINEL) => state.add_object(Object { may_be_odd: true, ..nothing }),
            Expr::Const(site @ 1..) => self.object_of_site(state, SiteId::of(site)),
            Expr::Var(variable) => {
                if state.value(variable).is_none() {
                    self.make_arbitrary(state, variable);
                }
                match state.value(variable) {
                    Some(Value::Object(object)) => object,
                    _ => self.pointer_to(state, &Content::ANYTHING).object,
                }
            }
            _ => {
                let object = self.pointer_to(state, &Content::FORGED).object;
                state.objects[object].may_be_null = false;
                object
            }
        }
    }

    pub(super) fn pointer(
        &mut self,
        state: &mut State,
        pointer: &module::Pointer,
    ) -> Feasible<Pointer> {
        Ok(Pointer {
            object: self.object(state, &pointer.object),
            offset: self.number(state, &pointer.offset)?,
        })
    }

    fn object_of_site(&mut self, state: &mut State, site: SiteId) -> ObjectId {
        state.named(site.index()).unwrap_or_else(|| {
            let declared = self.analysis.module.site(site);
            let size = match (&declared.image, declared.kind) {
                (Some(image), _) => Interval::exactly(image.size.into()),
                (None, SiteKind::Function | SiteKind::Labels) => Interval::exactly(0),
                (None, _) => sizes(),
            };
            let object = Object::of(
                self.analysis.heap.regions.just(site.index()),
                state.numbers.fresh(size),
            );
            state.add_object(Object { is_alive: false, name: Some(site.index()), ..object })
        })
    }

    /// Gives a variable any value, and the other part of its pointer too if that has none.
    pub(super) fn make_arbitrary(&mut self, state: &mut State, variable: VarId) {
        let declared = &self.function[variable];
        let object = if declared.is_offset { VarId::new(variable.index() - 1) } else { variable };
        let offset = VarId::new(object.index() + 1);
        let is_pair = self.function.variables.get(offset.index()).is_some_and(|it| it.is_offset);
        if is_pair && state.value(object).is_none() && state.value(offset).is_none() {
            return self.assign_content(state, &[object, offset], &Content::ANYTHING);
        }
        if declared.ty == OBJECT {
            return self.assign_content(state, &[variable], &Content::ANYTHING);
        }
        let any = state.numbers.fresh(state.values_of(declared));
        state.set(variable, Value::Number(any));
    }

    /// Gives each variable, or pair of them, some value that the content allows.
    pub(super) fn assign_content(
        &mut self,
        state: &mut State,
        mut variables: &[VarId],
        content: &Content,
    ) {
        while let [variable, rest @ ..] = variables {
            variables = rest;
            let ty = self.function[*variable].ty;
            if ty != OBJECT {
                let form = state.numbers.fresh(Interval::of_type(ty));
                state.set(*variable, Value::Number(form));
                continue;
            }
            let pointer = self.pointer_to(state, content);
            state.set(*variable, Value::Object(pointer.object));
            if let [offset, rest @ ..] = variables
                && self.function[*offset].is_offset
            {
                state.set(*offset, Value::Number(pointer.offset));
                variables = rest;
            }
        }
    }

    pub(super) fn datum(
        &mut self,
        state: &mut State,
        content: &Content,
        cell: Cell,
    ) -> Feasible<Datum> {
        let is_any = content.is_forged || content.is_junk;
        if cell == Cell::Pointer {
            if !is_any && content.offset.is_none() {
                return Err(Infeasible);
            }
            let Pointer { object, offset } = self.pointer_to(state, content);
            return Ok(Datum { number: offset, object: Some(object) });
        } else if is_any {
            return Ok(Datum { number: state.numbers.fresh(values_of(cell)), object: None });
        }
        let range =
            content.number.and_then(|range| range.meet(values_of(cell))).ok_or(Infeasible)?;
        let number = state.numbers.fresh(range);
        for (&region, &excess) in self.analysis.heap.size_bounds.iter().zip(&content.excess) {
            if let Some(object) = state.named(region).filter(|_| excess < range.high)
                && let Some(fact) = state.objects[object].size.plus(excess).subtract(&number)
            {
                state.numbers.assume(&fact)?;
            }
        }
        Ok(Datum { number, object: None })
    }

    pub(super) fn pointer_to(&mut self, state: &mut State, content: &Content) -> Pointer {
        let heap = &mut self.analysis.heap;
        let mut content = *content;
        if content.is_junk {
            let junk = Content { may_be_odd: true, ..Content::null() };
            content = content.join(&junk, &mut heap.regions);
        }
        if content.is_forged {
            let exposed = heap.exposed(self.instance);
            content = Content {
                regions: heap.regions.union(content.regions, exposed),
                offset: Some(Interval::of_type(OFFSET)),
                size: Some(sizes()),
                room: -FAR,
                may_be_null: true,
                is_displaced: false,
                ..content
            };
            if self.analysis.scope != Scope::Alone {
                self.analysis.facts.note_assumption(PROVENANCE);
            }
        }
        let within = |range: Option<Interval>, possible: Interval| range?.meet(possible);
        let size = within(content.size, sizes()).unwrap_or(Interval::exactly(0));
        let offset =
            within(content.offset, Interval::of_type(OFFSET)).unwrap_or(Interval::exactly(0));
        let offset = state.numbers.fresh(offset);
        let object = Object {
            may_be_null: content.may_be_null,
            may_be_odd: content.may_be_odd,
            is_alive: false,
            null_offset: (!content.is_displaced).then_some(offset),
            ..Object::of(content.regions, state.numbers.fresh(size))
        };
        // What is no object has to fit the fact too.
        let is_bounded =
            object.is_surely_object() || !content.is_displaced && size.high >= content.room;
        let object = state.add_object(object);
        let object = self.identified(state, object).unwrap_or(object);
        if is_bounded
            && content.room.abs() < FAR / 8
            && let Some(room) = state.objects[object].size.subtract(&offset)
        {
            // Where this fails, no pointer has the content, and any will do.
            let _ = state.numbers.assume(&room.plus(-content.room));
        }
        Pointer { object, offset }
    }

    pub(super) fn content(&self, state: &State, datum: Datum, cell: Cell) -> Content {
        let numbers = &state.numbers;
        let range = numbers.range(&datum.number);
        let range = range.meet(values_of(cell)).unwrap_or(range);
        let Some(id) = datum.object else {
            let mut content = Content::numbers(range);
            for (&region, excess) in self.analysis.heap.size_bounds.iter().zip(&mut content.excess)
            {
                let room = state
                    .named(region)
                    .and_then(|id| state.objects[id].size.subtract(&datum.number));
                *excess = room.map_or(range.high, |room| range.high.min(-numbers.low(&room)));
            }
            return content;
        };
        let object = &state.objects[id];
        let is_object = object.regions != Set::EMPTY;
        let room = object.size.subtract(&datum.number).map_or(-FAR, |room| numbers.low(&room));
        Content {
            regions: object.regions,
            offset: Some(range),
            size: is_object.then(|| numbers.range(&object.size)),
            room: if is_object { room } else { FAR },
            may_be_null: object.may_be_null,
            may_be_odd: object.may_be_odd,
            is_displaced: !state.is_plain(Pointer { object: id, offset: datum.number })
                || object.may_be_odd && !object.may_be_null,
            ..Content::NOTHING
        }
    }

    /// The state's one object of that name, if this is sure to be it.
    pub(super) fn identified(&mut self, state: &mut State, id: ObjectId) -> Feasible<ObjectId> {
        let object = state.objects[id];
        let name =
            self.analysis.heap.regions.name(object.regions).filter(|_| object.is_surely_object());
        let Some(name) = name.filter(|_| object.name.is_none()) else { return Ok(id) };
        let Some(named) = state.named(name) else {
            state.objects[id].name = Some(name);
            return Ok(id);
        };
        if let Some(difference) = state.objects[named].size.subtract(&object.size) {
            state.numbers.assume_zero(&difference)?;
        }
        state.objects[named].is_alive |= object.is_alive;
        state.replace_object(id, named);
        Ok(named)
    }

    pub(super) fn object_test(
        &mut self,
        state: &mut State,
        op: Compare,
        operands: &[Expr; 2],
    ) -> Test {
        let is_equal = match (op, operands) {
            (Compare::Less, [Expr::Const(0), other]) => {
                let id = self.object(state, other);
                let object = &state.objects[id];
                let is_sure = object.is_surely_object()
                    && !self.analysis.heap.regions.traits(object.regions).has_outside;
                return if is_sure { Test::constant(true) } else { Test::Unknown };
            }
            (Compare::Less | Compare::AtMost, _) => return Test::Unknown,
            (_, [Expr::Const(0), other] | [other, Expr::Const(0)]) => {
                Test::IsNull(self.object(state, other))
            }
            (_, [Expr::Const(site @ 1..), other] | [other, Expr::Const(site @ 1..)]) => {
                Test::IsSite(self.object(state, other), SiteId::of(*site))
            }
            (_, [a, b]) if self.object(state, a) == self.object(state, b) => Test::constant(true),
            _ => Test::Unknown,
        };
        if op == Compare::Equal { is_equal } else { is_equal.not() }
    }

    pub(super) fn is_null(&self, state: &State, id: ObjectId) -> Option<bool> {
        let object = &state.objects[id];
        if !object.may_be_null {
            return Some(false);
        }
        (object.regions == Set::EMPTY && !object.may_be_odd).then_some(true)
    }

    pub(super) fn is_site(&self, state: &State, id: ObjectId, site: SiteId) -> Option<bool> {
        let object = &state.objects[id];
        if object.name == Some(site.index()) {
            return Some(true);
        }
        (!self.analysis.heap.regions.has_root(object.regions, site.index())).then_some(false)
    }

    pub(super) fn assume_null(&mut self, state: &mut State, id: ObjectId) -> Feasible {
        let object = &mut state.objects[id];
        if !object.may_be_null {
            return Err(Infeasible);
        }
        object.regions = Set::EMPTY;
        object.may_be_odd = false;
        object.null_offset.map_or(Ok(()), |offset| state.numbers.assume_zero(&offset))
    }

    pub(super) fn assume_not_null(
        &mut self,
        state: &mut State,
        id: ObjectId,
    ) -> Feasible<ObjectId> {
        state.objects[id].may_be_null = false;
        self.narrow(state, id, state.objects[id].regions)
    }

    pub(super) fn assume_object(&mut self, state: &mut State, id: ObjectId) -> Feasible<ObjectId> {
        state.objects[id].may_be_odd = false;
        self.assume_not_null(state, id)
    }

    pub(super) fn narrow(
        &mut self,
        state: &mut State,
        id: ObjectId,
        regions: Set,
    ) -> Feasible<ObjectId> {
        state.objects[id].regions = regions;
        if regions == Set::EMPTY && state.objects[id].is_surely_object() {
            return Err(Infeasible);
        }
        self.identified(state, id)
    }

    pub(super) fn assume_site(
        &mut self,
        state: &mut State,
        id: ObjectId,
        site: SiteId,
        holds: bool,
    ) -> Feasible {
        let regions = &mut self.analysis.heap.regions;
        let set = state.objects[id].regions;
        if !holds {
            let others = regions.filtered(set, |region, _| region != site.index());
            return self.narrow(state, id, others).map(drop);
        } else if !regions.traits(set).has_view && set != Set::ALL {
            state.objects[id].regions = regions.just(site.index());
        }
        self.assume_object(state, id).map(drop)
    }

    /// Before a test for null, which goes by the object alone: where arithmetic may have led away from
    /// null, or to it, both outcomes stay open.
    pub(super) fn allow_for_displacement(&mut self, state: &mut State, pointer: Pointer) {
        let is_plain = state.is_plain(pointer);
        let may_be_zero = state.numbers.range(&pointer.offset).contains(0);
        let object = &mut state.objects[pointer.object];
        let has_outside = self.analysis.heap.regions.traits(object.regions).has_outside;
        let is_moved =
            object.null_offset.is_none_or(|form| state.numbers.folded(form) != pointer.offset);
        let may_come_to_null = object.may_be_odd && may_be_zero && is_moved;
        if !is_plain || may_come_to_null {
            object.may_be_odd = true;
            object.may_be_null = true;
            object.null_offset = None;
        } else if has_outside && may_be_zero && is_moved {
            // It may have been made of a number, which arithmetic brings to zero.
            object.may_be_null = true;
            object.null_offset = None;
        }
        self.node_facts().may_be_displaced |=
            !is_plain || may_come_to_null || has_outside && is_moved;
    }

    pub(super) fn known_pointer(
        &self,
        state: &State,
        Pointer { object, offset }: Pointer,
    ) -> Known {
        let object = &state.objects[object];
        let traits = self.analysis.heap.regions.traits(object.regions);
        let Object { may_be_null, may_be_odd, .. } = *object;
        if traits.has_view || traits.has_outside || traits.has_unmeasured || object.may_be_odd {
            return Known::Pointer {
                may_be_null,
                may_be_odd,
                offset: Interval::ALL,
                size: sizes(),
            };
        }
        Known::Pointer {
            may_be_null,
            may_be_odd,
            offset: state.numbers.range(&offset),
            size: state.numbers.range(&object.size),
        }
    }

    /// Keeps what is known of the variables that the current node assigns.
    pub(super) fn note_values(&mut self, state: &mut State, variables: &[VarId]) {
        let mut values = Vec::new();
        let function = self.function;
        for (place, &variable) in
            variables.iter().enumerate().filter(|(_, it)| !function[**it].is_offset)
        {
            if state.value(variable).is_none() {
                self.make_arbitrary(state, variable);
            }
            values.push(
                match (
                    state.value(variable),
                    variables.get(place + 1).and_then(|&it| state.value(it)),
                ) {
                    (Some(Value::Number(form)), _) => Known::Number(state.numbers.range(&form)),
                    (Some(Value::Object(object)), Some(Value::Number(offset))) => {
                        self.known_pointer(state, Pointer { object, offset })
                    }
                    _ => Known::Pointer {
                        may_be_null: true,
                        may_be_odd: true,
                        offset: Interval::ALL,
                        size: sizes(),
                    },
                },
            );
        }
        self.node_facts().add_values(values.into_iter());
    }
}
