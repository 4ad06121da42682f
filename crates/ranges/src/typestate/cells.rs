//! The cells: numbers of static duration that the program only ever reads and writes by name.

use super::value::Value;
use base::numbers::IntType;
use module::{
    Access, CallGraph, Cell, Content, Expr, FunctionId, Instruction, MemoryOp, Module, OBJECT,
    OFFSET, Site, SiteId, SiteKind, Step,
};
use rustc_hash::FxHashMap;

/// A pointer is two cells in a row: its object and its offset.
pub type CellId = usize;

pub struct Cells {
    /// The first cell at each site and offset.
    first: FxHashMap<(SiteId, i128), CellId>,
    pub all: Vec<CellInfo>,
    /// For each function, with all that it calls.
    pub effects: Vec<Effects>,
}

pub struct CellInfo {
    pub site: SiteId,
    pub offset: i128,
    /// What lies there, of which this is all or one part.
    pub cell: Cell,
    pub ty: IntType,
    pub initial: Value,
}

#[derive(Clone, Default)]
pub struct Effects {
    /// The cells that are read or written.
    pub touched: base::IdSet<CellId>,
    pub written: base::IdSet<CellId>,
    /// Whether it holds a target, or a construct that may lead to one.
    pub may_reach: bool,
    /// Whether it may wait in code outside, if it runs as a thread.
    pub may_wait: bool,
}

impl Cells {
    /// `called_back` are the functions that code outside may call at any time.
    pub fn of(module: &Module, calls: &CallGraph, called_back: &[FunctionId]) -> Self {
        let mut is_shared = shared_sites(module);
        let cells = Self::among(module, calls, &is_shared);
        if called_back.is_empty() {
            return cells;
        }
        let written_by_entry = &cells.effects[Module::START.index()].written;
        for function in called_back {
            let effects = &cells.effects[function.index()];
            let may_be_overtaken = effects.may_wait && module.stubs_keep_addresses();
            let is_contended = |&cell: &CellId| {
                effects.written.contains(cell)
                    || may_be_overtaken && written_by_entry.contains(cell)
            };
            for cell in effects.touched.iter().filter(is_contended) {
                is_shared[cells.all[cell].site.index()] = true;
            }
        }
        Self::among(module, calls, &is_shared)
    }

    fn among(module: &Module, calls: &CallGraph, is_shared: &[bool]) -> Self {
        let mut cells = Self { first: FxHashMap::default(), all: Vec::new(), effects: Vec::new() };
        for (site, mut accessed) in
            module.site_ids().zip(accessed_by_name(module).into_iter().skip(1))
        {
            accessed.sort_by_key(|(offset, _)| *offset);
            accessed.dedup();
            if !is_shared[site.index()] && are_apart(module, module.site(site), &accessed) {
                for (offset, cell) in accessed {
                    cells.add(module, site, offset, cell);
                }
            }
        }
        cells.effects = module.function_ids().map(|id| cells.own_effects(module, id)).collect();
        while cells.spread_effects(module, calls) {}
        cells
    }

    fn add(&mut self, module: &Module, site: SiteId, offset: i128, cell: Cell) {
        let Some(image) = &module.site(site).image else { return };
        let bytes = cell.bytes(module.interface.pointer_bytes);
        let at = offset as u64;
        let number = image.number(offset as u64, bytes);
        let pointer_bytes = module.interface.pointer_bytes;
        let relocation =
            image.relocations.iter().find(|it| it.at < at + bytes && at < it.at + pointer_bytes);
        let parts = match (cell, relocation) {
            (Cell::Int(ty), None) => vec![(ty, Value::exactly(ty.wrap_word(number)))],
            (Cell::Int(ty), Some(_)) => vec![(ty, Value::ANY)],
            (Cell::Pointer, None) if number == 0 => {
                vec![(OBJECT, Value::ZERO), (OFFSET, Value::ZERO)]
            }
            (Cell::Pointer, Some(to)) if to.at == at => {
                vec![(OBJECT, Value::exactly(to.object)), (OFFSET, Value::exactly(to.offset))]
            }
            (Cell::Pointer, _) => vec![(OBJECT, Value::ANY), (OFFSET, Value::ANY)],
        };
        self.first.insert((site, offset), self.all.len());
        self.all.extend(parts.into_iter().map(|(ty, initial)| CellInfo {
            site,
            offset,
            cell,
            ty,
            initial,
        }));
    }

    /// The cells of an access; none if it is to other memory.
    pub fn at(&self, access: &Access) -> std::ops::Range<CellId> {
        let Some(&first) = named_place(access).and_then(|place| self.first.get(&place)) else {
            return 0..0;
        };
        first..first + if access.cell == Cell::Pointer { 2 } else { 1 }
    }

