//! What a state of the abstract interpreter means: which concrete states it admits.
//!
//! It admits one if its objects can be taken for the run's, and its symbols given values in their ranges,
//! so that each variable, each known cell and each object's size is its form, and each fact holds.

use super::claims::{Held, require};
use super::symbols::Symbols;
use base::numbers::FAR;
use module::{Cell, Function, Module, OBJECT, SiteId, SiteKind, VarId};
use ranges::{Interval, KnownCell, Linear, ObjectId, Pointer, Regions, Set, State, Value};
use run::{Place, Stepper};

/// How often the forms with several open symbols are gone through.
const ROUNDS: usize = 3;

/// What gives a state its meaning.
#[derive(Clone, Copy)]
pub struct Meaning<'m> {
    pub module: &'m Module,
    pub function: &'m Function,
    pub regions: &'m Regions<'m>,
    /// For each site, whether the region of all outside memory stands for its objects.
    pub is_outside: &'m [bool],
}

struct Admission<'m, 'r> {
    meaning: Meaning<'m>,
    state: &'m State,
    run: &'m mut Stepper<'r>,
    symbols: Symbols,
    objects: Vec<Option<Binding>>,
    /// Those that still have open symbols.
    open: Vec<Constraint>,
}

/// The run's object that an abstract one is.
#[derive(Clone, Copy)]
struct Binding {
    object: i64,
    /// Where abstract offsets count from; `None` where they say nothing of the run's.
    start: Option<Interval>,
}

#[derive(Clone, Copy)]
struct Constraint {
    form: Linear,
    wanted: Interval,
    subject: Subject,
}

/// What a claim is about.
#[derive(Clone, Copy)]
enum Subject {
    Variable(VarId),
    Cell(Place),
    Size(i64),
    Site(SiteId),
    Fact,
}

impl Meaning<'_> {
    pub fn admit(self, state: &State, run: &mut Stepper) -> Held {
        let mut admission = Admission {
            meaning: self,
            state,
            run,
            symbols: Symbols::new(&state.numbers.ranges),
            objects: vec![None; state.objects.len()],
            open: Vec::new(),
        };
        admission.variables()?;
        admission.named_objects()?;
        admission.cells()?;
        admission.facts()
    }
}

impl Admission<'_, '_> {
    fn variables(&mut self) -> Held {
        let function = self.meaning.function;
        for &(variable, value) in &self.state.values {
            let subject = Subject::Variable(variable);
            let word = self.run.value(variable);
            match value {
                // It goes with its object, without which it means nothing.
                Value::Number(_) if function[variable].is_offset => {}
                Value::Number(form) => self.equate(form, word, subject)?,
                Value::Object(object) => {
                    let next = VarId::new(variable.index() + 1);
                    match self.state.value(next) {
                        Some(Value::Number(offset)) if function[next].is_offset => {
                            let place = Place { object: word as i64, offset: self.run.value(next) };
                            self.pointer(Pointer { object, offset }, place, subject)?;
                        }
                        _ => drop(self.object(object, word as i64, subject)?),
                    }
                }
            }
        }
        Ok(())
    }

    /// The first regions are the sites, whose objects have their numbers.
    fn named_objects(&mut self) -> Held {
        for (id, object) in self.state.objects.iter().enumerate() {
            if let Some(site) = object.name.filter(|&it| it <= self.meaning.module.sites.len()) {
                self.object(id, site as i64, Subject::Site(SiteId::new(site)))?;
            }
        }
        Ok(())
    }

    /// A cell may lie behind another, or at an offset that another holds.
    fn cells(&mut self) -> Held {
        let mut waiting: Vec<_> = self.state.cells.iter().collect();
        while let Some((index, place)) =
            waiting.iter().enumerate().find_map(|(index, it)| Some((index, self.place(it.at)?)))
        {
            self.cell(waiting.swap_remove(index), place)?;
        }
        Ok(())
    }

    fn place(&self, pointer: Pointer) -> Option<Place> {
        let Binding { object, start } = self.objects[pointer.object]?;
        Some(Place { object, offset: self.symbols.range(&pointer.offset).plus(start?).single()? })
    }

    fn cell(&mut self, known: &KnownCell, place: Place) -> Held {
        let Some(word) = self.run.load(place, known.cell) else { return Ok(()) };
        let offset = known.datum.number;
        match (known.cell, known.datum.object) {
            (Cell::Pointer, Some(object)) => {
                let held = self.run.place_at(word as u64);
                self.pointer(Pointer { object, offset }, held, Subject::Cell(place))
            }
            _ => self.equate(known.datum.number, word, Subject::Cell(place)),
        }
    }

    fn facts(&mut self) -> Held {
        for &form in &self.state.numbers.facts {
            self.constrain(Constraint { form, wanted: Interval::NATURAL, subject: Subject::Fact })?;
        }
        for _ in 0..ROUNDS {
            for constraint in std::mem::take(&mut self.open) {
                self.constrain(constraint)?;
            }
        }
        Ok(())
    }

