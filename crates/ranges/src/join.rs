//! The join of two states, which also forgets all that the live variables do not lead to.
//!
//! Each variable or cell has a form on either side. Where one form over the new symbols fits both
//! sides it is kept, which preserves equalities; else there is a new symbol. The facts of either side
//! are put in the new symbols, and kept as far as the other side agrees.

use super::interval::Interval;
use super::linear::{Linear, Symbol};
use super::regions::{Regions, Set};
use super::state::{Datum, KnownCell, Object, ObjectId, Pointer, State, Value};
use base::numbers::FAR;
use base::{Work, burn};
use module::{Cell, Function, LARGEST_OBJECT, OFFSET, VarId};

/// The variables that a state is kept for.
#[derive(Clone, Copy)]
pub struct Slots<'s> {
    pub function: &'s Function,
    pub variables: &'s [VarId],
}

/// While forms are rewritten, the new symbols are told from the old by this.
const NEW: Symbol = 1 << 30;

struct Joiner<'j, 'a> {
    regions: &'j mut Regions<'a>,
    sides: [&'j State; 2],
    /// With these, the first side is the older, and bounds that the second moves are widened.
    stops: Option<&'j [i128]>,
    result: State,
    /// For each side, what its symbols are in terms of the new ones and of its others.
    solved: [Vec<Option<Linear>>; 2],
    /// For each new symbol and object, what it is on either side.
    origins: Vec<[Linear; 2]>,
    objects: Vec<[ObjectId; 2]>,
    /// Forms over the new symbols that may have a lower bound worth keeping.
    candidates: Vec<Linear>,
}

pub fn sizes() -> Interval {
    Interval::new(0, LARGEST_OBJECT)
}

pub fn values_of(cell: Cell) -> Interval {
    Interval::of_type(if let Cell::Int(ty) = cell { ty } else { OFFSET })
}

pub fn join(
    a: &State,
    b: &State,
    slots: Slots,
    stops: Option<&[i128]>,
    regions: &mut Regions,
) -> State {
    burn(Work::RangeValue, a.size() + b.size());
    let result = State {
        freed: regions.union(a.freed, b.freed),
        blanks: a.blanks.join(&b.blanks),
        has_overflowed: a.has_overflowed || b.has_overflowed,
        ..State::default()
    };
    let mut joiner = Joiner {
        regions,
        sides: [a, b],
        stops,
        result,
        solved: [a, b].map(|side| vec![None; side.numbers.ranges.len()]),
        origins: Vec::new(),
        objects: Vec::new(),
        candidates: Vec::new(),
    };
    joiner.variables(slots);
    joiner.named_objects();
    joiner.cells();
    joiner.facts();
    joiner.result
}

impl Joiner<'_, '_> {
    fn variables(&mut self, Slots { function, variables }: Slots) {
        let (mut numbers, mut objects) = (Vec::new(), Vec::new());
        for &variable in variables {
            match self.sides.map(|side| side.value(variable)) {
                [Some(Value::Number(a)), Some(Value::Number(b))] => {
                    numbers.push((variable, [a, b]))
                }
                [Some(Value::Object(a)), Some(Value::Object(b))] => {
                    objects.push((variable, [a, b]))
                }
                _ => {}
            }
        }
        // The simple ones first, so that the others can be written in their terms.
        numbers.sort_by_key(|(_, forms)| {
            forms
                .iter()
                .any(|it| it.terms.len() == 1 && it.as_symbol().is_none() || it.terms.len() > 1)
        });
        for &(variable, forms) in &numbers {
            let of_type = Interval::of_type(function[variable].ty);
            let exceeds = |side: usize| {
                self.sides[side].has_overflowed
                    && !of_type.includes(self.sides[side].numbers.range(&forms[side]))
            };
            let possible = if exceeds(0) || exceeds(1) {
                self.result.values_of(&function[variable])
            } else {
                of_type
            };
            let form = self.number(forms, possible);
            self.result.values.push((variable, Value::Number(form)));
        }
        for (variable, pair) in objects {
            let object = self.object(pair);
            let next = VarId::new(variable.index() + 1);
            self.result.values.push((variable, Value::Object(object)));
            if let Some(&(_, offsets)) =
                numbers.iter().find(|(own, _)| *own == next && function[next].is_offset)
                && let Some(Value::Number(offset)) = self.result.value(next)
            {
                self.relate(Pointer { object, offset }, offsets);
            }
        }
    }

    /// Keeps how a pointer's offset stands to its object.
    fn relate(&mut self, pointer: Pointer, offsets: [Linear; 2]) {
        let pair = self.objects[pointer.object];
        let is_plain = |side: usize| {
            self.sides[side].is_plain(Pointer { object: pair[side], offset: offsets[side] })
        };
        let is_plain = is_plain(0) && is_plain(1);
        let object = &mut self.result.objects[pointer.object];
        if object.may_be_null && is_plain && pointer.offset.as_constant().is_none() {
            object.null_offset.get_or_insert(pointer.offset);
        }
        self.candidates.extend(object.size.subtract(&pointer.offset));
    }

