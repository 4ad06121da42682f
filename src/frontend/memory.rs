//! Replaces each abstract memory operation by checks and by instructions on its region.
//!
//! Each object has a *limit*: its size plus one while it lives, and zero otherwise.

use super::Error;
use super::builder::{
    Access, Builder, Cell, MemoryOp, OBJECT, OFFSET, Pointer, SITE_STRIDE, SiteKind, WILD,
};
use super::points_to::{Congruence, PointsTo};
use super::regions::{Region, Regions};
use crate::flowgraph::{
    Arith, ArrayShape, Compare, Expr, Field, Initial, Instruction, Overflow, Program, Refill, Step,
    Undefined, ValueType, VarId, cycles,
};
use crate::limits::Budget;
use crate::term::IntType;
use rustc_hash::FxHashMap;

struct Resolver<'a> {
    out: &'a mut Builder,
    points_to: PointsTo,
    regions: Regions,
    /// The sites that have one object at a time, whose number is the site's.
    single: Vec<bool>,
    /// The variables that the program declares and does not define.
    externals: Vec<usize>,
    /// For a site with one object at a time, its limit.
    own_limits: FxHashMap<usize, VarId>,
    /// For each class, the array of its objects' limits.
    class_limits: FxHashMap<usize, VarId>,
    /// For each field of an input array, the array that it went to, and whether that is of bytes.
    fields: FxHashMap<(i64, u64), (VarId, bool)>,
}

pub fn resolve(builder: &mut Builder, budget: &Budget) -> Result<(), Error> {
    if builder.sites.len() as i128 >= SITE_STRIDE {
        return Err(Error::Usage(format!(
            "the program has more than {SITE_STRIDE} objects and allocations, which is the limit"
        )));
    }
    let (repeated, shared) = repetition(&builder.program);
    let mut single = vec![true; builder.sites.len() + 1];
    for (node, operation, _) in &builder.operations {
        if let MemoryOp::Allocate { site, .. } = *operation {
            let is_local = builder.sites[site - 1].kind == SiteKind::Local;
            single[site] &= !if is_local { shared[node.index()] } else { repeated[node.index()] };
        }
    }
    let points_to = PointsTo::analyse(builder, budget)?;
    let regions = Regions::split(builder, &points_to, &single);
    let operations = std::mem::take(&mut builder.operations);
    let is_external = |site: &usize| builder.sites[site - 1].kind == SiteKind::External;
    let mut resolver = Resolver {
        externals: (1..=builder.sites.len()).filter(is_external).collect(),
        out: builder,
        points_to,
        regions,
        single,
        own_limits: FxHashMap::default(),
        class_limits: FxHashMap::default(),
        fields: FxHashMap::default(),
    };
    for (node, operation, context) in operations {
        if node.index() % 256 == 0 && budget.is_spent() {
            return Err(Error::OutOfTime);
        }
        let out = &mut *resolver.out;
        let Step::Do(_, next) = out.program[node].step else { continue };
        (out.cursor, out.span, out.owner, out.function_name, out.called_from) = (
            node,
            out.program[node].span,
            context.owner,
            context.function_name,
            context.called_from,
        );
        resolver.operation(operation, repeated[node.index()]);
        resolver.out.goto(next);
    }
    let fields = resolver.fields;
    builder
        .program
        .interface
        .bind_fields(|object, declared| bound_fields(&fields, object, declared));
    Ok(())
}

fn bound_fields(
    arrays: &FxHashMap<(i64, u64), (VarId, bool)>,
    object: i64,
    declared: &[Field],
) -> Vec<Field> {
    let bind = |field: &Field| match arrays[&(object, field.offset)] {
        (array, false) => vec![Field { array, ..field.clone() }],
        (array, true) => (0..field.ty.bytes())
            .map(|byte| Field {
                label: format!("{}.byte{byte}", field.label),
                offset: field.offset + byte,
                ty: ValueType::Int(IntType::BYTE),
                array,
            })
            .collect(),
    };
    declared.iter().flat_map(bind).collect()
}