    fn pointer(&mut self, pointer: Pointer, place: Place, subject: Subject) -> Held {
        // A null pointer with an offset comes back from memory as a number.
        let is_displaced_null = place.object < 0 && !self.state.is_plain(pointer);
        let object = if is_displaced_null { 0 } else { place.object };
        let Some(start) = self.object(pointer.object, object, subject)?.start else {
            return Ok(());
        };
        let wanted = Interval::exactly(place.offset).minus(start);
        self.constrain(Constraint { form: pointer.offset, wanted, subject })
    }

    fn object(&mut self, id: ObjectId, object: i64, subject: Subject) -> Held<Binding> {
        if let Some(known) = self.objects[id] {
            require(known.object.max(0) == object.max(0), || {
                let other = self.name_of(known.object);
                self.refuted(subject, &format!("leads to the same as another, {other}"), object)
            })?;
            return Ok(known);
        }
        let start = match object {
            1.. => self.real_object(id, object, subject)?,
            _ => self.no_object(id, object, subject)?,
        };
        Ok(*self.objects[id].insert(Binding { object, start }))
    }

    fn no_object(&mut self, id: ObjectId, object: i64, subject: Subject) -> Held<Option<Interval>> {
        let claimed = &self.state.objects[id];
        let traits = self.meaning.regions.traits(claimed.regions);
        if object == 0 {
            require(claimed.may_be_null, || self.refuted(subject, "is not null", object))?;
        } else {
            require(claimed.may_be_odd || traits.has_outside, || {
                self.refuted(subject, "is null or leads to an object", object)
            })?;
        }
        if let (0, Some(form)) = (object, claimed.null_offset) {
            self.equate(form, 0, subject)?;
        }
        // An uninitialised pointer has no offset to speak of.
        let has_offset = !claimed.may_be_odd && !traits.has_view;
        Ok(has_offset.then_some(Interval::exactly(0)))
    }

    fn real_object(
        &mut self,
        id: ObjectId,
        object: i64,
        subject: Subject,
    ) -> Held<Option<Interval>> {
        let Meaning { module, regions, is_outside, .. } = self.meaning;
        let claimed = &self.state.objects[id];
        let site = self.run.site(object);
        let size = self.run.size(object);
        let is_mortal = site.is_none_or(|site| {
            matches!(module.site(site).kind, SiteKind::Local | SiteKind::Heap | SiteKind::Alloca)
        });
        require(size.is_some() || !is_mortal || !self.state.is_alive(id, regions), || {
            self.refuted(subject, "leads to no dead object", object)
        })?;
        let Some(site) = site else { return Ok(None) };
        let members =
            regions.traits(claimed.regions).members.iter().map(|region| regions.region(region));
        let mut starts = members
            .filter(|region| {
                region.site == site || region.site == SiteId::NULL && is_outside[site.index()]
            })
            .map(|region| region.start)
            .chain((claimed.regions == Set::ALL).then_some(None))
            .peekable();
        require(starts.peek().is_some(), || self.refuted(subject, "leads elsewhere", object))?;
        let mut is_view = false;
        let start = starts
            .inspect(|start| is_view |= start.is_some())
            .map(|start| start.unwrap_or(Interval::exactly(0)))
            .reduce(Interval::join);
        if let Some(size) = size.filter(|_| !is_view && module.site(site).certain_bytes.is_none()) {
            self.equate(claimed.size, size.into(), Subject::Size(object))?;
        }
        Ok(start)
    }

    /// The pass does not tell numbers apart that lie beyond its bounds.
    fn equate(&mut self, form: Linear, word: i128, subject: Subject) -> Held {
        if word.unsigned_abs() >= FAR as u128 / 4 {
            return Ok(());
        }
        self.constrain(Constraint { form, wanted: Interval::exactly(word), subject })
    }

    fn constrain(&mut self, constraint: Constraint) -> Held {
        let Constraint { form, wanted, subject } = constraint;
        let before = self.symbols.range(&form);
        if wanted.includes(before) {
            return Ok(());
        }
        require(self.symbols.confine(&form, wanted), || {
            let subject = self.describe(subject);
            format!("{subject} is {form}, which is {before} here, but it has to be {wanted}")
        })?;
        if form.terms.len() > 1 {
            self.open.push(constraint);
        }
        Ok(())
    }

    fn refuted(&self, subject: Subject, claim: &str, object: i64) -> String {
        format!("{} {claim}, but the run has {}", self.describe(subject), self.name_of(object))
    }

    fn describe(&self, subject: Subject) -> String {
        let Meaning { module, function, .. } = self.meaning;
        match subject {
            Subject::Variable(variable) if function[variable].ty == OBJECT => {
                format!("the pointer `{}`", function[variable].name)
            }
            Subject::Variable(variable) => format!("`{}`", function[variable].name),
            Subject::Cell(Place { object, offset }) => {
                format!("the cell at byte {offset} of {}", self.name_of(object))
            }
            Subject::Size(object) => format!("the size of {}", self.name_of(object)),
            Subject::Site(site) => format!("the address of `{}`", module.site(site).name),
            Subject::Fact => "a fact".into(),
        }
    }

    fn name_of(&self, object: i64) -> String {
        match self.run.site(object) {
            Some(site) => format!("an object of `{}`", self.meaning.module.site(site).name),
            None if object == 0 => "null".into(),
            None if object < 0 => "a number".into(),
            None => "a dead object".into(),
        }
    }
}
