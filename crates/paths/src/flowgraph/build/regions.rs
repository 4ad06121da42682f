//! Splits memory into regions that no access straddles, and gives each its variables.
//!
//! Accesses that may overlap in some object share a region. Where they can only coincide, the
//! region is an array of their type, or a scalar if it is a single cell. Otherwise it is an exact
//! array of bytes. A subscript keeps within its array member, which so has a region of its own.

use super::points_to::{Congruence, PointsTo, gcd};
use crate::flowgraph::build::Builder;
use crate::flowgraph::{ArrayShape, Expr, Initial, VarId};
use base::numbers::IntType;
use module::{Access, Cell, MemoryOp, OBJECT, OFFSET, Site, SiteId, SiteKind};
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
    /// The alias classes: sites that one pointer may point to.
    classes: UnionFind<usize>,
    /// Sites between which `realloc` copies. They have all their regions in common.
    families: UnionFind<usize>,
    /// By family.
    regions: FxHashMap<usize, Vec<Region>>,
    of_access: FxHashMap<(usize, Shape), Region>,
    /// The offsets of each region, by its first variable.
    offsets: FxHashMap<VarId, Congruence>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shape {
    at: Congruence,
    size: i128,
    is_pointer: bool,
    /// The start and the size of what it keeps within: an array member, or else its own cell.
    within: (Congruence, i128),
}

/// The accesses of one shape to one family.
struct Use {
    family: usize,
    shape: Shape,
    cell: Cell,
    label: String,
    /// Whether it may overlap an access to another cell.
    straddles: bool,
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
    pub fn of(access: &Access, points_to: &PointsTo, pointer_bytes: u64) -> Self {
        let mut shape =
            Self::at(points_to.place(&access.pointer.offset), access.cell, pointer_bytes);
        if let Some(member) = access.within.as_ref().filter(|_| shape.at.modulus != 0) {
            shape.within = (points_to.place(&member.start), member.bytes.into());
        }
        shape
    }

    pub fn at(at: Congruence, cell: Cell, pointer_bytes: u64) -> Self {
        let size = cell.bytes(pointer_bytes).into();
        Self { at, size, is_pointer: cell == Cell::Pointer, within: (at, size) }
    }

    fn overlaps(self, other: Shape) -> bool {
        let ((start, bytes), (other_start, other_bytes)) = (self.within, other.within);
        self.at.overlaps(self.size, other.at, other.size)
            && start.overlaps(bytes, other_start, other_bytes)
    }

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
        let mut result = Self {
            classes: UnionFind::new(single.len()),
            families: UnionFind::new(single.len()),
            regions: FxHashMap::default(),
            of_access: FxHashMap::default(),
            offsets: FxHashMap::default(),
        };
        let copied = result.relate_sites(builder, points_to);
        for group in result.overlapping_uses(builder, points_to) {
            let site = SiteId::new(group.iter().map(|used| used.family).min().unwrap_or(1));
            let is_one_object = single[site.index()]
                && !copied[site.index()]
                && builder.site(site).kind != SiteKind::Parameter
                && group.iter().all(|used| used.family == site.index());
            let region = region_for(builder, site, &group, is_one_object);
            result.offsets.insert(region.variables()[0], offsets_of(&group));
            let mut families: Vec<_> = group.iter().map(|used| used.family).collect();
            families.sort_unstable();
            families.dedup();
            for family in families {
                result.regions.entry(family).or_default().push(region.clone());
            }
            result
                .of_access
                .extend(group.iter().map(|used| ((used.family, used.shape), region.clone())));
        }
        result
    }

    pub fn class(&self, site: SiteId) -> usize {
        self.classes.find(site.index())
    }

    pub fn of_site(&self, site: SiteId) -> &[Region] {
        self.regions.get(&self.families.find(site.index())).map_or(&[], Vec::as_slice)
    }

    pub fn of_access(&self, site: SiteId, shape: Shape) -> &Region {
        &self.of_access[&(self.families.find(site.index()), shape)]
    }

    /// Where the cells of a region that is not of bytes start.
    pub fn offsets(&self, region: &Region) -> Congruence {
        self.offsets[&region.variables()[0]]
    }

    /// Forms the classes and the families, and tells the sites that `realloc` copies.
    fn relate_sites(&mut self, builder: &Builder, points_to: &PointsTo) -> Vec<bool> {
        let mut copied = vec![false; builder.sites.len() + 1];
        for (_, operation, _) in &builder.operations {
            let sites: Vec<_> = match operation {
                MemoryOp::Load(_, access) | MemoryOp::Store { access, .. } => {
                    known_sites(points_to, &access.pointer.object)
                }
                MemoryOp::Release { pointer, .. } | MemoryOp::Stream(pointer) => {
                    known_sites(points_to, &pointer.object)
                }
                MemoryOp::SizeOf(_, object) => known_sites(points_to, object),
                MemoryOp::Touch(touch) => known_sites(points_to, &touch.start.object),
                MemoryOp::Equate(_, a, b) => {
                    for sites in [a, b].map(|pointer| known_sites(points_to, &pointer.object)) {
                        for &site in &sites {
                            self.classes.union(sites[0].index(), site.index());
                        }
                    }
                    continue;
                }
                MemoryOp::Move { to, from } => [to, &from.object]
                    .into_iter()
                    .flat_map(|object| known_sites(points_to, object))
                    .collect(),
                _ => continue,
            };
            for &site in &sites {
                self.classes.union(sites[0].index(), site.index());
                if matches!(operation, MemoryOp::Move { .. }) {
                    self.families.union(sites[0].index(), site.index());
                    copied[site.index()] = true;
                }
            }
        }
        copied
    }

    /// All uses, grouped so that those of one access, and those that may overlap, are together.
    fn overlapping_uses(&self, builder: &Builder, points_to: &PointsTo) -> Vec<Vec<Use>> {
        let mut uses: Vec<Use> = Vec::new();
        let mut groups = UnionFind::<usize>::new_empty();
        let mut by_family: BTreeMap<usize, BTreeMap<Shape, usize>> = BTreeMap::new();
        for (_, operation, _) in &builder.operations {
            let pointer_bytes = builder.program.interface.pointer_bytes;
            let (access, shape) = match operation {
                MemoryOp::Load(_, access) | MemoryOp::Store { access, .. } => {
                    (access, Shape::of(access, points_to, pointer_bytes))
                }
                MemoryOp::Shape(access, stride) => {
                    let first = points_to.place(&access.pointer.offset).residue;
                    let at = Congruence::new(first, (*stride).into());
                    (access, Shape::at(at, access.cell, pointer_bytes))
                }
                _ => continue,
            };
            let cell = access.cell;
            let mut first = None;
            for site in known_sites(points_to, &access.pointer.object) {
                let family = self.families.find(site.index());
                let place =
                    *by_family.entry(family).or_default().entry(shape).or_insert_with(|| {
                        let label = access.label.clone();
                        uses.push(Use { family, shape, cell, label, straddles: false });
                        groups.new_set()
                    });
                if uses[place].label.is_empty() {
                    uses[place].label.clone_from(&access.label);
                }
                if uses[place].cell == Cell::Int(IntType::BOOL) {
                    uses[place].cell = cell;
                }
                groups.union(*first.get_or_insert(place), place);
            }
        }
        for shapes in by_family.into_values() {
            // Sorted, so those at fixed offsets come first, and only neighbours among them overlap.
            let shapes: Vec<_> = shapes.into_iter().collect();
            let moving = shapes.partition_point(|(shape, _)| shape.at.modulus == 0);
            for (first, &(a, place)) in shapes.iter().enumerate() {
                let near = (first..moving)
                    .take_while(|&second| shapes[second].0.at.residue < a.at.residue + a.size);
                for second in near.chain(first.max(moving)..shapes.len()) {
                    let (b, other) = shapes[second];
                    if a.overlaps(b) {
                        groups.union(place, other);
                        uses[place].straddles |= !a.agrees(b);
                    }
                }
            }
        }
        let mut grouped: BTreeMap<usize, Vec<Use>> = BTreeMap::new();
        for (place, used) in uses.into_iter().enumerate() {
            grouped.entry(groups.find_mut(place)).or_default().push(used);
        }
        grouped.into_values().collect()
    }
}

