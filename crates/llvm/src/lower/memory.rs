//! Local objects, addresses, and the accesses through them.

use super::lowerer::Lowerer;
use super::values::{type_of, wrapped};
use crate::ir::{
    Access, Alloca, Instruction, Kind, LocalId, Offset, Op, Operand, Scalar, Signs, Ty,
};
use base::numbers::IntType;
use builder::{Building, Lowered, Place, Type, Value, unsupported};
use module::{
    Arith, Assumption, Cell, Compare, Copying, Emitter, Expr, Filling, Layout, MemoryOp, OBJECT,
    Overflow, Overlap, Part, Parts, Pointer, SiteId, SiteKind, Undefined,
};
use std::sync::Arc;

impl Lowerer<'_> {
    /// An object that lives until its function returns.
    pub fn frame_object(&mut self, name: &str, bytes: u64) -> (Pointer, SiteId) {
        let site = self.out.site(name, SiteKind::Local, None);
        let object = self.out.variable(&format!("object({name})"), OBJECT);
        self.on_entry(|this| {
            this.out.memory(MemoryOp::Allocate {
                object,
                site,
                bytes: Expr::Const(bytes.into()),
                zeroed: false,
            })
        });
        self.out.current.objects.push(object);
        self.frame.objects.insert(object, (site, bytes));
        (Pointer::to(object), site)
    }

    pub fn local_object(&mut self, alloca: &Alloca, instruction: &Instruction) -> Lowered<Value> {
        let count = instruction.operands.first().map(|&it| self.size(it)).transpose()?;
        let name = alloca.declared.as_ref().map_or("a temporary", |it| &it.name);
        let (pointer, site) =
            self.frame_object(name, if count.is_some() { 0 } else { alloca.ty.size });
        let own = self.out.module.site_mut(site);
        own.alignment = alloca.alignment.max(1);
        own.is_empty = alloca.ty.size == 0;
        own.element_bytes = (count.is_some() || matches!(alloca.ty.kind, Kind::Elements(..)))
            .then(|| alloca.ty.innermost().size);
        if let (Some(count), Expr::Var(object)) = (count, &pointer.object) {
            let count = self.out.held(count, IntType::unsigned(64));
            let most = module::LARGEST_OBJECT / i128::from(alloca.ty.size.max(1));
            self.out.require(
                Expr::compare(Compare::AtMost, IntType::unsigned(64), count.clone(), most.into()),
                Undefined::Length,
            );
            let bytes = count.exact(Arith::Mul, i128::from(alloca.ty.size));
            // What `alloca` gives lives on, when the same call gives more.
            if alloca.declared.is_some() {
                self.out.memory(MemoryOp::Renew { object: *object, site, bytes, zeroed: false });
            } else {
                let site = self.out.site("alloca", SiteKind::Alloca, None);
                let block = self.out.variable("object(alloca)", OBJECT);
                self.on_entry(|this| this.out.assign(block, 0));
                self.out.current.objects.push(block);
                self.out.memory(MemoryOp::Allocate { object: block, site, bytes, zeroed: false });
                return Ok(Value::pointer(Type::Void.pointer(), Pointer::to(block)));
            }
        }
        Ok(Value::pointer(Type::Void.pointer(), pointer))
    }

    pub fn begin_life(&mut self, operand: Operand) -> Lowered<()> {
        let Expr::Var(object) = self.pointer(operand)?.object else {
            return unsupported("the life of what is no local");
        };
        let Some(&(site, bytes)) = self.frame.objects.get(&object) else {
            return unsupported("the life of what is no local");
        };
        self.out.memory(MemoryOp::Renew {
            object,
            site,
            bytes: Expr::Const(bytes.into()),
            zeroed: false,
        });
        Ok(())
    }

    pub fn end_life(&mut self, operand: Operand) -> Lowered<()> {
        let pointer = self.pointer(operand)?;
        self.out.memory(MemoryOp::Release { pointer, is_free: false });
        Ok(())
    }

    pub fn size(&mut self, operand: Operand) -> Lowered<Expr> {
        let size = self.fitted(operand, &type_of(self.scalar(operand), false))?;
        self.out.simple(size).scalar()
    }

    pub fn definition(&self, operand: Operand) -> Option<&Instruction> {
        self.frame.definitions[operand.local()?].as_ref()
    }

    pub fn offset(
        &mut self,
        offset: &Offset,
        base: Operand,
        indices: &[Operand],
        result: LocalId,
    ) -> Lowered<Value> {
        let mut pointer = self.pointer(base)?;
        let is_accessed = matches!(&self.frame.users[result][..], [Instruction { op: Op::Load(_) | Op::Store(_), operands, .. }] if operands[0] == result.into());
        let too_far = if is_accessed { Undefined::Bounds } else { self.out.kind_of_far_pointer() };
        for (&index, &scale) in indices.iter().zip(&offset.scales) {
            let ty = IntType::signed(self.bits(index)?);
            let value = self.value(index)?;
            let own = match value.ty {
                Type::Int(own) if ty.includes(own) => own,
                _ => ty,
            };
            let (mut number, mut arith) = (wrapped(&value, ty)?, Arith::Add);
            // Clang writes `p - n` as a sum with `0 - n`.
            if let Some(Instruction { op: Op::Binary(Arith::Sub, Signs::Either), .. }) =
                self.definition(index)
                && let Expr::Arith(Arith::Sub, inner, _, operands) = value.scalar()?
                && let [Expr::Const(0), negated] = *operands
            {
                (number, arith) =
                    (if inner == ty { negated } else { negated.cast(ty) }, Arith::Sub);
            }
            pointer = self.out.moved(
                pointer,
                arith,
                Value::of(Type::Int(own), number),
                Expr::Const(scale.into()),
                too_far,
            )?;
        }
        pointer = pointer.plus(i128::from(offset.bytes));
        let is_member = matches!(self.definition(base), Some(Instruction { op: Op::Offset(own), is_library: false, .. }) if own.member.is_some());
        // One of at most one element may have been allocated longer.
        let has_several = self.frame.body.locals[result]
            .pointee
            .as_ref()
            .is_some_and(|it| offset.decayed > Some(it.size));
        if let (Some(bytes), true) = (offset.decayed, is_member && has_several)
            && self.out.checks(Undefined::Bounds)
            && !self.out.criteria.ignores_member_bounds
        {
            let marked = self.out.pointer_variables("tmp");
            self.out.assign_parts(&marked, &pointer.clone().parts());
            self.out.memory(MemoryOp::Window { pointer: marked, start: pointer.offset, bytes });
            pointer = Pointer::held_in(marked);
        }
        Ok(Value::pointer(Type::Void.pointer(), pointer))
    }

    pub fn distance(&mut self, a: Operand, b: Operand, result: LocalId) -> Lowered<Value> {
        let (a, b) = (self.pointer(a)?, self.pointer(b)?);
        let distance = self.out.distance(a, b);
        let ty = IntType::signed(self.bits(result.into())?);
        Ok(Value::of(Type::Int(ty), if ty == IntType::I64 { distance } else { distance.cast(ty) }))
    }

    /// Does what comes before an access, and gives its place.
    fn place(
        &mut self,
        address: Operand,
        ty: Type,
        access: Access,
        at: &Instruction,
    ) -> Lowered<Place> {
        let pointer = self.value(address)?;
        let pointer = pointer.address()?;
        if access.is_volatile || access.is_atomic && !at.is_library {
            self.out.before_volatile_access(
                &pointer,
                !self.surroundings.settings.interrupts.is_empty(),
            );
            if matches!(pointer.object, Expr::Const(site @ 1..) if self.out.module.site(SiteId::of(site)).kind == SiteKind::External)
            {
                return unsupported("a volatile variable that no file defines");
            }
        }
        if self.out.checks(Undefined::Alignment) && !self.out.in_model && access.alignment > 1 {
            let is_aligned = self.out.variable("tmp", IntType::BOOL);
            self.out.memory(MemoryOp::IsAligned(is_aligned, pointer.clone(), access.alignment));
            self.out.flag_if(Expr::Var(is_aligned).negated(), Undefined::Alignment);
        }
        let mut place = Place::at(ty, pointer);
        if let (
            builder::Storage::Memory { label, .. },
            Some(Instruction { op: Op::Offset(offset), .. }),
        ) = (&mut place.storage, self.definition(address))
        {
            *label = offset.member.as_ref().map(|name| format!(".{name}")).unwrap_or_default();
        }
        Ok(place)
    }

    pub fn load(
        &mut self,
        address: Operand,
        result: LocalId,
        access: Access,
        at: &Instruction,
    ) -> Lowered<Value> {
        let ty = if access.is_truth { Type::BYTE } else { self.local_type(result) };
        let place = self.place(address, ty.clone(), access, at)?;
        if self.out.checks(Undefined::Uninitialised) {
            self.flag_unwritten(
                &place,
                access.is_raw || at.is_library || self.is_only_passed(result),
            )?;
        }
        if let Some(bytes) = odd_bytes(&ty) {
            let whole = IntType::unsigned(8 * bytes);
            let exact = |arith, a, b| Expr::arith(arith, whole, Overflow::Impossible, a, b);
            let mut sum = Expr::Const(0);
            for byte in 0..i128::from(bytes) {
                let part = self.out.load(&place.part(Type::BYTE, byte)?)?.scalar()?;
                sum = exact(Arith::Add, sum, exact(Arith::Mul, part, Expr::Const(1 << (8 * byte))));
            }
            let own = IntType::unsigned(self.bits(result.into())?);
            return Ok(Value::of(Type::Int(own), wrapped(&Value::of(Type::Int(whole), sum), own)?));
        }
        let variables = self.out.variables_for("tmp", &ty);
        self.out.memory(MemoryOp::Load(
            variables.clone(),
            module::Access { is_atomic: access.is_atomic, ..place.access()? },
        ));
        // Compilers differ in what they make of a `bool` whose byte is above one.
        if access.is_truth
            && !at.is_library
            && self.out.covers_corruption()
            && !self.out.assumes(Assumption::Clang)
        {
            let after = self.out.unusually();
            self.out.require(Expr::Var(variables[0]).is(Compare::AtMost, 1), Undefined::Other);
            self.out.enter(after);
        }
        Ok(Value::stored_in(ty, &variables))
    }

    /// Whether the value may be that of a struct in a register, which need not have been written.
    fn is_only_passed(&self, local: LocalId) -> bool {
        let is_of_variable = |it: &Instruction| matches!(&it.op, Op::Alloca(alloca) if alloca.declared.is_some() && alloca.ty.scalar().is_some());
        let source = self.definition(local.into()).and_then(|it| self.definition(it.operands[0]));
        !source.is_some_and(is_of_variable)
            && self.frame.users[local]
                .iter()
                .all(|it| matches!(it.op, Op::Call(_) | Op::Return | Op::Store(_) | Op::Set(_)))
    }

    fn flag_unwritten(&mut self, place: &Place, may_be_copy: bool) -> Lowered<()> {
        let is_written = self.out.variable("tmp", IntType::BOOL);
        let bytes = place.access()?.cell.bytes(self.out.pointer_bytes());
        self.out.memory(MemoryOp::IsWritten(is_written, place.address()?, bytes));
        let fails = Expr::Var(is_written).negated();
        if may_be_copy && !self.out.in_model {
            self.out.doubt(
                fails,
                Undefined::Uninitialised,
                "whether bytes that were never written are only copied",
            );
        } else {
            self.out.flag_if(fails, Undefined::Uninitialised);
        }
        Ok(())
    }

    pub fn store(
        &mut self,
        address: Operand,
        operand: Operand,
        access: Access,
        at: &Instruction,
    ) -> Lowered<()> {
        let value = self.whole(operand)?;
        let value = self.out.simple(value);
        let place = self.place(address, value.ty.clone(), access, at)?;
        if let Some(bytes) = odd_bytes(&value.ty) {
            let whole = IntType::unsigned(self.bits(operand)?);
            for byte in 0..i128::from(bytes) {
                let part = Expr::arith(
                    Arith::Shr,
                    whole,
                    Overflow::Impossible,
                    wrapped(&value, whole)?,
                    Expr::Const(8 * byte),
                );
                self.out.store(
                    &place.part(Type::BYTE, byte)?,
                    Value::of(Type::BYTE, part.cast(IntType::BYTE)),
                )?;
            }
            return Ok(());
        }
        let access = module::Access { is_atomic: access.is_atomic, ..place.access()? };
        self.out.memory(MemoryOp::Store { access, parts: value.parts, initialises: false });
        Ok(())
    }

    /// What an operand points to, where that shows.
    pub fn pointee(&self, operand: Operand) -> Option<Ty> {
        match operand {
            Operand::Local(local) => self.frame.body.locals[local].pointee.clone(),
            Operand::Address(global, 0) => {
                Some(self.program.globals[global].variable()?.ty.clone())
            }
            _ => None,
        }
    }

    /// What the bytes are an array of, as far as that shows.
    fn element(&self, pointers: &[Operand], size: Operand, bytes: &Expr) -> Arc<Layout> {
        let is_scaled = matches!(
            self.definition(size),
            Some(Instruction { op: Op::Binary(Arith::Mul | Arith::Shl, _) | Op::Distance, .. })
        );
        let types =
            pointers.iter().filter_map(|&it| self.pointee(it)).map(|ty| ty.innermost().clone());
        let fits = |ty: &Ty| {
            ty.size > 1
                && bytes.constant().map_or(is_scaled, |bytes| bytes % i128::from(ty.size) == 0)
        };
        types.into_iter().find(fits).map_or_else(Layout::byte, |ty| layout(&ty))
    }

    pub fn copy_bytes(
        &mut self,
        pointers: [Operand; 2],
        size: Operand,
        may_overlap: bool,
    ) -> Lowered<()> {
        let [to, from] = [self.value(pointers[0])?, self.value(pointers[1])?];
        let (to, from) = (self.out.simple(to).address()?, self.out.simple(from).address()?);
        let bytes = self.size(size)?;
        let element = self.element(&pointers, size, &bytes);
        let overlap = if may_overlap { Overlap::Allowed } else { Overlap::Undefined };
        let copying = Copying { to, from, bytes, element, overlap, initialises: false };
        self.out.emit(module::Instruction::Copy(copying.into()));
        Ok(())
    }

    pub fn fill_bytes(&mut self, start: Operand, byte: Operand, size: Operand) -> Lowered<()> {
        let to = self.value(start)?;
        let to = self.out.simple(to).address()?;
        let (byte, bytes) = (self.size(byte)?, self.size(size)?);
        let element = self.element(&[start], size, &bytes);
        self.out.emit(module::Instruction::Fill(Filling { to, byte, bytes, element }.into()));
        Ok(())
    }
}