/// For each node: whether an execution may pass it twice, and whether it lies under a function
/// with several calls, which may then be recursive.
fn repetition(program: &Program) -> (Vec<bool>, Vec<bool>) {
    let reachable = program.reverse_postorder(program.start);
    let mut calls = vec![0; program.functions.len()];
    reachable
        .iter()
        .filter_map(|&node| program[node].step.callee())
        .for_each(|callee| calls[callee.index()] += 1);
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
    cyclic.iter().for_each(|node| repeated[node.index()] = true);
    (repeated, under(shared))
}

impl Resolver<'_> {
    fn operation(&mut self, operation: MemoryOp, repeated: bool) {
        match operation {
            MemoryOp::Load(to, access) => {
                if let Some((region, pointer)) = self.checked(&access, false) {
                    self.load(&region, &pointer, access.cell, &to);
                }
            }
            MemoryOp::Store(access, parts, initialises) => {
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
                let region = self.regions.of_access(
                    site as usize,
                    Congruence::new(offset, stride.into()),
                    cell,
                );
                self.fields.insert(
                    (site as i64, offset as u64),
                    (region.variables()[0], matches!(region, Region::Bytes { .. })),
                );
            }
            MemoryOp::Shape(..) => {}
            MemoryOp::Allocate { object, site, bytes, zeroed } => {
                self.number(object, site);
                self.renew(object, site, bytes, zeroed, repeated && self.single[site]);
            }
            MemoryOp::Renew { object, site, bytes, zeroed } => {
                self.renew(object, site, bytes, zeroed, repeated)
            }
            MemoryOp::Release(pointer, is_free) => self.release(pointer, is_free),
            MemoryOp::CopyObject { to, from } => {
                let sites = self.known_sites(&from);
                let Some(&site) = sites.first() else { return };
                let size = self.limit(&sites, &from).plus(-1);
                for array in self.regions.of_site(site).iter().flat_map(Region::variables) {
                    self.out.emit(Instruction::Refill(
                        array,
                        to.clone(),
                        Refill::CopyOf(from.clone(), size.clone()),
                    ));
                }
            }
            MemoryOp::SizeOf(to, object) => {
                let sites = self.known_sites(&object);
                let limit =
                    if sites.is_empty() { Expr::Const(0) } else { self.limit(&sites, &object) };
                self.out
                    .assign(to, limit.exact(Arith::Mul, object.is(Compare::NotEqual, 0)).plus(-1));
            }
            MemoryOp::Forget(object, what) => {
                let sites = self.known_sites(&object);
                self.forget(sites, &what);
            }
            MemoryOp::ForgetExternals(_) if self.externals.is_empty() => {}
            MemoryOp::ForgetExternals(what) => {
                let after = self.out.perhaps(&format!("{what} writes a variable"));
                self.forget(self.externals.clone(), &what);
                self.out.enter(after);
            }
            MemoryOp::Miscall(object, tested) => {
                if self.points_to.sites(&object).iter().any(|site| !tested.contains(site)) {
                    self.out.escape("a call through a pointer to an unknown function");
                }
                self.out.require(Expr::Const(0), Undefined::Other);
                self.out.finish(Step::Halt);
            }
            MemoryOp::Identify(object) => drop(self.known_sites(&object)),
            MemoryOp::Uninitialised(object) => self.out.make_uninitialised(object),
        }
    }

    /// The sites that an object may belong to, after an escape for one of unknown origin.
    fn known_sites(&mut self, object: &Expr) -> Vec<usize> {
        let mut sites = self.points_to.sites(object);
        if sites.first() == Some(&0) {
            sites.remove(0);
            let escape = self.out.escape_step("a pointer of unknown origin");
            self.out.end_if(object.clone().is(Compare::Equal, WILD), escape);
        }
        sites
    }

    fn checked(&mut self, access: &Access, modifies: bool) -> Option<(Region, Pointer)> {
        let mut pointer = access.pointer.clone();
        let sites = self.known_sites(&pointer.object);
        self.out.require(pointer.object.clone().is(Compare::NotEqual, 0), Undefined::Null);
        let Some(&site) = sites.first() else {
            self.out.require(Expr::Const(0), Undefined::Bounds);
            return None;
        };
        if sites.len() == 1 && self.single[site] {
            self.out.require(pointer.object.is(Compare::Equal, site as i128), Undefined::Bounds);
            pointer.object = Expr::Const(site as i128);
        }
        if !pointer.offset.operands().is_empty() {
            pointer.offset = self.out.held(pointer.offset, OFFSET);
        }
        let size = self.size_of(access.cell);
        let ends_within = pointer
            .offset
            .clone()
            .is(Compare::Less, self.limit(&sites, &pointer.object).plus(-size));
        self.out.require(
            Expr::Const(0).is(Compare::AtMost, pointer.offset.clone()).and(ends_within),
            Undefined::Bounds,
        );
        for &literal in sites.iter().filter(|_| modifies) {
            if self.out.sites[literal - 1].kind == SiteKind::ReadOnly {
                self.out.require(
                    pointer.object.clone().is(Compare::NotEqual, literal as i128),
                    Undefined::Other,
                );
            }
        }
        Some((
            self.regions
                .of_access(site, self.points_to.place(&access.pointer.offset), access.cell)
                .clone(),
            pointer,
        ))
    }

    fn size_of(&self, cell: Cell) -> i128 {
        match cell {
            Cell::Int(ty) => ty.bits.div_ceil(8).into(),
            Cell::Pointer => self.out.program.interface.pointer_bytes.into(),
        }
    }

    fn own_limit(&mut self, site: usize) -> VarId {
        *self.own_limits.entry(site).or_insert_with(|| {
            self.out.global(&format!("limit({})", self.out.sites[site - 1].name), OFFSET)
        })
    }

    fn class_limits(&mut self, site: usize) -> VarId {
        *self.class_limits.entry(self.regions.class(site)).or_insert_with(|| {
            let array =
                self.out.global(&format!("limits({})", self.out.sites[site - 1].name), OFFSET);
            self.out.program[array].array = Some(ArrayShape { stride: 1, initial: Initial::Zero });
            array
        })
    }

    fn limit(&mut self, sites: &[usize], object: &Expr) -> Expr {
        match *sites {
            [site] if self.single[site] => self.own_limit(site).into(),
            _ => {
                let limits = self.class_limits(sites[0]);
                self.read(limits, &Pointer::to(object.clone()))
            }
        }
    }

    fn read(&mut self, variable: VarId, at: &Pointer) -> Expr {
        if self.out.program[variable].array.is_none() {
            return variable.into();
        }
        let value = self.out.variable("tmp", self.out.program[variable].ty);
        self.out.emit(Instruction::Load(value, variable, [at.object.clone(), at.offset.clone()]));
        value.into()
    }

    fn write(&mut self, variable: VarId, at: &Pointer, value: Expr) {
        match self.out.program[variable].array {
            None => self.out.assign(variable, value),
            Some(_) => self.out.emit(Instruction::Store(
                variable,
                [at.object.clone(), at.offset.clone()],
                value,
            )),
        }
    }

    fn load(&mut self, region: &Region, at: &Pointer, cell: Cell, to: &[VarId]) {
        let size = self.size_of(cell);
        let (bytes, pointers) = match region {
            Region::Bytes { bytes, pointers } => (*bytes, *pointers),
            Region::Typed(variables) => {
                for (&to, &variable) in to.iter().zip(variables) {
                    let (wanted, stored) = (self.out.program[to].ty, self.out.program[variable].ty);
                    if wanted == stored && self.out.program[variable].array.is_some() {
                        self.out.emit(Instruction::Load(
                            to,
                            variable,
                            [at.object.clone(), at.offset.clone()],
                        ));
                    } else {
                        let value = self.read(variable, at);
                        self.out
                            .assign(to, if wanted == stored { value } else { value.cast(wanted) });
                    }
                }
                return;
            }
        };
        let whole = IntType::unsigned(8 * size as u8);
        let combine = |op, a, b| Expr::arith(op, whole, Overflow::Impossible, a, b);
        let value = (0..size).fold(Expr::Const(0), |sum, byte| {
            combine(
                Arith::Add,
                sum,
                combine(Arith::Mul, self.read(bytes, &at.plus(byte)), Expr::Const(1 << (8 * byte))),
            )
        });
        let Some([objects, offsets, tags]) = pointers else {
            return self.out.assign(to[0], value.cast(self.out.program[to[0]].ty));
        };
        let tags: Vec<_> = (0..size).map(|byte| self.read(tags, &at.plus(byte))).collect();
        let tagged = |tag: fn(i128) -> i128| {
            (0..).zip(&tags).fold(Expr::Const(1), |all, (byte, found)| {
                all.and(found.clone().is(Compare::Equal, tag(byte)))
            })
        };
        let after = self.out.node();
        if cell == Cell::Pointer {
            let escape = self.out.escape_step("a pointer that is made of bytes");
            let otherwise = self.out.when(tagged(|byte| byte + 1));
            self.load(&Region::Typed(vec![objects, offsets]), at, cell, to);
            self.out.goto(after);
            self.out.cursor = otherwise;
            self.out.end_if(tagged(|_| 0).and(value.is(Compare::Equal, 0)).negated(), escape);
            to.iter().for_each(|&part| self.out.assign(part, 0));
        } else {
            self.out.assign(to[0], value.cast(self.out.program[to[0]].ty));
            let plain = self.out.when(tagged(|_| 0).negated());
            self.out.unmodelled(to.to_vec(), "the bytes of a pointer", false);
            self.out.enter(plain);
        }
        self.out.enter(after);
    }

    fn store(&mut self, region: &Region, at: &Pointer, cell: Cell, parts: Vec<Expr>) {
        let size = self.size_of(cell);
        match (region, cell) {
            (Region::Typed(variables), _) => {
                for (&variable, value) in variables.iter().zip(parts) {
                    let stored = self.out.program[variable].ty;
                    self.write(
                        variable,
                        at,
                        if cell == Cell::Pointer || cell == Cell::Int(stored) {
                            value
                        } else {
                            value.cast(stored)
                        },
                    );
                }
            }
            (&Region::Bytes { pointers: Some([objects, offsets, tags]), .. }, Cell::Pointer) => {
                self.store(&Region::Typed(vec![objects, offsets]), at, cell, parts);
                (0..size).for_each(|byte| self.write(tags, &at.plus(byte), Expr::Const(byte + 1)));
            }
            (&Region::Bytes { bytes, pointers }, _) => {
                let whole = IntType::unsigned(8 * size as u8);
                let value = self.out.held(parts[0].clone().cast(whole), whole);
                for byte in 0..size {
                    let shifted = Expr::arith(
                        Arith::Shr,
                        whole,
                        Overflow::Impossible,
                        value.clone(),
                        Expr::Const(8 * byte),
                    );
                    self.write(bytes, &at.plus(byte), shifted.cast(IntType::BYTE));
                    pointers
                        .into_iter()
                        .for_each(|[.., tags]| self.write(tags, &at.plus(byte), Expr::Const(0)));
                }
            }
        }
    }

    /// Gives `object` the number of the site's next object.
    fn number(&mut self, object: VarId, site: usize) {
        if self.single[site] {
            self.out.assign(object, site as i128);
        } else {
            let made = self.out.global(
                &format!("allocations({})", self.out.sites[site - 1].name),
                IntType::unsigned(40),
            );
            self.out
                .assign(object, Expr::Var(made).exact(Arith::Mul, SITE_STRIDE).plus(site as i128));
            self.out.assign(made, Expr::Var(made).plus(1));
        }
    }

    /// `reused` says that the object's cells may have been written before.
    fn renew(&mut self, object: VarId, site: usize, bytes: Expr, zeroed: bool, reused: bool) {
        let limit = bytes.plus(1);
        if self.single[site] {
            let own = self.own_limit(site);
            self.out.assign(own, limit.clone());
        }
        let limits = self.class_limits(site);
        self.write(limits, &Pointer::to(object), limit);
        for variable in self.regions.of_site(site).iter().flat_map(Region::variables) {
            match self.out.program[variable].array {
                None if zeroed || self.out.program[variable].name.starts_with("offset(") => {
                    self.out.assign(variable, 0)
                }
                None => self.out.make_uninitialised(variable),
                Some(_) if zeroed => {
                    self.out.emit(Instruction::Refill(variable, object.into(), Refill::Zero))
                }
                Some(_) if reused => self.out.emit(Instruction::Refill(
                    variable,
                    object.into(),
                    Refill::Uninitialised,
                )),
                Some(_) => {}
            }
        }
    }

    fn release(&mut self, pointer: Pointer, is_free: bool) {
        let sites = self.known_sites(&pointer.object);
        let after = self.out.when(pointer.object.clone().is(Compare::NotEqual, 0));
        if is_free {
            let limit =
                if sites.is_empty() { Expr::Const(0) } else { self.limit(&sites, &pointer.object) };
            let site_of = || {
                if sites.iter().all(|&site| self.single[site]) {
                    pointer.object.clone()
                } else {
                    pointer.object.clone().exact(Arith::Rem, SITE_STRIDE)
                }
            };
            let not_heap = sites.iter().filter(|&&site| {
                !matches!(self.out.sites[site - 1].kind, SiteKind::Heap | SiteKind::Parameter)
            });
            let on_heap = not_heap
                .fold(Expr::Const(0).is(Compare::Less, pointer.object.clone()), |all, &site| {
                    all.and(site_of().is(Compare::NotEqual, site as i128))
                });
            self.out.require(
                on_heap
                    .and(pointer.offset.is(Compare::Equal, 0))
                    .and(limit.is(Compare::NotEqual, 0)),
                Undefined::Bounds,
            );
        }
        for &site in &sites {
            if self.single[site] {
                let (own, which) = (
                    self.own_limit(site),
                    if sites.len() == 1 {
                        Expr::Const(1)
                    } else {
                        pointer.object.clone().is(Compare::Equal, site as i128)
                    },
                );
                let next = self.out.when(which);
                self.out.assign(own, 0);
                self.out.enter(next);
            }
        }
        if let Some(&site) = sites.first() {
            let limits = self.class_limits(site);
            self.write(limits, &Pointer::to(pointer.object), Expr::Const(0));
        }
        self.out.enter(after);
    }

    fn forget(&mut self, sites: Vec<usize>, what: &str) {
        let mut writes: Vec<_> = sites
            .iter()
            .filter(|&&site| self.out.sites[site - 1].kind != SiteKind::ReadOnly)
            .flat_map(|&site| self.regions.of_site(site))
            .flat_map(Region::variables)
            .collect();
        writes.sort_unstable();
        writes.dedup();
        let leads_further = |&site: &usize| {
            self.points_to.holds_pointers(site)
                || self.out.sites[site - 1].kind == SiteKind::Function
        };
        if sites.iter().any(leads_further)
            || writes.iter().any(|&variable| self.out.program[variable].ty == OBJECT)
        {
            self.out.escape(what);
        } else {
            self.out.unmodelled(writes, what, true);
        }
    }
}