    /// The objects of unknown size stay whether or not a variable leads to them.
    fn named_objects(&mut self) {
        let [a, b] = self.sides;
        for (id, object) in a.objects.iter().enumerate() {
            if let (Some(name), None) = (object.name, object.size.as_constant())
                && let Some(other) = b.named(name)
            {
                self.object([id, other]);
            }
        }
    }

    fn cells(&mut self) {
        let mut waiting: Vec<_> = self.sides[0].cells.iter().collect();
        loop {
            let before = waiting.len();
            waiting.retain(|cell| !self.cell(cell));
            if waiting.len() == before {
                return;
            }
        }
    }

    /// Tells whether the first side's cell has been kept.
    fn cell(&mut self, known: &KnownCell) -> bool {
        let [a, b] = self.sides;
        let name = a.objects[known.at.object].name;
        let paired =
            self.objects.iter().filter(|pair| pair[0] == known.at.object).map(|pair| pair[1]);
        let others: Vec<_> = paired.chain(name.and_then(|name| b.named(name))).collect();
        if others.is_empty() {
            return false;
        }
        let Some(offset) = self.translated(0, &a.numbers.folded(known.at.offset)).and_then(settled)
        else {
            return false;
        };
        let Some(there) = self.on_side(1, &offset) else { return false };
        let find = |&object: &ObjectId| b.find_cell(Pointer { object, offset: there }, known.cell);
        let Some(theirs) = others.iter().find_map(find).map(|place| &b.cells[place]) else {
            return false;
        };
        let at = Pointer { object: self.object([known.at.object, theirs.at.object]), offset };
        let numbers = [known.datum.number, theirs.datum.number];
        let number = self.number(numbers, values_of(known.cell));
        let object = known.datum.object.zip(theirs.datum.object).map(|(a, b)| self.object([a, b]));
        if let Some(object) = object {
            self.relate(Pointer { object, offset: number }, numbers);
        }
        self.result.cells.push(KnownCell { at, cell: known.cell, datum: Datum { number, object } });
        true
    }

    fn object(&mut self, pair: [ObjectId; 2]) -> ObjectId {
        if let Some(known) = self.objects.iter().position(|&own| own == pair) {
            return known;
        }
        let [a, b] = [0, 1].map(|side| self.sides[side].objects[pair[side]]);
        let is_alive = |side: usize| self.sides[side].is_alive(pair[side], self.regions);
        let is_newest = |object: Object| object.is_newest || object.regions == Set::EMPTY;
        let object = Object {
            is_alive: is_alive(0) && is_alive(1),
            regions: self.regions.union(a.regions, b.regions),
            may_be_null: a.may_be_null || b.may_be_null,
            may_be_odd: a.may_be_odd || b.may_be_odd,
            is_newest: is_newest(a) && is_newest(b),
            size: self.size([a, b]),
            null_offset: None,
            name: a.name.filter(|_| a.name == b.name),
        };
        self.objects.push(pair);
        self.result.add_object(object)
    }

    /// What is no object gets the size that loses least of the other side's.
    fn size(&mut self, objects: [Object; 2]) -> Linear {
        let mut forms = objects.map(|object| object.size);
        for (side, other) in [(0, 1), (1, 0)] {
            if objects[side].regions == Set::EMPTY {
                let numbers = &self.sides[other].numbers;
                let size = objects[other].size;
                let size = numbers.folded(size);
                // A size is never negative, so the form serves only if it cannot be on this side either.
                if let Some(known) = self.translated(other, &size).and_then(settled)
                    && self
                        .on_side(side, &known)
                        .is_some_and(|own| sizes().includes(self.sides[side].numbers.range(&own)))
                {
                    return known;
                }
                forms[side] = Linear::constant(numbers.range(&size).high.min(LARGEST_OBJECT));
            }
        }
        self.number(forms, sizes())
    }

    fn number(&mut self, forms: [Linear; 2], possible: Interval) -> Linear {
        let forms = [0, 1].map(|side| self.sides[side].numbers.folded(forms[side]));
        if forms[0] == forms[1] && forms[0].terms.is_empty() {
            return forms[0];
        }
        let translated = [0, 1].map(|side| self.translated(side, &forms[side]));
        if let Some(form) = self.fitting(&forms, &translated) {
            if form.terms.len() > 1 {
                self.candidates.extend([form, form.negated()]);
            }
            return form;
        }
        let [a, b] = [0, 1].map(|side| {
            let range = self.sides[side].numbers.range(&forms[side]);
            range.meet(possible).unwrap_or(range)
        });
        let range = self.stops.map_or(a.join(b), |stops| a.widen(a.join(b), stops));
        let form = self.result.numbers.fresh(range.meet(possible).unwrap_or(range));
        if let Some(symbol) = form.as_symbol() {
            self.origins.push(forms);
            for (side, translated) in translated.into_iter().enumerate() {
                self.solve(side, translated, symbol);
            }
        }
        form
    }

