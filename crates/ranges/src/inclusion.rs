//! Whether a state that a join has made includes another. Only this decides that a fixpoint is
//! reached, so joins and widenings need not be monotone.
//!
//! Each of the joined state's symbols is the value of some variable, cell or size. That tells what it
//! stands for in the other state, where all that is said of it must then hold.

use super::interval::Interval;
use super::join::{Slots, sizes, values_of};
use super::linear::Linear;
use super::regions::{Regions, Set};
use super::state::{ObjectId, Pointer, State, Value};
use base::{Work, burn};
use module::LARGEST_OBJECT;

struct Matcher<'m, 'a> {
    regions: &'m mut Regions<'a>,
    whole: &'m State,
    part: &'m State,
    symbols: Vec<Option<Linear>>,
    objects: Vec<Option<ObjectId>>,
    /// Forms of the whole and of the part that have to be equal.
    pairs: Vec<(Linear, Linear)>,
}

pub fn includes(whole: &State, part: &State, slots: Slots, regions: &mut Regions) -> bool {
    burn(Work::RangeValue, whole.size());
    let mut matcher = Matcher {
        regions,
        whole,
        part,
        symbols: vec![None; whole.numbers.ranges.len()],
        objects: vec![None; whole.objects.len()],
        pairs: Vec::new(),
    };
    matcher.run(slots).is_some()
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

impl Matcher<'_, '_> {
    fn run(&mut self, slots: Slots) -> Option<()> {
        let (whole, part) = (self.whole, self.part);
        require(
            self.regions.includes(whole.freed, part.freed)
                && whole.blanks.join(&part.blanks) == whole.blanks
                && whole.has_overflowed >= part.has_overflowed,
        )?;
        for &(variable, value) in &whole.values {
            match (value, part.value(variable)?) {
                (Value::Number(ours), Value::Number(theirs)) => {
                    self.number(ours, theirs, part.values_of(&slots.function[variable]))?;
                }
                (Value::Object(ours), Value::Object(theirs)) => self.object(ours, theirs)?,
                _ => return None,
            }
        }
        for (id, object) in whole.objects.iter().enumerate() {
            if let Some(name) = object.name {
                self.object(id, part.named(name)?)?;
            }
        }
        for known in &whole.cells {
            let at = Pointer {
                object: self.objects[known.at.object]?,
                offset: self.mapped(&known.at.offset)?,
            };
            let datum = part.cells[part.find_cell(at, known.cell)?].datum;
            self.number(known.datum.number, datum.number, values_of(known.cell))?;
            if let Some(object) = known.datum.object {
                self.object(object, datum.object?)?;
            }
        }
        self.give_sizes_to_what_is_no_object();
        self.verify()
    }

    fn number(&mut self, ours: Linear, theirs: Linear, possible: Interval) -> Option<()> {
        let theirs = self.part.numbers.folded(theirs);
        match ours
            .as_symbol()
            .filter(|&symbol| ours.constant == 0 && self.symbols[symbol as usize].is_none())
        {
            Some(symbol) => {
                self.symbols[symbol as usize] = Some(theirs);
                let range = self.part.numbers.range(&theirs);
                let own = self.whole.numbers.ranges[symbol as usize];
                require(range.meet(possible).is_none_or(|range| own.includes(range)))
            }
            None => {
                self.pairs.push((ours, theirs));
                Some(())
            }
        }
    }

    fn object(&mut self, id: ObjectId, their_id: ObjectId) -> Option<()> {
        if let Some(known) = self.objects[id].replace(their_id) {
            return require(known == their_id);
        }
        let (ours, theirs) = (self.whole.objects[id], self.part.objects[their_id]);
        require(self.regions.includes(ours.regions, theirs.regions))?;
        require(ours.may_be_null >= theirs.may_be_null && ours.may_be_odd >= theirs.may_be_odd)?;
        if theirs.regions == Set::EMPTY {
            return Some(());
        }
        require(!ours.is_alive || self.part.is_alive(their_id, self.regions))?;
        require(ours.is_newest <= theirs.is_newest)?;
        self.number(ours.size, theirs.size, sizes())
    }

    fn give_sizes_to_what_is_no_object(&mut self) {
        for object in &self.whole.objects {
            if let Some(symbol) = object.size.as_symbol() {
                let largest = self.whole.numbers.ranges[symbol as usize].high.min(LARGEST_OBJECT);
                let largest = self.whole.numbers.ranges[symbol as usize].within(0, largest);
                let unbound = &mut self.symbols[symbol as usize];
                *unbound = unbound.or(largest.map(|range| Linear::constant(range.high)));
            }
        }
    }

    fn verify(&self) -> Option<()> {
        let numbers = &self.part.numbers;
        for (ours, theirs) in &self.pairs {
            let difference = self.mapped(ours)?.subtract(theirs)?;
            require(numbers.is_zero(&difference))?;
        }
        for (ours, theirs) in self.whole.objects.iter().zip(&self.objects) {
            if let Some(offset) = &ours.null_offset {
                require(
                    self.part
                        .is_plain(Pointer { object: (*theirs)?, offset: self.mapped(offset)? }),
                )?;
            }
        }
        self.whole
            .numbers
            .facts
            .iter()
            .try_for_each(|fact| require(numbers.holds(&self.mapped(fact)?)))
    }

    fn mapped(&self, form: &Linear) -> Option<Linear> {
        form.mapped(|symbol| self.symbols[symbol as usize])
    }
}
