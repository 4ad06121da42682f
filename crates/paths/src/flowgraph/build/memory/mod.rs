//! Replaces each abstract memory operation by checks and by instructions on its region.

mod accesses;
mod bases;
mod cells;
mod chance;
mod images;
mod objects;
mod outsiders;
mod resolver;

use super::points_to::{Congruence, PointsTo};
use super::regions::{Region, Regions, Shape};
use crate::flowgraph::abandoned::Abandoned;
use crate::flowgraph::build::Builder;
use crate::flowgraph::{
    Arith, Column, Compare, Expr, FunctionId, Program, Step, Undefined, ValueType, cycles,
};
use base::numbers::IntType;
use base::{Budget, Work, burn};
use module::{Access, Construct, Effect, Emitter, MemoryOp, Pointer, Site, SiteId, SiteKind, WILD};
use resolver::{Bases, FieldArray, Outsiders, Resolver, Window};
use rustc_hash::{FxHashMap, FxHashSet};

/// An object is the number of its site, plus a multiple of this where the site allocates many.
const SITE_STRIDE: i128 = 1 << 20;

pub fn resolve(builder: &mut Builder, budget: &Budget) -> Result<(), Abandoned> {
    if builder.sites.len() as i128 >= SITE_STRIDE {
        return Err(Abandoned::TooLarge);
    }
    let (repeated, shared) = repetition(&builder.program);
    let mut single = vec![true; builder.sites.len() + 1];
    for (node, operation, _) in &builder.operations {
        if let MemoryOp::Allocate { site, .. } = *operation {
            let is_local = builder.site(site).kind == SiteKind::Local;
            single[site.index()] &=
                !if is_local { shared[node.index()] } else { repeated[node.index()] };
        }
    }
    let points_to = PointsTo::analyse(builder, budget)?;
    for site in outlived_locals(builder, &points_to, &repeated) {
        single[site.index()] = false;
    }
    let regions = Regions::split(builder, &points_to, &single);
    let outsiders = Outsiders::find(builder, &points_to, &regions);
    let operations = std::mem::take(&mut builder.operations);
    let mut freed = FxHashSet::default();
    let mut windows = FxHashMap::default();
    for (place, (_, operation, _)) in operations.iter().enumerate() {
        if let MemoryOp::Release { pointer, is_free: true } | MemoryOp::Move { from: pointer, .. } =
            operation
        {
            freed.extend(points_to.sites(&pointer.object));
        } else if let &MemoryOp::Window { pointer: [object, _], bytes, .. } = operation {
            let sites = points_to.sites(&object.into());
            windows.insert(place, Window::new(builder, sites, bytes));
        }
    }
    let bases = Bases::new(builder, &operations, &points_to, &single);
    let mut resolver = Resolver {
        bases,
        outsiders,
        freed,
        windows,
        out: builder,
        points_to,
        regions,
        single,
        own_limits: FxHashMap::default(),
        class_limits: FxHashMap::default(),
        fields: FxHashMap::default(),
        large_tables: FxHashSet::default(),
    };
    for (place, (node, operation, context)) in operations.into_iter().enumerate() {
        burn(Work::FlowgraphStep, 1);
        if node.index() % 256 == 0 && budget.is_spent() {
            return Err(Abandoned::OutOfTime);
        }
        let out = &mut *resolver.out;
        let Step::Do(_, next) = out.program[node].step else { continue };
        out.cursor = node;
        out.context = context;
        resolver.operation(operation, place, repeated[node.index()]);
        resolver.out.goto(next);
    }
    builder.program.columns = resolver.columns();
    Ok(())
}

/// The locals whose address may be kept from one call of their function to the next, which must not
/// bring it back to life. A caller's copy has a lower number than its callees', and statics have none.
fn outlived_locals(builder: &Builder, points_to: &PointsTo, repeated: &[bool]) -> Vec<SiteId> {
    let mut owners = vec![None; builder.sites.len() + 1];
    let mut locals = Vec::new();
    for (node, operation, context) in &builder.operations {
        if let (&MemoryOp::Allocate { site, .. }, Some(owner)) = (operation, context.owner)
            && builder.site(site).kind == SiteKind::Local
        {
            owners[site.index()] = Some(owner);
            locals.extend(repeated[node.index()].then_some((site, owner)));
        }
    }
    let mut is_kept = vec![false; owners.len()];
    for holder in SiteId::all(owners.len() - 1) {
        for held in points_to.held_by(holder) {
            is_kept[held.index()] |= owners[holder.index()] < owners[held.index()];
        }
    }
    let is_returned = |site, owner: FunctionId| {
        let results = &builder.program[owner].results;
        results.iter().any(|&result| points_to.sites(&result.into()).contains(&site))
    };
    locals.retain(|&(site, owner)| is_kept[site.index()] || is_returned(site, owner));
    locals.into_iter().map(|(site, _)| site).collect()
}

