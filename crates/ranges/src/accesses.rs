//! Loads and stores, and what must hold for them.

use super::content::Content;
use super::heap::PlaceId;
use super::interval::Interval;
use super::linear::Linear;
use super::numbers::Feasible;
use super::regions::{Life, Set};
use super::state::{Datum, KnownCell, Pointer, State, Value};
use super::walk::Walker;
use crate::manner::{Failure, Scope};
use module::{Access, Cell, Expr, LARGEST_OBJECT, Undefined, VarId};

const MEMBERS: &str = "a pointer into an array member stays within it";

/// What is done with a run of bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Read,
    Write,
    /// A write that may be to what is read-only afterwards.
    Initialise,
}

/// Where an access goes, once it has been checked.
#[derive(Clone, Copy)]
pub struct Spot {
    pub pointer: Pointer,
    pub regions: Set,
    /// Whether it may have left its array member, and so lie anywhere in the object around that.
    pub is_astray: bool,
    /// Whether it may be invalid, and the execution go on all the same.
    pub may_be_invalid: bool,
}

/// What the check of an access has found.
#[derive(Clone, Copy)]
pub struct Examined {
    pub is_within: bool,
    /// Whether it may fail in a way after which the execution goes on.
    pub may_go_on_invalid: bool,
}

/// Whether a member is accessed a little before an array, as after `container_of`.
fn may_be_in_container(state: &State, access: &Access, at: Pointer) -> bool {
    const LARGEST_CONTAINER: i128 = 1 << 20;
    let lowest = state.numbers.range(&at.offset).low;
    !access.label.is_empty() && (-LARGEST_CONTAINER..0).contains(&lowest)
}

impl Walker<'_, '_> {
    pub(super) fn cell_bytes(&self, cell: Cell) -> i128 {
        cell.bytes(self.analysis.module.interface.pointer_bytes).into()
    }

    /// Notes each way in which the access may fail.
    pub(super) fn examine(
        &mut self,
        state: &State,
        at: Pointer,
        bytes: &Linear,
        usage: Usage,
    ) -> Examined {
        let object = state.objects[at.object];
        let numbers = &state.numbers;
        let regions = &self.analysis.heap.regions;
        let traits = regions.traits(object.regions);
        let is_alive = state.is_alive(at.object, regions);
        let is_constant = traits.has_constant;
        let is_unknown = traits.has_outside;
        let is_unmeasured = traits.has_view || traits.has_unmeasured || traits.has_outside;
        if self.analysis.scope == Scope::Whole
            && (traits.has_unmodelled || traits.has_stream && !traits.has_outside)
        {
            self.analysis.failure = Some(Failure::UnseenCode);
        }
        let room = object.size.subtract(&at.offset).and_then(|room| room.subtract(bytes));
        let is_within = object.regions == Set::EMPTY
            || numbers.holds(&at.offset) && room.is_some_and(|room| numbers.holds(&room));
        if object.may_be_odd {
            self.may_fail(Undefined::Null, "the pointer may be uninitialised");
            self.may_fail(Undefined::Bounds, "the pointer may be uninitialised");
        } else if is_unknown && (object.may_be_null || !is_alive || !is_within) {
            if object.may_be_null {
                self.may_fail(Undefined::Null, "it is not known where the pointer comes from");
            }
            if !is_alive || !is_within {
                self.may_fail(Undefined::Bounds, "it is not known where the pointer comes from");
            }
        } else if object.may_be_null {
            self.may_fail(Undefined::Null, "the pointer may be null");
        }
        if !is_within {
            self.may_fail(Undefined::Bounds, "the offset is not known to stay within the object");
        } else if !is_alive {
            self.may_fail(Undefined::Bounds, "the object may be dead");
        }
        if usage == Usage::Write && is_constant {
            self.may_fail(Undefined::ReadOnly, "the object may be a constant");
        }
        let known = self.known_pointer(state, at);
        let facts = self.node_facts();
        facts.through = Some(facts.through.map_or(known, |old| old.join(known)));
        facts.may_be_invalid |= object.may_be_odd || !is_alive || is_unmeasured && !is_within;
        facts.may_be_constant |= is_constant;
        let failures = [
            (Undefined::Null, !object.is_surely_object()),
            (Undefined::Bounds, object.may_be_odd || !is_alive || !is_within),
            (Undefined::ReadOnly, usage == Usage::Write && is_constant),
        ];
        let may_go_on_invalid =
            failures.into_iter().any(|(kind, is_possible)| is_possible && self.goes_on_after(kind));
        Examined { is_within, may_go_on_invalid }
    }