    /// A form over the symbols so far that is the right one on both sides.
    fn fitting(&self, forms: &[Linear; 2], translated: &[Option<Linear>; 2]) -> Option<Linear> {
        for (side, other) in [(0, 1), (1, 0)] {
            if let Some(form) =
                translated[side].and_then(settled).filter(|form| !form.terms.is_empty())
                && self.on_side(other, &form) == Some(forms[other])
            {
                return Some(form);
            }
        }
        // Counters that start at constants move in step.
        let (first, second) = (forms[0].as_constant()?, forms[1].as_constant()?);
        (0..).zip(&self.origins).find_map(|(symbol, [a, b])| {
            let start = a.as_constant()?;
            let step = b.as_constant()? - a.constant;
            let factor = (second - first)
                .checked_div(step)
                .filter(|factor| factor * step == second - first)?;
            Some(Linear::symbol(symbol).plus(-start).scaled(factor)?.plus(first))
        })
    }

    /// Takes note that a side's form is the new symbol.
    fn solve(&mut self, side: usize, translated: Option<Linear>, symbol: Symbol) -> Option<()> {
        let form = translated.filter(|form| !form.terms.is_empty())?;
        let zero = form.subtract(&Linear::symbol(NEW + symbol))?;
        if let Some(equality) = settled(zero) {
            self.candidates.extend([equality, equality.negated()]);
            return None;
        }
        let &(pivot, sign) =
            zero.terms.iter().rfind(|(old, factor)| *old < NEW && factor.abs() == 1)?;
        self.solved[side][pivot as usize] = Linear::symbol(pivot).add_scaled(&zero, (-sign).into());
        Some(())
    }

    /// With each symbol that is solved for replaced.
    fn translated(&self, side: usize, form: &Linear) -> Option<Linear> {
        let mut form = *form;
        let solution = |&(symbol, _): &(Symbol, i32)| {
            Some((symbol, (*self.solved[side].get(symbol as usize)?)?))
        };
        while let Some((symbol, value)) = form.terms.iter().find_map(solution) {
            form = form.with(symbol, &value)?;
        }
        Some(form)
    }

    fn on_side(&self, side: usize, form: &Linear) -> Option<Linear> {
        form.mapped(|symbol| Some(self.origins[symbol as usize][side]))
    }

    fn facts(&mut self) {
        let own = std::mem::take(&mut self.candidates);
        for side in 0..if self.stops.is_some() { 1 } else { 2 } {
            self.add_candidates(side);
        }
        self.candidates.extend(own);
        let mut seen = rustc_hash::FxHashSet::default();
        for candidate in std::mem::take(&mut self.candidates) {
            let form = Linear { constant: 0, ..candidate }.divided(candidate.common_factor());
            if form.terms.len() > 1
                && seen.insert(form.terms)
                && let Some(bound) = self.bound(&form)
            {
                self.result.numbers.add_fact(form.plus(-bound));
            }
        }
    }

    /// Two facts that have a forgotten symbol between them also give their sum.
    fn add_candidates(&mut self, side: usize) {
        const MOST_MIXED: usize = 12;
        let numbers = &self.sides[side].numbers;
        let mut mixed = Vec::new();
        for fact in &numbers.facts {
            let Some(mut form) = self.translated(side, &numbers.folded(*fact)) else { continue };
            if form.terms.iter().filter(|(symbol, _)| *symbol < NEW).count() == 1
                && form.terms.len() > 1
            {
                mixed.push(form);
            }
            form.terms.retain(|(symbol, _)| *symbol >= NEW);
            self.candidates.extend(settled(form));
        }
        let mixed = &mixed[mixed.len().saturating_sub(MOST_MIXED)..];
        for above in mixed.iter().filter(|form| form.terms[0].1 > 0) {
            let (symbol, factor) = above.terms[0];
            for below in mixed.iter().filter(|form| form.coefficient(symbol) < 0) {
                let scaled = above.scaled((-below.terms[0].1).into());
                self.candidates.extend(
                    scaled.and_then(|it| it.add_scaled(below, factor.into())).and_then(settled),
                );
            }
        }
    }

    /// The form's least value on both sides, if the ranges do not tell as much.
    fn bound(&self, form: &Linear) -> Option<i128> {
        let rough = self.result.numbers.rough_low(form);
        let low = |side: usize| {
            let numbers = &self.sides[side].numbers;
            let form = self.on_side(side, form)?;
            let low = match numbers.facts.iter().find(|fact| fact.terms == form.terms) {
                Some(fact) => numbers.rough_low(&form).max(form.constant - fact.constant),
                None => numbers.low(&form),
            };
            (low > rough && low > -FAR / 8).then_some(low)
        };
        let (old, new) = (low(0)?, low(1)?);
        if self.stops.is_none() || new >= old {
            return Some(old.min(new));
        }
        [0, -1].into_iter().find(|&stop| rough < stop && stop <= new)
    }
}

/// The form in the new symbols' own numbers, if it has no others.
fn settled(mut form: Linear) -> Option<Linear> {
    for (symbol, _) in &mut form.terms {
        *symbol = symbol.checked_sub(NEW)?;
    }
    Some(form)
}
