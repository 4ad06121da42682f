//! Which objects a pointer may point to, and at which offsets.
//!
//! An inclusion-based analysis (Andersen's), insensitive to flow. Offsets are congruences, so the
//! fields of a struct stay apart even in an array of structs. It covers every execution without
//! undefined behaviour.

use crate::flowgraph::abandoned::Abandoned;
use crate::flowgraph::build::Builder;
use crate::flowgraph::{Arith, Expr, Instruction, Overflow, VarId};
use base::{Budget, IdSet, Work, burn};
use module::{Access, Cell, MemoryOp, OBJECT, SENTINEL, SiteId, SiteKind, SiteSet, WILD};
use std::collections::{BTreeSet, VecDeque};

/// The numbers `residue + k · modulus`; just `residue` when the modulus is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Congruence {
    pub modulus: i128,
    pub residue: i128,
}

/// What is known of one part of a pointer.
#[derive(Clone, Default)]
struct Known {
    /// Sites by number; zero stands for pointers of unknown origin.
    sites: SiteSet,
    /// The array members that it came from, by the places of their operations.
    windows: IdSet<usize>,
    may_be_sentinel: bool,
    may_be_uninitialised: bool,
    offset: Option<Congruence>,
}

pub struct PointsTo {
    variables: Vec<Known>,
    is_offset: Vec<bool>,
    /// For each site, the pointers stored in it, by where they are stored.
    contents: Vec<Vec<(Congruence, Known)>>,
    numbers_read_as_pointers: rustc_hash::FxHashMap<(SiteId, Congruence), bool>,
    pointer_bytes: i128,
}

/// One way in which pointers flow.
enum Flow<'a> {
    Copy(VarId, Expr),
    Memory(&'a MemoryOp),
}

/// The flows still to be applied, and those to apply again when something changes.
struct Worklist {
    pending: VecDeque<usize>,
    is_pending: Vec<bool>,
    variable_readers: Vec<Vec<usize>>,
    site_readers: Vec<BTreeSet<usize>>,
}

pub fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Congruence {
    pub const ANY: Self = Self { modulus: 1, residue: 0 };

    pub fn new(residue: i128, modulus: i128) -> Self {
        if residue.unsigned_abs().max(modulus.unsigned_abs()) >> 60 != 0 {
            return Self::ANY;
        }
        Self { modulus, residue: if modulus == 0 { residue } else { residue.rem_euclid(modulus) } }
    }

    pub fn join(self, other: Self) -> Self {
        Self::new(self.residue, gcd(gcd(self.modulus, other.modulus), self.residue - other.residue))
    }

    /// Those of these numbers that lie from zero to before `end`.
    pub fn offsets_below(self, end: u64) -> impl Iterator<Item = u64> {
        let first = u64::try_from(self.residue).unwrap_or(end);
        let step = if self.modulus == 0 { usize::MAX } else { self.modulus as usize };
        (first..end).step_by(step)
    }

    /// Whether `size` bytes at one of these offsets may overlap `other_size` at one of the others.
    pub fn overlaps(self, size: i128, other: Self, other_size: i128) -> bool {
        let Self { modulus, residue } =
            Self::new(self.residue - other.residue, gcd(self.modulus, other.modulus));
        if modulus == 0 {
            -size < residue && residue < other_size
        } else {
            residue < other_size || modulus - residue < size
        }
    }
}

impl Known {
    fn wild() -> Self {
        Self { sites: SiteSet::of(SiteId::NULL), ..Self::default() }
    }

    fn absorb(&mut self, other: &Known) -> bool {
        let before = self.offset;
        self.offset = self.offset.into_iter().chain(other.offset).reduce(Congruence::join);
        self.absorb_object(other) || before != self.offset
    }

    fn absorb_object(&mut self, other: &Known) -> bool {
        let has_new_windows = self.windows.absorb(&other.windows);
        let has_new_sentinel = other.may_be_sentinel && !self.may_be_sentinel;
        self.may_be_sentinel |= other.may_be_sentinel;
        let has_new_junk = other.may_be_uninitialised && !self.may_be_uninitialised;
        self.may_be_uninitialised |= other.may_be_uninitialised;
        self.sites.absorb(&other.sites) || has_new_windows || has_new_sentinel || has_new_junk
    }
}