/// For each node: whether an execution may pass it twice, and whether it lies under a function
/// with several calls, which may then be recursive.
fn repetition(program: &Program) -> (Vec<bool>, Vec<bool>) {
    let reachable = program.reverse_postorder(program.start);
    let mut calls = vec![0; program.functions.len()];
    for callee in reachable.iter().filter_map(|&node| program[node].step.callee()) {
        calls[callee.index()] += 1;
    }
    let under = |mut stack: Vec<_>| {
        let mut marked = vec![false; program.nodes.len()];
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut marked[crate::flowgraph::NodeId::index(node)], true) {
                stack.extend(program.onward(node));
            }
        }
        marked
    };
    let shared: Vec<_> = program
        .functions
        .iter()
        .zip(calls)
        .filter(|(_, calls)| *calls > 1)
        .map(|(function, _)| function.entry)
        .collect();
    let cyclic = cycles(program, &reachable).concat();
    let called_in_cycles =
        cyclic.iter().filter_map(|&node| Some(program[program[node].step.callee()?].entry));
    let mut repeated = under(called_in_cycles.chain(shared.clone()).collect());
    for node in cyclic.iter() {
        repeated[node.index()] = true;
    }
    (repeated, under(shared))
}

impl Resolver<'_, '_> {
    fn columns(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for input in self.out.module.interface.input_arrays() {
            for (place, field) in input.fields.iter().enumerate() {
                let Some(&FieldArray { array, is_bytes }) =
                    self.fields.get(&(input.object, field.offset))
                else {
                    continue;
                };
                let object = input.object;
                let offset = field.offset;
                let whole = Column { object, field: place, offset, ty: field.ty, array };
                if !is_bytes {
                    columns.push(whole);
                    continue;
                }
                for offset in offset..offset + field.ty.bytes() {
                    columns.push(Column { offset, ty: ValueType::Int(IntType::BYTE), ..whole });
                }
            }
        }
        columns
    }

