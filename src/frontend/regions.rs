//! Splits memory into regions that no access straddles, and gives each its variables.
//!
//! Sites that one pointer may point to form an alias class. Within a class, accesses that may
//! overlap form a region. Where they can only coincide, the region is an array of their type, or
//! a scalar if it is a single cell. Otherwise it is an exact array of bytes.

use super::builder::{Builder, Cell, MemoryOp, OBJECT, OFFSET, SiteKind};
use super::points_to::{Congruence, PointsTo, gcd};
use crate::flowgraph::{ArrayShape, Initial, VarId};
use crate::term::IntType;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone)]
pub enum Region {
    /// One variable for an integer, two for a pointer; they are scalars or arrays.
    Typed(Vec<VarId>),
    /// `pointers` holds their objects, their offsets, and for each byte its place in a pointer,
    /// counted from one.
    Bytes { bytes: VarId, pointers: Option<[VarId; 3]> },
}

pub struct Regions {
    classes: UnionFind<usize>,
    /// By class.
    regions: FxHashMap<usize, Vec<Region>>,
    of_access: FxHashMap<(usize, Shape), usize>,
    pointer_bytes: i128,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Shape {
    at: Congruence,
    size: i128,
    is_pointer: bool,
}

impl Region {
    pub fn variables(&self) -> Vec<VarId> {
        match self {
            Region::Typed(variables) => variables.clone(),
            Region::Bytes { bytes, pointers } => {
                std::iter::once(bytes).chain(pointers.iter().flatten()).copied().collect()
            }
        }
    }
}

impl Shape {
    /// Whether two accesses that overlap must be of the same cell.
    fn agrees(self, other: Shape) -> bool {
        let common = gcd(self.at.modulus, other.at.modulus);
        let aligned = Congruence::new(self.at.residue - other.at.residue, common).residue == 0;
        (self.size, self.is_pointer) == (other.size, other.is_pointer)
            && aligned
            && (common == 0 || common >= self.size)
            && self.size <= 8
    }
}

impl Regions {
    /// `single` tells the sites that have one object at a time.
    pub fn split(builder: &mut Builder, points_to: &PointsTo, single: &[bool]) -> Self {
        let pointer_bytes = builder.program.interface.pointer_bytes.into();
        let mut result = Self {
            classes: UnionFind::new(builder.sites.len() + 1),
            regions: FxHashMap::default(),
            of_access: FxHashMap::default(),
            pointer_bytes,
        };
        let mut may_be_scalar = single.to_vec();
        for (_, operation, _) in &builder.operations {
            let objects = match operation {
                MemoryOp::Load(_, access) | MemoryOp::Store(access, ..) => {
                    vec![&access.pointer.object]
                }
                MemoryOp::Release(pointer, _) => vec![&pointer.object],
                MemoryOp::SizeOf(_, object) => vec![object],
                MemoryOp::CopyObject { to, from } => vec![to, from],
                _ => continue,
            };
            let sites: Vec<_> = objects
                .iter()
                .flat_map(|object| points_to.sites(object))
                .filter(|&site| site != 0)
                .collect();
            for pair in sites.windows(2) {
                result.classes.union(pair[0], pair[1]);
                pair.iter().for_each(|&site| may_be_scalar[site] = false);
            }
        }
        let mut accesses: BTreeMap<usize, BTreeMap<Shape, (Cell, String)>> = BTreeMap::new();
        for (_, operation, _) in &builder.operations {
            let (access, at) = match operation {
                MemoryOp::Load(_, access) | MemoryOp::Store(access, ..) => {
                    (access, points_to.place(&access.pointer.offset))
                }
                MemoryOp::Shape(access, stride) => (
                    access,
                    Congruence::new(
                        points_to.place(&access.pointer.offset).residue,
                        (*stride).into(),
                    ),
                ),
                _ => continue,
            };
            if let Some(&site) =
                points_to.sites(&access.pointer.object).iter().find(|&&site| site != 0)
            {
                let known = accesses
                    .entry(result.class(site))
                    .or_default()
                    .entry(result.shape(at, access.cell))
                    .or_insert((access.cell, access.label.clone()));
                if known.0 == Cell::Int(IntType::BOOL) {
                    known.0 = access.cell;
                }
            }
        }
        let mut first_site = FxHashMap::default();
        first_site.extend((1..=builder.sites.len()).rev().map(|site| (result.class(site), site)));
        for (class, accesses) in accesses {
            let site = first_site[&class];
            result.split_class(
                builder,
                site,
                &accesses,
                may_be_scalar[site] && builder.sites[site - 1].kind != SiteKind::Parameter,
            );
        }
        result
    }