    pub fn own_effects(&self, module: &Module, function: FunctionId) -> Effects {
        let mut effects = Effects::default();
        for node in &module[function].nodes {
            effects.may_reach |= match &node.step {
                Step::Do(Instruction::Target(_), _) | Step::Escape(_) => true,
                Step::Do(Instruction::Foreign(call), _) => call.target.is_some(),
                _ => false,
            };
            let Some(instruction) = node.step.instruction() else { continue };
            effects.may_wait |= instruction.may_call_unseen();
            let Some(access) = access_of(instruction) else { continue };
            let writes = loaded_by(instruction).is_none();
            for cell in self.at(access) {
                effects.touched.insert(cell);
                if writes {
                    effects.written.insert(cell);
                }
            }
        }
        effects
    }

    /// From callees to their callers. It tells whether that has changed anything.
    fn spread_effects(&mut self, module: &Module, calls: &CallGraph) -> bool {
        let mut has_changed = false;
        for &function in calls.callees_first() {
            let mut effects = self.effects[function.index()].clone();
            for node in module[function].node_ids() {
                for callee in module.callees(function, node) {
                    let theirs = &self.effects[callee.index()];
                    has_changed |= effects.touched.absorb(&theirs.touched);
                    has_changed |= effects.written.absorb(&theirs.written);
                    has_changed |= theirs.may_reach && !effects.may_reach;
                    effects.may_reach |= theirs.may_reach;
                    has_changed |= theirs.may_wait && !effects.may_wait;
                    effects.may_wait |= theirs.may_wait;
                }
            }
            self.effects[function.index()] = effects;
        }
        has_changed
    }
}

/// That of a load or a store.
fn access_of(instruction: &Instruction) -> Option<&Access> {
    let Instruction::Memory(operation) = instruction else { return None };
    match &**operation {
        MemoryOp::Load(_, access) | MemoryOp::Store { access, .. } => Some(access),
        _ => None,
    }
}

pub fn loaded_by(instruction: &Instruction) -> Option<&Access> {
    let Instruction::Memory(operation) = instruction else { return None };
    let MemoryOp::Load(_, access) = &**operation else { return None };
    Some(access)
}

fn named_place(access: &Access) -> Option<(SiteId, i128)> {
    Some((site_of(&access.pointer.object)?, access.pointer.offset.constant()?))
}

fn site_of(object: &Expr) -> Option<SiteId> {
    object.constant().filter(|&site| site > 0).map(SiteId::of)
}

/// For each site, the offset and the type of each access.
fn accessed_by_name(module: &Module) -> Vec<Vec<(i128, Cell)>> {
    let mut accessed = vec![Vec::new(); module.sites.len() + 1];
    for (_, instruction) in module.functions.iter().flat_map(|function| function.instructions()) {
        if let Some(access) = access_of(instruction)
            && let Some((site, offset)) = named_place(access)
        {
            accessed[site.index()].push((offset, access.cell));
        }
    }
    accessed
}

/// Whether the accesses, in ascending order, lie within a variable of the program and do not overlap.
fn are_apart(module: &Module, site: &Site, accessed: &[(i128, Cell)]) -> bool {
    let is_variable =
        matches!(site.kind, SiteKind::Global | SiteKind::ReadOnly) && !site.is_library;
    let Some(image) = site.image.as_ref().filter(|it| is_variable && it.content == Content::Known)
    else {
        return false;
    };
    let mut end = 0;
    for &(offset, cell) in accessed {
        if offset < end {
            return false;
        }
        end = offset + i128::from(cell.bytes(module.interface.pointer_bytes));
    }
    end <= image.size.into()
}

/// A compiler may drop such a store.
fn modifies_constant(module: &Module, instruction: &Instruction) -> bool {
    let Instruction::Memory(operation) = instruction else { return false };
    let MemoryOp::Store { access, initialises: false, .. } = &**operation else { return false };
    site_of(&access.pointer.object).is_some_and(|site| module.site(site).is_constant())
}

/// For each site, whether anything but a load or a store at a fixed offset names it.
fn shared_sites(module: &Module) -> Vec<bool> {
    let mut is_shared = vec![false; module.sites.len() + 1];
    let images = module.sites.iter().filter_map(|site| site.image.as_ref());
    for relocation in images.flat_map(|image| &image.relocations).filter(|it| it.object > 0) {
        is_shared[relocation.object as usize] = true;
    }
    for handler in &module.handlers {
        for &site in &handler.writes {
            is_shared[site.index()] = true;
        }
    }
    for function in &module.functions {
        for (_, instruction) in function.instructions() {
            let own = access_of(instruction).filter(|access| {
                named_place(access).is_some() && !modifies_constant(module, instruction)
            });
            for object in instruction.objects(function, module) {
                let is_own = own.is_some_and(|it| std::ptr::eq(&it.pointer.object, object));
                if let Some(site) = site_of(object).filter(|_| !is_own) {
                    is_shared[site.index()] = true;
                }
            }
        }
    }
    is_shared
}