impl Flow<'_> {
    fn reads(&self) -> Vec<VarId> {
        let expressions = match self {
            Flow::Copy(_, value) => vec![value],
            Flow::Memory(MemoryOp::Load(_, Access { pointer, .. })) => {
                vec![&pointer.object, &pointer.offset]
            }
            Flow::Memory(MemoryOp::Store { access: Access { pointer, .. }, parts, .. }) => {
                parts.iter().chain([&pointer.object, &pointer.offset]).collect()
            }
            Flow::Memory(MemoryOp::Move { to, from }) => vec![to, &from.object],
            Flow::Memory(_) => Vec::new(),
        };
        let mut variables = Vec::new();
        for expression in expressions.iter() {
            expression.add_variables(&mut variables);
        }
        variables
    }
}

impl Worklist {
    fn new(flows: &[Flow], builder: &Builder) -> Self {
        let mut variable_readers = vec![Vec::new(); builder.program.variables.len()];
        for (place, flow) in flows.iter().enumerate() {
            for variable in flow.reads().iter() {
                variable_readers[variable.index()].push(place);
            }
        }
        Self {
            pending: (0..flows.len()).collect(),
            is_pending: vec![true; flows.len()],
            variable_readers,
            site_readers: vec![BTreeSet::new(); builder.sites.len() + 1],
        }
    }

    fn variable_changed(&mut self, variable: VarId) {
        let readers = self.variable_readers[variable.index()].iter();
        self.pending
            .extend(readers.filter(|&&flow| !std::mem::replace(&mut self.is_pending[flow], true)));
    }

    fn site_changed(&mut self, site: SiteId) {
        let readers = self.site_readers[site.index()].iter();
        self.pending
            .extend(readers.filter(|&&flow| !std::mem::replace(&mut self.is_pending[flow], true)));
    }
}

impl PointsTo {
    pub fn analyse(builder: &Builder, budget: &Budget) -> Result<Self, Abandoned> {
        let mut result = Self::initial(builder);
        let flows = result.flows(builder);
        let mut work = Worklist::new(&flows, builder);
        while let Some(place) = work.pending.pop_front() {
            burn(Work::FlowgraphStep, 1);
            if budget.is_spent() {
                return Err(Abandoned::OutOfTime);
            }
            work.is_pending[place] = false;
            match &flows[place] {
                Flow::Copy(variable, value) => {
                    let known = result.known(value, value);
                    result.assign(*variable, &known, &mut work);
                }
                Flow::Memory(operation) => result.apply(builder, operation, place, &mut work),
            }
        }
        Ok(result)
    }

    /// Only the pointers of unknown origin.
    fn initial(builder: &Builder) -> Self {
        let program = &builder.program;
        let wild = Known::wild();
        let mut result = Self {
            variables: vec![Known::default(); program.variables.len()],
            is_offset: vec![false; program.variables.len()],
            contents: vec![Vec::new(); builder.sites.len() + 1],
            numbers_read_as_pointers: Default::default(),
            pointer_bytes: program.interface.pointer_bytes.into(),
        };
        for variable in builder.offsets.iter() {
            result.is_offset[variable.index()] = true;
        }
        for (_, instruction) in program.instructions() {
            if let Instruction::Unmodelled { writes, .. } = instruction {
                for variable in writes.iter() {
                    result.variables[variable.index()] = wild.clone();
                }
            }
        }
        for (place, (_, operation, _)) in builder.operations.iter().enumerate() {
            if let MemoryOp::Window { pointer: [object, _], .. } = operation {
                result.variables[object.index()].windows.absorb(&IdSet::of(place));
            } else if let MemoryOp::Uninitialised(object) = operation {
                result.variables[object.index()].may_be_uninitialised = true;
            }
        }
        for (index, site) in builder.sites.iter().enumerate() {
            if matches!(site.kind, SiteKind::Parameter | SiteKind::External) {
                result.contents[index + 1].push((Congruence::ANY, wild.clone()));
            }
        }
        result
    }