/// The bytes of an integer that no machine has, such as holds some bit-fields.
fn odd_bytes(ty: &Type) -> Option<u8> {
    match ty {
        Type::Int(IntType { bits, .. }) if !bits.is_power_of_two() && *bits <= 120 => {
            Some(bits.div_ceil(8))
        }
        _ => None,
    }
}

fn layout(ty: &Ty) -> Arc<Layout> {
    let padding = |offsets: std::ops::Range<u64>| {
        offsets.map(|offset| Part { offset, label: String::new(), layout: Layout::byte() })
    };
    let parts = match &ty.kind {
        Kind::Scalar(Scalar::Pointer) => Parts::Cell(Cell::Pointer),
        &Kind::Scalar(scalar) => {
            match type_of(scalar, crate::passes::is_usually_signed(scalar)).scalar() {
                Some(number) if u64::from(number.bits().bits) == 8 * ty.size => {
                    Parts::Cell(Cell::Int(number.bits()))
                }
                _ => Parts::Members(padding(0..ty.size).collect()),
            }
        }
        Kind::Elements(element, count) if element.size * count == ty.size => {
            Parts::Elements(layout(element), *count)
        }
        Kind::Elements(..) => Parts::Elements(Layout::byte(), ty.size),
        Kind::Members(members) | Kind::Union(members) => {
            let (mut parts, mut covered) = (Vec::new(), 0);
            for (offset, member) in members {
                parts.extend(padding(covered..*offset));
                parts.push(Part { offset: *offset, label: String::new(), layout: layout(member) });
                covered = offset + member.size;
            }
            parts.extend(padding(covered..ty.size));
            Parts::Members(parts)
        }
    };
    Arc::new(Layout { bytes: ty.size, parts })
}