    fn split_class(
        &mut self,
        builder: &mut Builder,
        site: usize,
        accesses: &BTreeMap<Shape, (Cell, String)>,
        may_be_scalar: bool,
    ) {
        // Sorted, so the accesses at fixed offsets come first, and only neighbours among them overlap.
        let shapes: Vec<Shape> = accesses.keys().copied().collect();
        let moving = shapes.partition_point(|shape| shape.at.modulus == 0);
        let (mut groups, mut mixed) = (UnionFind::new(shapes.len()), vec![false; shapes.len()]);
        for (first, a) in shapes.iter().enumerate() {
            let near = (first..moving)
                .take_while(|&second| shapes[second].at.residue < a.at.residue + a.size);
            for second in near.chain(first.max(moving)..shapes.len()) {
                if a.at.overlaps(a.size, shapes[second].at, shapes[second].size) {
                    groups.union(first, second);
                    mixed[first] |= !a.agrees(shapes[second]);
                }
            }
        }
        let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        (0..shapes.len())
            .for_each(|place| members.entry(groups.find(place)).or_default().push(place));
        let (class, site) = (self.class(site), builder.sites[site - 1].clone());
        for group in members.values() {
            let at = group
                .iter()
                .map(|&place| shapes[place].at)
                .reduce(Congruence::join)
                .unwrap_or(Congruence::ANY);
            let (cell, label) = &accesses[&shapes[group[group.len() - 1]]];
            let is_mixed = group.iter().any(|&place| mixed[place]);
            let is_scalar = may_be_scalar && at.modulus == 0 && !is_mixed;
            let name = match site.element_bytes {
                Some(element) if is_scalar => {
                    format!("{}[{}]{label}", site.name, at.residue / i128::from(element.max(1)))
                }
                _ if is_scalar => format!("{}{label}", site.name),
                _ if is_mixed => format!("bytes({})", site.name),
                _ if label.is_empty() => site.name.clone(),
                _ => format!("{}[]{label}", site.name),
            };
            let stride = if is_mixed {
                1
            } else if at.modulus == 0 {
                at.residue.max(0) + 1
            } else {
                at.modulus
            };
            let mut variable = |name: &str, ty, initial| {
                let variable = builder.global(name, ty);
                builder.program[variable].array =
                    (!is_scalar).then_some(ArrayShape { stride: stride as u64, initial });
                builder.program[variable].declared =
                    is_scalar && site.kind != SiteKind::Heap && matches!(cell, Cell::Int(_));
                variable
            };
            let mut pointer = || {
                [
                    variable(&format!("object({name})"), OBJECT, Initial::Pointer),
                    variable(&format!("offset({name})"), OFFSET, Initial::Zero),
                ]
            };
            let region = match cell {
                _ if is_mixed => {
                    let pair = group.iter().any(|&place| shapes[place].is_pointer).then(pointer);
                    let pointers = pair.map(|[object, offset]| {
                        [
                            object,
                            offset,
                            variable(&format!("tags({name})"), IntType::BYTE, Initial::Zero),
                        ]
                    });
                    Region::Bytes {
                        bytes: variable(&name, IntType::BYTE, Initial::Arbitrary),
                        pointers,
                    }
                }
                Cell::Pointer => Region::Typed(pointer().into()),
                Cell::Int(ty) => {
                    // A `_Bool` that shares its cell with a `char` must hold all eight bits.
                    let widest = group
                        .iter()
                        .filter_map(|&place| {
                            if let Cell::Int(ty) = accesses[&shapes[place]].0 {
                                Some(ty)
                            } else {
                                None
                            }
                        })
                        .max_by_key(|ty| ty.bits);
                    Region::Typed(vec![variable(
                        &name,
                        widest.filter(|wide| wide.bits > ty.bits).unwrap_or(*ty),
                        Initial::Arbitrary,
                    )])
                }
            };
            let regions = self.regions.entry(class).or_default();
            self.of_access
                .extend(group.iter().map(|&place| ((class, shapes[place]), regions.len())));
            regions.push(region);
        }
    }

    fn shape(&self, at: Congruence, cell: Cell) -> Shape {
        match cell {
            Cell::Int(ty) => Shape { at, size: ty.bits.div_ceil(8).into(), is_pointer: false },
            Cell::Pointer => Shape { at, size: self.pointer_bytes, is_pointer: true },
        }
    }

    pub fn class(&self, site: usize) -> usize {
        self.classes.find(site)
    }

    pub fn of_site(&self, site: usize) -> &[Region] {
        self.regions.get(&self.class(site)).map_or(&[], Vec::as_slice)
    }

    pub fn of_access(&self, site: usize, at: Congruence, cell: Cell) -> &Region {
        &self.of_site(site)[self.of_access[&(self.class(site), self.shape(at, cell))]]
    }
}