    /// Whether the address is sure to be a multiple of `alignment`.
    pub(super) fn is_aligned(
        &mut self,
        state: &mut State,
        pointer: &module::Pointer,
        alignment: u64,
    ) -> Feasible<bool> {
        let at = self.pointer(state, pointer)?;
        let (object, offset) = (state.objects[at.object], state.numbers.range(&at.offset));
        let regions = &self.analysis.heap.regions;
        let is_multiple = |range: Interval| {
            let (modulus, residue) = range.single().map_or(range.congruence(), |only| (0, only));
            modulus % i128::from(alignment) == 0 && residue % i128::from(alignment) == 0
        };
        let is_aligned_in = |&region: &usize| {
            let start = regions.region(region).start.unwrap_or(Interval::exactly(0));
            regions.site(region).is_some_and(|site| site.alignment >= alignment)
                && is_multiple(start.plus(offset))
        };
        Ok(object.regions != Set::ALL && regions.members(object.regions).iter().all(is_aligned_in))
    }

    /// Checks an access of one byte or more, and goes on where it succeeds. One that is not `of_cell`
    /// may cover several members on purpose.
    pub(super) fn pass(
        &mut self,
        state: &mut State,
        at: Pointer,
        bytes: &Linear,
        usage: Usage,
        of_cell: bool,
    ) -> Feasible<Spot> {
        let Examined { is_within, may_go_on_invalid } = self.examine(state, at, bytes, usage);
        if may_go_on_invalid {
            let spot = self.pass_anyway(state, at, usage, is_within || of_cell);
            return Ok(Spot { may_be_invalid: true, ..spot });
        }
        let mut id = self.assume_object(state, at.object)?;
        if usage == Usage::Write {
            let writable = self.analysis.heap.regions.writable(state.objects[id].regions);
            id = self.narrow(state, id, writable)?;
        }
        state.objects[id].is_alive = true;
        let object = state.objects[id];
        let spot = Spot {
            pointer: Pointer { object: id, ..at },
            regions: object.regions,
            is_astray: false,
            may_be_invalid: false,
        };
        if is_within {
            return Ok(spot);
        }
        let room = object.size.subtract(&at.offset).and_then(|room| room.subtract(bytes));
        let bounds = [Some(at.offset), room];
        let may_be_member = self.analysis.heap.regions.traits(object.regions).has_view;
        if may_be_member {
            let is_broken = |bound: &Linear| state.numbers.holds(&bound.negated().plus(-1));
            if !of_cell || bounds.iter().flatten().any(is_broken) {
                return Ok(Spot { is_astray: true, ..spot });
            }
            self.analysis.facts.note_assumption(MEMBERS);
        }
        for bound in bounds.iter().flatten() {
            state.numbers.assume(bound)?;
        }
        Ok(spot)
    }

    /// Nothing is learnt from the access.
    pub(super) fn pass_anyway(
        &mut self,
        state: &State,
        at: Pointer,
        usage: Usage,
        stays_in_member: bool,
    ) -> Spot {
        // A write to a constant that does not trap may take effect.
        let spares_constants = usage == Usage::Write && !self.goes_on_after(Undefined::ReadOnly);
        let regions = &mut self.analysis.heap.regions;
        let set = state.objects[at.object].regions;
        let is_astray = !stays_in_member && regions.traits(set).has_view;
        Spot {
            pointer: at,
            regions: if spares_constants { regions.writable(set) } else { set },
            is_astray,
            may_be_invalid: false,
        }
    }

    /// The regions and the offsets of what lies so far past a spot.
    pub(super) fn locate(&self, state: &State, spot: Spot, past: Interval) -> (Set, Interval) {
        if spot.is_astray {
            return (self.analysis.heap.regions.traits(spot.regions).roots, Interval::NATURAL);
        }
        (spot.regions, state.numbers.range(&spot.pointer.offset).plus(past))
    }

    pub(super) fn load(&mut self, state: &mut State, to: &[VarId], access: &Access) -> Feasible {
        let at = self.pointer(state, &access.pointer)?;
        let bytes = self.cell_bytes(access.cell);
        let of_cell = !may_be_in_container(state, access, at);
        let spot = self.pass(state, at, &Linear::constant(bytes), Usage::Read, of_cell)?;
        let datum = self.read_cell(state, spot, access.cell)?;
        match datum.object {
            Some(object) => {
                state.set(to[0], Value::Object(object));
                state.set(to[1], Value::Number(datum.number));
            }
            None => state.set(to[0], Value::Number(datum.number)),
        }
        self.note_values(state, to);
        Ok(())
    }

    pub(super) fn store(
        &mut self,
        state: &mut State,
        access: &Access,
        parts: &[Expr],
        usage: Usage,
    ) -> Feasible {
        let at = self.pointer(state, &access.pointer)?;
        let bytes = self.cell_bytes(access.cell);
        let number = self.number(state, &parts[parts.len() - 1])?;
        let of_cell = !may_be_in_container(state, access, at);
        let spot = self.pass(state, at, &Linear::constant(bytes), usage, of_cell)?;
        let object = (access.cell == Cell::Pointer).then(|| self.object(state, &parts[0]));
        self.write_cell(state, spot, access.cell, Datum { number, object });
        Ok(())
    }

