//! Which objects a pointer may point to, and at which offsets.
//!
//! An inclusion-based analysis (Andersen's), insensitive to flow. Offsets are congruences, so the
//! fields of a struct stay apart even in an array of structs. It covers every execution without
//! undefined behaviour.

use super::Error;
use super::builder::{Builder, Cell, MemoryOp, OBJECT, SiteKind, WILD};
use crate::flowgraph::{Arith, Expr, Instruction, Overflow, VarId};
use crate::limits::Budget;
use std::collections::BTreeSet;

/// The numbers `residue + k · modulus`; just `residue` when the modulus is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Congruence {
    pub modulus: i128,
    pub residue: i128,
}

/// What is known of one part of a pointer.
#[derive(Clone, Default, PartialEq)]
struct Known {
    /// Sites by number; zero stands for pointers of unknown origin.
    sites: BTreeSet<usize>,
    offset: Option<Congruence>,
}

pub struct PointsTo {
    variables: Vec<Known>,
    is_offset: Vec<bool>,
    /// For each site, the pointers stored in it, by where they are stored.
    contents: Vec<Vec<(Congruence, Known)>>,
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
    fn absorb(&mut self, other: &Known) -> bool {
        let before = (self.sites.len(), self.offset);
        self.sites.extend(&other.sites);
        self.offset = self.offset.into_iter().chain(other.offset).reduce(Congruence::join);
        before != (self.sites.len(), self.offset)
    }
}

impl PointsTo {
    pub fn analyse(builder: &Builder, budget: &Budget) -> Result<Self, Error> {
        let program = &builder.program;
        let count = program.variables.len();
        let mut result = Self {
            variables: vec![Known::default(); count],
            is_offset: vec![false; count],
            contents: vec![Vec::new(); builder.sites.len() + 1],
        };
        builder.offsets.iter().for_each(|variable| result.is_offset[variable.index()] = true);
        let wild = Known { sites: [0].into(), offset: None };
        let mut copies: Vec<(VarId, Expr)> = Vec::new();
        for (_, instruction) in program.instructions() {
            match instruction {
                Instruction::Assign(variable, value) => copies.push((*variable, value.clone())),
                Instruction::Call { function, arguments, results } => {
                    copies.extend(
                        program[*function]
                            .parameters
                            .iter()
                            .copied()
                            .zip(arguments.iter().cloned()),
                    );
                    copies.extend(
                        results
                            .iter()
                            .copied()
                            .zip(program[*function].results.iter().map(|&result| result.into())),
                    );
                }
                Instruction::Unmodelled { writes, .. } => writes
                    .iter()
                    .for_each(|variable| result.variables[variable.index()] = wild.clone()),
                _ => {}
            }
        }
        copies.retain(|(variable, _)| {
            result.is_offset[variable.index()] || program[*variable].ty == OBJECT
        });
        for (index, site) in builder.sites.iter().enumerate() {
            if matches!(site.kind, SiteKind::Parameter | SiteKind::External) {
                result.contents[index + 1].push((Congruence::ANY, wild.clone()));
            }
        }
        let bytes = i128::from(program.interface.pointer_bytes);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            if budget.is_spent() {
                return Err(Error::OutOfTime);
            }
            for (variable, value) in &copies {
                let known = if result.is_offset[variable.index()] {
                    Known { offset: result.offset(value), ..Known::default() }
                } else {
                    Known { sites: result.sites(value), offset: None }
                };
                changed |= result.variables[variable.index()].absorb(&known);
            }
            for (_, operation, _) in &builder.operations {
                changed |= result.apply(operation, bytes);
            }
        }
        Ok(result)
    }

    fn apply(&mut self, operation: &MemoryOp, bytes: i128) -> bool {
        let mut changed = false;
        match operation {
            MemoryOp::Allocate { object, site, .. } => {
                changed = self.variables[object.index()].sites.insert(*site)
            }
            MemoryOp::Load(to, access) if access.cell == Cell::Pointer => {
                let (at, mut loaded) = (
                    self.place(&access.pointer.offset),
                    Known { offset: Some(Congruence::new(0, 0)), ..Known::default() },
                );
                for (stored_at, stored) in
                    self.sites(&access.pointer.object).iter().flat_map(|&site| &self.contents[site])
                {
                    if at.overlaps(bytes, *stored_at, bytes) {
                        loaded.absorb(stored);
                    }
                }
                changed = to.iter().fold(false, |changed, variable| {
                    self.variables[variable.index()].absorb(&loaded) | changed
                });
            }
            MemoryOp::Store(access, parts, _) if access.cell == Cell::Pointer => {
                let stored = Known { sites: self.sites(&parts[0]), offset: self.offset(&parts[1]) };
                let at = self.place(&access.pointer.offset);
                self.sites(&access.pointer.object)
                    .into_iter()
                    .for_each(|site| changed |= self.store(site, at, &stored));
            }
            MemoryOp::CopyObject { to, from } => {
                let copied: Vec<_> = self
                    .sites(from)
                    .into_iter()
                    .flat_map(|site| self.contents[site].clone())
                    .collect();
                for site in self.sites(to) {
                    copied.iter().for_each(|(at, stored)| changed |= self.store(site, *at, stored));
                }
            }
            _ => {}
        }
        changed
    }

    fn store(&mut self, site: usize, at: Congruence, stored: &Known) -> bool {
        let contents = &mut self.contents[site];
        match contents.iter_mut().find(|(known_at, _)| *known_at == at) {
            Some((_, known)) => known.absorb(stored),
            None => {
                contents.push((at, stored.clone()));
                true
            }
        }
    }

    pub fn sites(&self, object: &Expr) -> BTreeSet<usize> {
        match *object {
            Expr::Var(variable) => self.variables[variable.index()].sites.clone(),
            Expr::Const(WILD) => [0].into(),
            Expr::Const(site @ 1..) => [site as usize].into(),
            _ => BTreeSet::new(),
        }
    }

    /// Whether pointers may be stored in the site.
    pub fn holds_pointers(&self, site: usize) -> bool {
        self.contents[site].iter().any(|(_, stored)| stored.sites.iter().any(|&other| other != 0))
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