    fn operation(&mut self, operation: MemoryOp, place: usize, repeated: bool) {
        match operation {
            MemoryOp::Load(to, access) => {
                if let Some((region, pointer)) = self.checked(&access, false) {
                    self.load(&region, &pointer, access.cell, &to);
                    self.blur_large_tables(&region, &access, &to);
                }
            }
            MemoryOp::Store { access, parts, initialises } => {
                if let Some((region, pointer)) = self.checked(&access, !initialises) {
                    self.store(&region, &pointer, access.cell, parts);
                }
            }
            MemoryOp::Shape(
                Access {
                    pointer: Pointer { object: Expr::Const(site), offset: Expr::Const(offset) },
                    cell,
                    ..
                },
                stride,
            ) => {
                let at = Congruence::new(offset, stride.into());
                let shape = Shape::at(at, cell, self.out.module.interface.pointer_bytes);
                let region = self.regions.of_access(SiteId::of(site), shape);
                let is_bytes = matches!(region, Region::Bytes { .. });
                let field_array = FieldArray { array: region.variables()[0], is_bytes };
                self.fields.insert((site as i64, offset as u64), field_array);
            }
            MemoryOp::Shape(..) => {}
            MemoryOp::Allocate { object, site, bytes, zeroed } => {
                self.number(object, site);
                self.renew(object, site, bytes, zeroed, repeated && self.single[site.index()]);
                self.write_image(site);
            }
            MemoryOp::Renew { object, site, bytes, zeroed } => {
                self.renew(object, site, bytes, zeroed, repeated)
            }
            MemoryOp::Revive { object, site, bytes } => {
                self.set_limit(object, site, Expr::Const(bytes.into()))
            }
            MemoryOp::Release { pointer, is_free } => self.release(pointer, is_free),
            MemoryOp::Move { to, from } => {
                self.copy_object(to, from.object.clone());
                self.release(from, true);
            }
            MemoryOp::Stream(stream) => self.require_stream(stream),
            MemoryOp::SizeOf(to, object) => {
                let sites = self.known_sites(&object);
                let limit =
                    if sites.is_empty() { Expr::Const(0) } else { self.limit(&sites, &object) };
                self.out
                    .assign(to, limit.exact(Arith::Mul, object.is(Compare::NotEqual, 0)).plus(-1));
            }
            MemoryOp::Effect(Effect::Write, object, what) => {
                let sites = self.known_sites(&object);
                self.forget(sites, &what);
            }
            MemoryOp::Measure(object) => self.require_length(&object),
            MemoryOp::Touch(touch) => self.touch(touch),
            MemoryOp::Window { pointer: [object, _], start, .. } => {
                self.open_window(place, object, start)
            }
            MemoryOp::Effect(Effect::UseBeyond, object, what) => self.forget_beyond(&object, &what),
            MemoryOp::Effect(Effect::UseShared, _, what) => self.forget_externals(&what),
            MemoryOp::Effect(Effect::Share | Effect::Reveal | Effect::WriteLibrary, ..) => {}
            MemoryOp::Volatile(object) => self.before_volatile_access(&object),
            MemoryOp::Miscall(object, mut tested, table) => {
                let listed = table.iter().flat_map(|&table| &self.out.module[table]);
                tested.extend(listed.map(|(site, _)| site));
                if self.points_to.sites(&object).iter().any(|site| !tested.contains(site)) {
                    self.out.escape("a call through a pointer to an unknown function");
                }
                let after = self.out.dead_end();
                self.out.require(Expr::Const(0), Undefined::Call);
                self.out.halt();
                self.out.move_to(after);
            }
            MemoryOp::Identify(object) => drop(self.known_sites(&object)),
            MemoryOp::Equate(to, a, b) => self.equate(to, &a, &b),
            MemoryOp::TestNull(pointer) => self.require_plain_null(&pointer),
            MemoryOp::Distance(to, a, b) => self.distance(to, a, b),
            MemoryOp::AddressOf(to, pointer) => self.address_of(to, &pointer),
            MemoryOp::Locate(pointer) => self.locate(pointer),
            MemoryOp::IsWritten(to, ..) => {
                self.out.assign(to, 1);
                let after = self.out.unusually();
                self.out.unmodelled(vec![to], "which bytes have been written", false);
                self.out.enter(after);
            }
            MemoryOp::IsAligned(to, pointer, alignment) => {
                self.test_alignment(to, pointer, alignment)
            }
            MemoryOp::IsMismatched(to, object, allocator) => {
                let sites = self.known_sites(&object);
                let others: Vec<_> = sites
                    .iter()
                    .copied()
                    .filter(|&it| self.site(it).is_mismatched(allocator))
                    .collect();
                let is_among = self.is_among(&object, &sites, &others);
                self.out.assign(to, Expr::Const(0).is(Compare::Less, object).and(is_among));
            }
            MemoryOp::IsLost(to, ..) => {
                self.out.unmodelled(vec![to], "whether a pointer still leads to a block", false)
            }
            MemoryOp::Uninitialised(object) => self.out.make_uninitialised(object),
        }
    }

    /// The sites that an object may belong to, after an escape for one of unknown origin.
    fn known_sites(&mut self, object: &Expr) -> Vec<SiteId> {
        let mut sites = self.points_to.sites(object);
        if sites.first() == Some(&SiteId::NULL) {
            sites.remove(0);
            self.out.escape_if(object.clone().is(Compare::Equal, WILD), Construct::UnknownPointer);
        }
        sites
    }

    /// Whether `object`, which belongs to one of `sites`, belongs to one of `some`.
    fn is_among(&self, object: &Expr, sites: &[SiteId], some: &[SiteId]) -> Expr {
        let site = if sites.iter().all(|&site| self.single[site.index()]) {
            object.clone()
        } else {
            object.clone().exact(Arith::Rem, SITE_STRIDE)
        };
        let tests = some.iter().map(|&other| site.clone().is(Compare::Equal, other));
        tests.reduce(Expr::or).unwrap_or(Expr::Const(0))
    }

    fn site(&self, site: SiteId) -> &Site {
        self.out.site(site)
    }

    fn of_kind(&self, sites: &[SiteId], kinds: &[SiteKind]) -> Vec<SiteId> {
        sites.iter().copied().filter(|&site| kinds.contains(&self.site(site).kind)).collect()
    }
}