    pub(super) fn read_cell(
        &mut self,
        state: &mut State,
        spot: Spot,
        cell: Cell,
    ) -> Feasible<Datum> {
        let (regions, start) = self.locate(state, spot, Interval::exactly(0));
        let place = self.analysis.heap.cell_at(regions, start, cell);
        self.node_facts().read.insert(place);
        if spot.may_be_invalid {
            let content = Content { is_forged: true, ..self.read(state, place) };
            return self.datum(state, &content, cell);
        }
        let known = match state.find_cell(spot.pointer, cell) {
            Some(found) => state.cells.remove(found),
            None => {
                let content = self.read(state, place);
                KnownCell { at: spot.pointer, cell, datum: self.datum(state, &content, cell)? }
            }
        };
        if !spot.is_astray {
            state.remember(known);
        }
        Ok(known.datum)
    }

    pub(super) fn read(&mut self, state: &State, place: PlaceId) -> Content {
        let heap = &mut self.analysis.heap;
        let content = heap.read(place, self.instance);
        Content {
            is_junk: content.is_junk || state.blanks.touch(heap.place(place), &heap.regions),
            ..content
        }
    }

    pub(super) fn write_cell(&mut self, state: &mut State, spot: Spot, cell: Cell, datum: Datum) {
        let (regions, start) = self.locate(state, spot, Interval::exactly(0));
        let place = self.analysis.heap.cell_at(regions, start, cell);
        let content = self.content(state, datum, cell);
        let bytes = Linear::constant(self.cell_bytes(cell));
        self.forget_cells(state, place, Some((spot, bytes)));
        self.write(place, &content);
        self.fill_blanks(state, spot, &bytes);
        // A compiler may drop a write to a constant.
        let may_be_dropped =
            spot.may_be_invalid && self.analysis.heap.regions.traits(spot.regions).has_constant;
        if !spot.is_astray && !may_be_dropped {
            state.remember(KnownCell { at: spot.pointer, cell, datum });
        }
    }

    /// Tells the heap, and the callers.
    pub(super) fn write(&mut self, place: PlaceId, content: &Content) {
        self.analysis.heap.write(place, content, &self.plan.stops);
        self.effects.writes.insert(place);
        self.node_facts().written.insert(place);
    }

    pub(super) fn place_of(&mut self, state: &State, known: &KnownCell) -> PlaceId {
        let regions = state.objects[known.at.object].regions;
        self.analysis.heap.cell_at(regions, state.numbers.range(&known.at.offset), known.cell)
    }

    /// Drops the cells that a write may change. It covers so many bytes from a spot, if that is known.
    pub(super) fn forget_cells(
        &mut self,
        state: &mut State,
        place: PlaceId,
        covered: Option<(Spot, Linear)>,
    ) {
        let mut cells = std::mem::take(&mut state.cells);
        cells.retain(|known| {
            if let Some((spot, bytes)) = covered {
                let gap = known.at.offset.subtract(&spot.pointer.offset);
                if let Some(gap) = gap.filter(|_| known.at.object == spot.pointer.object) {
                    let is_before =
                        state.numbers.holds(&gap.negated().plus(-self.cell_bytes(known.cell)));
                    if is_before
                        || gap.subtract(&bytes).is_some_and(|beyond| state.numbers.holds(&beyond))
                    {
                        return true;
                    }
                } else if !self
                    .analysis
                    .heap
                    .regions
                    .meet(state.objects[known.at.object].regions, spot.regions)
                {
                    return true;
                }
            }
            let own = self.place_of(state, known);
            !self.analysis.heap.overlap(own, place)
        });
        state.cells = cells;
    }

    /// Takes note that so many bytes from a spot have surely been written.
    pub(super) fn fill_blanks(&mut self, state: &mut State, spot: Spot, bytes: &Linear) {
        let regions = &self.analysis.heap.regions;
        let object = &state.objects[spot.pointer.object];
        if spot.may_be_invalid && !object.is_surely_object() {
            return;
        }
        let Some(region) = regions.traits(spot.regions).only.map(|region| regions.region(region))
        else {
            return;
        };
        let is_newest =
            object.is_newest || matches!(region.life, Life::Single | Life::OnlyLocal | Life::Local);
        let start = state
            .numbers
            .range(&spot.pointer.offset)
            .plus(region.start.unwrap_or(Interval::exactly(0)));
        let Some(start) = start.single().filter(|_| is_newest && !spot.is_astray) else { return };
        let surplus = spot.pointer.offset.add(bytes).and_then(|end| end.subtract(&object.size));
        let reaches_end =
            region.start.is_none() && surplus.is_some_and(|surplus| state.numbers.holds(&surplus));
        let end = if reaches_end {
            LARGEST_OBJECT
        } else {
            start + state.numbers.range(bytes).low.max(0)
        };
        state.blanks.fill(region.root, start..end);
    }
}
