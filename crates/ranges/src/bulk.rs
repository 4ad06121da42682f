//! Copies and fills of many bytes.

use super::accesses::{Spot, Usage};
use super::content::Content;
use super::heap::PlaceId;
use super::interval::Interval;
use super::linear::Linear;
use super::numbers::Feasible;
use super::regions::Set;
use super::state::{Pointer, State};
use super::walk::Walker;
use crate::manner::Scope;
use base::numbers::FAR;
use module::{Cell, Copying, Expr, Filling, Overlap, Reach, Touch, Undefined};

/// A copy of so few cells keeps the value of each.
const FEW_CELLS: usize = 16;
/// One of elements with more than this goes by bytes.
const MOST_CELLS: usize = 256;

impl Walker<'_, '_> {
    /// A number of bytes, which as a word of 128 bits may seem negative.
    fn length(&mut self, state: &mut State, bytes: &Expr) -> Feasible<Linear> {
        let form = self.number(state, bytes)?;
        Ok(if state.numbers.holds(&form) { form } else { state.numbers.fresh(Interval::NATURAL) })
    }

    /// Checks an access of any length. Of one that may be empty, nothing is learnt.
    fn pass_bytes(
        &mut self,
        state: &mut State,
        start: &module::Pointer,
        bytes: &Linear,
        usage: Usage,
    ) -> Feasible<Spot> {
        let at = self.pointer(state, start)?;
        if state.numbers.holds(&bytes.plus(-1)) {
            return self.pass(state, at, bytes, usage, false);
        }
        let examined = self.examine(state, at, bytes, usage);
        let spot = self.pass_anyway(state, at, usage, examined.is_within);
        Ok(Spot { may_be_invalid: examined.may_go_on_invalid, ..spot })
    }

    fn bytes_place(&mut self, state: &State, spot: Spot, bytes: &Linear) -> PlaceId {
        let (regions, start) = self.locate(state, spot, Interval::exactly(0));
        self.analysis.heap.bytes_at(regions, start, state.numbers.range(bytes))
    }

    /// Whether so many bytes are sure to have been written.
    pub(super) fn is_written(
        &mut self,
        state: &mut State,
        start: &module::Pointer,
        bytes: u64,
    ) -> Feasible<bool> {
        let pointer = self.pointer(state, start)?;
        let regions = state.objects[pointer.object].regions;
        let is_astray = self.analysis.heap.regions.traits(regions).has_view;
        let place = self.bytes_place(
            state,
            Spot { pointer, regions, is_astray, may_be_invalid: false },
            &Linear::constant(bytes.into()),
        );
        Ok(regions != Set::ALL
            && !self.read(state, place).is_junk
            && self.analysis.scope != Scope::Alone)
    }

    pub(super) fn touch(
        &mut self,
        state: &mut State,
        Touch { start, reach, writes, .. }: &Touch,
    ) -> Feasible {
        let bytes = match reach {
            Reach::Exactly(bytes) | Reach::AtMost(bytes) => self.length(state, bytes)?,
            Reach::Unknown => state.numbers.fresh(Interval::NATURAL),
        };
        let is_seen = self.analysis.scope != Scope::Runs || matches!(reach, Reach::Exactly(_));
        if is_seen && bytes.as_constant() != Some(0) {
            let at = self.pointer(state, start)?;
            self.examine(state, at, &bytes, if *writes { Usage::Write } else { Usage::Read });
        }
        Ok(())
    }

    pub(super) fn fill(
        &mut self,
        state: &mut State,
        Filling { to, byte, bytes, .. }: &Filling,
    ) -> Feasible {
        let (byte, bytes) = (self.number(state, byte)?, self.length(state, bytes)?);
        self.overwrite(state, to, &bytes, &Content::numbers(state.numbers.range(&byte)))
    }

    pub(super) fn overwrite(
        &mut self,
        state: &mut State,
        to: &module::Pointer,
        bytes: &Linear,
        content: &Content,
    ) -> Feasible {
        if bytes.as_constant() != Some(0) {
            let spot = self.pass_bytes(state, to, bytes, Usage::Write)?;
            let place = self.bytes_place(state, spot, bytes);
            self.forget_cells(state, place, Some((spot, *bytes)));
            self.write(place, content);
            self.fill_blanks(state, spot, bytes);
        }
        Ok(())
    }