fn known_sites(points_to: &PointsTo, object: &Expr) -> Vec<SiteId> {
    points_to.sites(object).into_iter().filter(|&site| site != SiteId::NULL).collect()
}

fn offsets_of(group: &[Use]) -> Congruence {
    group.iter().map(|used| used.shape.at).fold(group[0].shape.at, Congruence::join)
}

/// Makes the variables for a group of uses, named after `site`.
fn region_for(builder: &mut Builder, site: SiteId, group: &[Use], is_one_object: bool) -> Region {
    let Site { name: site_name, kind, element_bytes, .. } = builder.site(site);
    let kind = *kind;
    let at = offsets_of(group);
    // A `_Bool` that shares its cell with a `char` must hold all eight bits.
    let typical =
        group.iter().max_by_key(|used| (used.cell != Cell::Int(IntType::BOOL), used.shape));
    let Use { cell, label, .. } = typical.unwrap_or(&group[0]);
    let is_mixed = group.iter().any(|used| used.straddles);
    let is_scalar = is_one_object && at.modulus == 0 && !is_mixed;
    let name = match *element_bytes {
        Some(element) if is_scalar => {
            format!("{}[{}]{label}", site_name, at.residue / i128::from(element.max(1)))
        }
        _ if is_scalar => format!("{}{label}", site_name),
        _ if is_mixed => format!("bytes({})", site_name),
        _ if label.is_empty() => site_name.clone(),
        _ => format!("{}[]{label}", site_name),
    };
    let stride = match at.modulus {
        _ if is_mixed => 1,
        0 => at.residue.max(0) as u64 + 1,
        modulus => modulus as u64,
    };
    let first = if is_mixed { 0 } else { at.residue.max(0) as u64 };
    let mut variable = |name: &str, ty, initial| {
        let variable = builder.global(name, ty);
        builder.program[variable].array =
            (!is_scalar).then_some(ArrayShape { stride, first, initial });
        builder.program[variable].declared =
            is_scalar && kind != SiteKind::Heap && matches!(cell, Cell::Int(_));
        variable
    };
    let mut pointer = || {
        [
            variable(&format!("object({name})"), OBJECT, Initial::Pointer),
            variable(&format!("offset({name})"), OFFSET, Initial::Zero),
        ]
    };
    match cell {
        _ if is_mixed => {
            let pair = group.iter().any(|used| used.shape.is_pointer).then(pointer);
            let pointers = pair.map(|[object, offset]| {
                [object, offset, variable(&format!("tags({name})"), IntType::BYTE, Initial::Zero)]
            });
            Region::Bytes { bytes: variable(&name, IntType::BYTE, Initial::Arbitrary), pointers }
        }
        Cell::Pointer => Region::Typed(pointer().into()),
        Cell::Int(ty) => Region::Typed(vec![variable(&name, *ty, Initial::Arbitrary)]),
    }
}