    fn flows<'a>(&self, builder: &'a Builder) -> Vec<Flow<'a>> {
        let program = &builder.program;
        let mut flows = Vec::new();
        let mut copy = |(&variable, value): (&VarId, &Expr)| {
            if self.is_offset[variable.index()] || program[variable].ty == OBJECT {
                flows.push(Flow::Copy(variable, value.clone()));
            }
        };
        for (_, instruction) in program.instructions() {
            match instruction {
                Instruction::Assign(variable, value) => copy((variable, value)),
                Instruction::Call { function, arguments, results } => {
                    for pair in program[*function].parameters.iter().zip(arguments) {
                        copy(pair);
                    }
                    for (variable, &result) in results.iter().zip(&program[*function].results) {
                        copy((variable, &result.into()));
                    }
                }
                _ => {}
            }
        }
        let moves_pointers = |operation: &&MemoryOp| match operation {
            MemoryOp::Load(_, access) | MemoryOp::Store { access, .. } => {
                access.cell == Cell::Pointer
            }
            _ => matches!(operation, MemoryOp::Allocate { .. } | MemoryOp::Move { .. }),
        };
        let operations = builder.operations.iter().map(|(_, operation, _)| operation);
        operations.filter(moves_pointers).map(Flow::Memory).chain(flows).collect()
    }

    fn apply(&mut self, builder: &Builder, operation: &MemoryOp, flow: usize, work: &mut Worklist) {
        match operation {
            MemoryOp::Allocate { object, site, .. } => {
                self.assign(
                    *object,
                    &Known { sites: SiteSet::of(*site), ..Known::default() },
                    work,
                );
            }
            MemoryOp::Load(to, access) => {
                let Some(at) = self.offset(&access.pointer.offset) else { return };
                let bytes = self.pointer_bytes;
                let mut loaded = Known { offset: Some(Congruence::new(0, 0)), ..Known::default() };
                for site in self.sites(&access.pointer.object) {
                    work.site_readers[site.index()].insert(flow);
                    loaded.may_be_uninitialised |=
                        site != SiteId::NULL && builder.site(site).image.is_none();
                    if self.has_number_at(builder, site, at) {
                        loaded.absorb(&Known::wild());
                    }
                    for (stored_at, stored) in &self.contents[site.index()] {
                        if at.overlaps(bytes, *stored_at, bytes) {
                            loaded.absorb(stored);
                        }
                    }
                }
                for &variable in to.iter() {
                    self.assign(variable, &loaded, work);
                }
            }
            MemoryOp::Store { access, parts, .. } => {
                let stored = self.known(&parts[0], &parts[1]);
                let Some(at) = self.offset(&access.pointer.offset) else { return };
                for site in self.sites(&access.pointer.object) {
                    self.store(site, at, &stored, work);
                }
            }
            MemoryOp::Move { to, from } => {
                let mut copied = Vec::new();
                for site in self.sites(&from.object) {
                    work.site_readers[site.index()].insert(flow);
                    copied.extend_from_slice(&self.contents[site.index()]);
                }
                for site in self.sites(to) {
                    for (at, stored) in copied.iter() {
                        self.store(site, *at, stored, work);
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether a site's image has a number other than zero where a pointer is read.
    fn has_number_at(&mut self, builder: &Builder, site: SiteId, at: Congruence) -> bool {
        let image =
            site.index().checked_sub(1).and_then(|index| builder.sites[index].image.as_ref());
        let Some(image) = image else { return false };
        let bytes = self.pointer_bytes as u64;
        *self.numbers_read_as_pointers.entry((site, at)).or_insert_with(|| {
            at.offsets_below(image.bytes.len() as u64)
                .any(|offset| image.number(offset, bytes) != 0)
        })
    }

    /// A variable takes the part of `known` that it stands for.
    fn assign(&mut self, variable: VarId, known: &Known, work: &mut Worklist) {
        let own = &mut self.variables[variable.index()];
        let changed = if self.is_offset[variable.index()] {
            own.absorb(&Known { offset: known.offset, ..Known::default() })
        } else {
            own.absorb_object(known)
        };
        if changed {
            work.variable_changed(variable);
        }
    }

    fn store(&mut self, site: SiteId, at: Congruence, stored: &Known, work: &mut Worklist) {
        let contents = &mut self.contents[site.index()];
        let place = contents.binary_search_by_key(&at, |(own, _)| *own).unwrap_or_else(|place| {
            contents.insert(place, (at, Known::default()));
            place
        });
        if contents[place].1.absorb(stored) {
            work.site_changed(site);
        }
    }

    /// In ascending order, so zero comes first.
    pub fn sites(&self, object: &Expr) -> Vec<SiteId> {
        self.site_set(object).iter().collect()
    }

    /// The places of the [`MemoryOp::Window`]s that a pointer to this object may have come through.
    pub fn windows(&self, object: &Expr) -> Vec<usize> {
        self.known(object, object).windows.iter().collect()
    }

    fn known(&self, object: &Expr, offset: &Expr) -> Known {
        let windows = match object {
            Expr::Var(variable) => self.variables[variable.index()].windows.clone(),
            _ => IdSet::default(),
        };
        Known {
            sites: self.site_set(object),
            windows,
            may_be_sentinel: self.may_be_sentinel(object),
            may_be_uninitialised: self.may_be_uninitialised(object),
            offset: self.offset(offset),
        }
    }

    /// Whether the pointer may never have been set. Its object is then null or [`WILD`], whatever its sites.
    pub fn may_be_uninitialised(&self, object: &Expr) -> bool {
        matches!(object, Expr::Var(variable) if self.variables[variable.index()].may_be_uninitialised)
    }

    /// Whether the pointer may be a small number, which leads to no object.
    pub fn may_be_sentinel(&self, object: &Expr) -> bool {
        match *object {
            Expr::Var(variable) => self.variables[variable.index()].may_be_sentinel,
            _ => *object == Expr::Const(SENTINEL),
        }
    }

    fn site_set(&self, object: &Expr) -> SiteSet {
        match *object {
            Expr::Var(variable) => self.variables[variable.index()].sites.clone(),
            Expr::Const(WILD) => SiteSet::of(SiteId::NULL),
            Expr::Const(site @ 1..) => SiteSet::of(SiteId::of(site)),
            _ => SiteSet::default(),
        }
    }

    /// Whether pointers may be stored in the site.
    pub fn holds_pointers(&self, site: SiteId) -> bool {
        self.held_by(site).next().is_some()
    }

    /// The sites that the pointers stored in `site` may lead to, some of them several times.
    pub fn held_by(&self, site: SiteId) -> impl Iterator<Item = SiteId> {
        self.contents[site.index()]
            .iter()
            .flat_map(|(_, stored)| stored.sites.iter())
            .filter(|&it| it != SiteId::NULL)
    }

    /// The sites that chains of stored pointers lead to from `sites`.
    pub fn beyond(&self, sites: &[SiteId]) -> BTreeSet<SiteId> {
        let mut found = BTreeSet::new();
        let mut pending = sites.to_vec();
        while let Some(site) = pending.pop() {
            pending.extend(self.held_by(site).filter(|&other| found.insert(other)));
        }
        found
    }

    /// The offsets of an access. One that no execution makes is put at zero.
    pub fn place(&self, offset: &Expr) -> Congruence {
        self.offset(offset).unwrap_or(Congruence::new(0, 0))
    }

    fn offset(&self, offset: &Expr) -> Option<Congruence> {
        match offset {
            Expr::Const(value) => Some(Congruence::new(*value, 0)),
            Expr::Var(variable) if self.is_offset[variable.index()] => {
                self.variables[variable.index()].offset
            }
            Expr::Arith(
                op @ (Arith::Add | Arith::Sub | Arith::Mul),
                _,
                Overflow::Impossible | Overflow::Undefined,
                operands,
            ) => {
                let (a, b) = (self.offset(&operands[0])?, self.offset(&operands[1])?);
                Some(match op {
                    Arith::Add => Congruence::new(a.residue + b.residue, gcd(a.modulus, b.modulus)),
                    Arith::Sub => Congruence::new(a.residue - b.residue, gcd(a.modulus, b.modulus)),
                    _ => Congruence::new(
                        a.residue * b.residue,
                        gcd(
                            a.modulus * b.modulus,
                            gcd(a.modulus * b.residue, a.residue * b.modulus),
                        ),
                    ),
                })
            }
            _ => Some(Congruence::ANY),
        }
    }
}