    /// Tells whether they may overlap.
    pub(super) fn require_apart(
        &mut self,
        state: &mut State,
        runs: [(&module::Pointer, &Expr); 2],
        may_coincide: bool,
    ) -> Feasible<bool> {
        let (a, b) = (self.pointer(state, runs[0].0)?, self.pointer(state, runs[1].0)?);
        let (a_bytes, b_bytes) = (self.length(state, runs[0].1)?, self.length(state, runs[1].1)?);
        let ends_before = |first: Pointer, bytes: Linear, second: Pointer| {
            let gap = second.offset.subtract(&first.offset).and_then(|gap| gap.subtract(&bytes));
            gap.is_some_and(|gap| state.numbers.holds(&gap))
        };
        let coincide = may_coincide && a.offset == b.offset;
        let is_apart = match a.object == b.object {
            true if !may_coincide && !state.numbers.holds(&a_bytes.plus(-1)) => false,
            true => coincide || ends_before(a, a_bytes, b) || ends_before(b, b_bytes, a),
            false => !self
                .analysis
                .heap
                .regions
                .meet(state.objects[a.object].regions, state.objects[b.object].regions),
        };
        let are_objects = [a, b].iter().any(|it| state.objects[it.object].is_surely_object());
        let may_overlap = !(is_apart && are_objects) && b_bytes.as_constant() != Some(0);
        if may_overlap {
            self.may_fail(Undefined::Overlap, "the two may lie in one object");
        }
        Ok(may_overlap)
    }

    pub(super) fn copy(&mut self, state: &mut State, copy: &Copying) -> Feasible {
        let bytes = self.length(state, &copy.bytes)?;
        if bytes.as_constant() == Some(0) {
            return Ok(());
        }
        let runs = [(&copy.to, &copy.bytes), (&copy.from, &copy.bytes)];
        let may_garble = copy.overlap == Overlap::Undefined
            && self.require_apart(state, runs, true)?
            && self.goes_on_after(Undefined::Overlap);
        let from = self.pass_bytes(state, &copy.from, &bytes, Usage::Read)?;
        let usage = if copy.initialises { Usage::Initialise } else { Usage::Write };
        let to = self.pass_bytes(state, &copy.to, &bytes, usage)?;
        let from = Spot { may_be_invalid: from.may_be_invalid || may_garble, ..from };
        let read = |this: &mut Self, state: &State, place| {
            let content = this.read(state, place);
            Content { is_forged: content.is_forged || from.may_be_invalid, ..content }
        };
        let lengths = state.numbers.range(&bytes);
        let unit = i128::from(copy.element.bytes);
        // Only a run of bytes tells what is uninitialised from any other value.
        let is_typed = unit > 1
            && !self.analysis.module.checks.contains(&Undefined::Uninitialised)
            && !to.is_astray
            && !from.is_astray
            && Interval::NATURAL.scaled(unit).includes(lengths);
        let cells = copy.element.cells(MOST_CELLS).filter(|_| is_typed);
        let contents = match cells {
            Some(cells) if lengths.single() == Some(unit) && cells.len() <= FEW_CELLS => {
                return self.copy_cells(state, to, from, &cells);
            }
            Some(cells) => {
                let starts = Interval::NATURAL
                    .scaled(unit)
                    .within(0, if lengths.high >= FAR { FAR } else { lengths.high - unit });
                let mut contents = Vec::new();
                for (offset, cell) in cells {
                    let past = starts
                        .unwrap_or(Interval::exactly(0))
                        .plus(Interval::exactly(offset.into()));
                    let [source, target] = [from, to].map(|spot| {
                        let (regions, start) = self.locate(state, spot, past);
                        self.analysis.heap.cell_at(regions, start, cell)
                    });
                    contents.push((target, read(self, state, source)));
                }
                contents
            }
            None => {
                let source = self.bytes_place(state, from, &bytes);
                let content = read(self, state, source);
                vec![(self.bytes_place(state, to, &bytes), content)]
            }
        };
        let covered = self.bytes_place(state, to, &bytes);
        self.forget_cells(state, covered, Some((to, bytes)));
        for (place, content) in contents {
            self.write(place, &content);
        }
        self.fill_blanks(state, to, &bytes);
        Ok(())
    }

    fn copy_cells(
        &mut self,
        state: &mut State,
        to: Spot,
        from: Spot,
        cells: &[(u64, Cell)],
    ) -> Feasible {
        let past = |spot: Spot, offset: u64| {
            let pointer =
                Pointer { offset: spot.pointer.offset.plus(offset.into()), ..spot.pointer };
            Spot { pointer, ..spot }
        };
        let mut data = Vec::new();
        for &(offset, cell) in cells {
            data.push(self.read_cell(state, past(from, offset), cell)?);
        }
        for (&(offset, cell), datum) in cells.iter().zip(data) {
            self.write_cell(state, past(to, offset), cell, datum);
        }
        Ok(())
    }
}
