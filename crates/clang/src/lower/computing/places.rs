//! Lvalues: where they lie, and reading and writing them.

use super::literals::Literal;
use crate::ast::{Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::{child, has_effects};
use base::numbers::IntType;
use builder::{
    Building, Length, Lowered, Place, Position, Scalars, Sizes, Storage, Type, Value, unsupported,
};
use module::{
    Access, Arith, ArrayMember, Assumption, Compare, Emitter, Expr, MemoryOp, Overflow, Pointer,
    Undefined,
};

impl<'a> Lowerer<'a> {
    pub fn place(&mut self, node: &'a Node) -> Lowered<Place> {
        let mut place = self.place_for(node, true)?;
        if let Storage::Memory { pointer, is_volatile, .. } = &mut place.storage
            && self.is_volatile(node, &place.ty)
        {
            *is_volatile = true;
            self.out.before_volatile_access(pointer, !self.options.interrupts.is_empty());
            // A volatile struct is read even if nothing uses it.
            if matches!(place.ty, Type::Record(_)) {
                let bytes = self.fixed_size(&place.ty)?;
                self.out.touch(pointer.clone(), bytes);
            }
        }
        Ok(place)
    }

    /// Whether an array is a short last member, which may have been allocated longer.
    fn is_open_ended(&mut self, array: &Place, written: &Node) -> Lowered<bool> {
        let written = written.bare();
        let is_short = matches!(array.ty, Type::Array(_, Length::Fixed(0 | 1)));
        if !is_short || !written.is(Kind::MemberExpr) {
            return Ok(false);
        }
        let is_marker = matches!(array.ty, Type::Array(_, Length::Fixed(0)));
        Ok(is_marker || self.may_be_extended(written)?)
    }

    /// Whether room may have been left after this lvalue: by an allocation, or by a union.
    fn may_be_extended(&mut self, written: &Node) -> Lowered<bool> {
        if !written.is(Kind::MemberExpr) {
            let is_through_pointer = written.is(Kind::ArraySubscriptExpr)
                && written.inner.iter().all(|part| part.bare().opcode() != "ArrayToPointerDecay");
            return Ok(is_through_pointer || written.is(Kind::UnaryOperator));
        }
        match self.field(written.kind.referenced_member_decl)?.position {
            Position::Inner => Ok(false),
            Position::InUnion => Ok(true),
            Position::Last if written.kind.flag => Ok(true),
            Position::Last => self.may_be_extended(child(written, 0)?.bare()),
        }
    }

    fn is_volatile(&mut self, node: &Node, ty: &Type) -> bool {
        let has_volatile_member =
            matches!(ty, Type::Record(_)) && self.record(ty).is_ok_and(|it| it.has_volatile_member);
        has_volatile_member
            || node
                .kind
                .ty
                .as_ref()
                .is_some_and(|ty| ty.is_qualified("volatile") || ty.is_qualified("_Atomic"))
    }

    /// The address of an array's element. Where the array is a member or a row, and bounds are checked, the
    /// pointer is marked with it.
    pub fn within_array(
        &mut self,
        pointer: Pointer,
        array: &Place,
        written: &Node,
    ) -> Lowered<Pointer> {
        let is_part =
            matches!(written.bare().kind.kind, Kind::MemberExpr | Kind::ArraySubscriptExpr);
        if !is_part
            || self.out.initialising
            || !self.out.checks(Undefined::Bounds)
            || self.out.criteria.ignores_member_bounds
            || self.fixed_size(&array.ty).is_err()
            || self.is_open_ended(array, written)?
        {
            return Ok(pointer);
        }
        let marked = self.out.pointer_variables("tmp");
        let bytes = self.fixed_size(&array.ty)?;
        self.out.assign_parts(&marked, &pointer.parts());
        let start = array.address()?.offset;
        self.out.memory(MemoryOp::Window { pointer: marked, start, bytes });
        Ok(Pointer::held_in(marked))
    }

    /// A place that is not `accessed` may lie one past the end of its array.
    pub fn place_for(&mut self, node: &'a Node, accessed: bool) -> Lowered<Place> {
        self.mark(node);
        let node = node.bare();
        self.at(node, |this| match node.kind.kind {
            Kind::DeclRefExpr => this.declared_place(node),
            Kind::UnaryOperator if node.opcode() == "*" => {
                let place = this.value(child(node, 0)?)?.pointee()?;
                this.aligned(place, node, accessed)
            }
            Kind::UnaryOperator if matches!(node.opcode(), "__real" | "__imag") => {
                this.complex_part(node, node.opcode() == "__imag")
            }
            Kind::ArraySubscriptExpr if this.is_vector(child(node, 0)?) => {
                this.lane(child(node, 0)?, child(node, 1)?)
            }
            Kind::ArraySubscriptExpr => this.subscript(node, accessed),
            Kind::MemberExpr => {
                let base = child(node, 0)?;
                let record = if node.kind.flag {
                    let pointer = this.value(base)?;
                    let whole =
                        Place::at(pointer.ty.element().unwrap_or(Type::Void), pointer.address()?);
                    this.aligned(whole, base, accessed)?
                } else {
                    this.place_for(base, accessed)?
                };
                record.member(&this.field(node.kind.referenced_member_decl)?)
            }
            Kind::StringLiteral => this.string_literal(node, Literal::String),
            Kind::ChooseExpr => {
                this.chosen(node).and_then(|chosen| this.place_for(chosen, accessed))
            }
            Kind::PredefinedExpr => this.string_literal(child(node, 0)?, Literal::FunctionName),
            Kind::CompoundLiteralExpr => this.compound_literal(node),
            _ => match this.value(node)? {
                value if value.ty.is_aggregate() => {
                    Ok(Place::at(value.ty.clone(), value.address()?))
                }
                _ => unsupported(format!("a {} as an lvalue", node.kind.kind)),
            },
        })
    }

    fn subscript(&mut self, node: &'a Node, accessed: bool) -> Lowered<Place> {
        let (mut left, mut right) = (child(node, 0)?, child(node, 1)?);
        if right.bare().opcode() == "ArrayToPointerDecay" && !has_effects(node) {
            std::mem::swap(&mut left, &mut right);
        }
        if left.bare().opcode() != "ArrayToPointerDecay" {
            let (a, b) = self.operands(left, right)?;
            let (pointer, index) = if a.ty.is_pointer() { (a, b) } else { (b, a) };
            let place = self.element_at(pointer, index, accessed)?.pointee()?;
            return self.aligned(place, node, accessed);
        }
        let whole = child(left.bare(), 0)?;
        let array = self.place_for(whole, accessed)?;
        let mut base = Value::pointer(array.ty.element()?.pointer(), array.address()?);
        if has_effects(right) {
            base = self.out.snapshot(base);
        }
        let index = self.value(right)?;
        let index = self.out.simple(index);
        let length = match (&array.ty, whole.bare().kind.kind) {
            // A whole array is checked as an object.
            (_, Kind::DeclRefExpr | Kind::StringLiteral) => None,
            _ if self.out.criteria.ignores_member_bounds
                || self.is_open_ended(&array, whole)? =>
            {
                None
            }
            (Type::Array(_, Length::Fixed(count)), _) => Some(Expr::Const((*count).into())),
            (Type::Array(_, Length::Variable(count)), _) => Some(Expr::Var(*count)),
            _ => None,
        };
        let mut within = array.within();
        if let Some(length) = length {
            if let (true, Ok(bytes)) = (accessed, self.fixed_size(&array.ty)) {
                within.get_or_insert(ArrayMember { start: base.address()?.offset, bytes });
            }
            let below =
                index.scalar()?.is(if accessed { Compare::Less } else { Compare::AtMost }, length);
            self.out.require(
                Expr::Const(0).is(Compare::AtMost, index.scalar()?).and(below),
                Undefined::Bounds,
            );
        }
        let mut pointer = self.element_at(base, index, accessed)?.address()?;
        // `&grid[0][0]` is the usual way to walk all rows, and no sanitizer minds.
        if !accessed && whole.bare().is(Kind::MemberExpr) {
            pointer = self.within_array(pointer, &array, whole)?;
        }
        Ok(Place {
            ty: array.ty.element()?,
            storage: Storage::Memory {
                pointer,
                label: array.label().into(),
                bits: None,
                within,
                is_volatile: false,
            },
        })
    }

    pub fn load(&mut self, place: &Place) -> Lowered<Value> {
        self.flag_unwritten(place)?;
        self.load_any(place)
    }

    /// Whether or not it has been written.
    pub fn load_any(&mut self, place: &Place) -> Lowered<Value> {
        match &place.storage {
            Storage::Variables(variables) => Ok(Value::stored_in(place.ty.clone(), variables)),
            Storage::Memory { pointer, .. } if place.ty.is_aggregate() => {
                Ok(Value::pointer(place.ty.clone(), pointer.clone()))
            }
            Storage::Memory { .. } if place.ty == Type::Void => Ok(Value::VOID),
            Storage::Memory { pointer, .. } if let Type::Opaque(bytes, _) = place.ty => {
                self.out.touch(pointer.clone(), bytes);
                Ok(Value { ty: place.ty.clone(), ..Value::VOID })
            }
            &Storage::Memory { bits: Some((first, width)), .. } => {
                let (whole, bytes) = self.bit_field_bytes(place, first + width)?;
                let field = Expr::arith(
                    Arith::Shr,
                    whole,
                    Overflow::Impossible,
                    bytes,
                    Expr::Const(first.into()),
                );
                Ok(Value::of(place.ty.clone(), field.cast(bit_field_type(&place.ty, width))))
            }
            Storage::Memory { .. } => {
                self.allow_for_invalid_bool(place)?;
                let access = Access { is_atomic: self.is_atomic_update, ..place.access()? };
                let variables = self.out.variables_for("tmp", &place.ty);
                self.unless_of_device(
                    place,
                    &variables,
                    MemoryOp::Load(variables.clone(), access),
                )?;
                Ok(Value::stored_in(place.ty.clone(), &variables))
            }
        }
    }

    /// Compilers differ in what they make of a `_Bool` whose byte is above one. To GCC it is both true and false.
    fn allow_for_invalid_bool(&mut self, place: &Place) -> Lowered<()> {
        if place.ty != Type::Int(IntType::BOOL)
            || !self.out.covers_corruption()
            || self.out.assumes(Assumption::Clang)
            || place.is_volatile()
        {
            return Ok(());
        }
        // What an entry is given is valid, though no proof can tell that from its bytes.
        if self.out.module.interface.entry != "main" && !self.out.features.reinterprets_memory {
            return Ok(());
        }
        let after = self.out.unusually();
        let byte = self.load_any(&place.part(Type::BYTE, 0)?)?.scalar()?;
        self.out.require(byte.is(Compare::AtMost, 1), Undefined::Other);
        self.out.enter(after);
        Ok(())
    }

    /// Gives the value that the place then has.
    pub fn store(&mut self, place: &Place, value: Value) -> Lowered<Value> {
        let value = self.convert(value, &place.ty)?;
        match &place.storage {
            Storage::Variables(variables) => {
                self.out.assign_parts(variables, &value.parts);
                self.note_written(variables);
                self.load_any(place)
            }
            Storage::Memory { .. } if place.ty.is_aggregate() => {
                self.copy(place, &Place::at(place.ty.clone(), value.address()?))?;
                self.load(place)
            }
            Storage::Memory { .. } if matches!(place.ty, Type::Opaque(..)) => {
                self.each_scalar(place, Expr::Const(0), &mut |this, byte, _| {
                    let any = this.out.arbitrary(&Type::BYTE, "`long double`", false);
                    this.store(byte, any).map(drop)
                })?;
                Ok(value)
            }
            &Storage::Memory { bits: Some((first, width)), .. } => {
                self.store_bit_field(place, value, first, width)
            }
            Storage::Memory { .. } => {
                let value = self.out.simple(value);
                let access = Access { is_atomic: self.is_atomic_update, ..place.access()? };
                if !self.store_in_image(&access, &value.parts) {
                    self.unless_of_device(
                        place,
                        &[],
                        MemoryOp::Store {
                            access,
                            parts: value.parts.clone(),
                            initialises: self.initialises(&place.address()?),
                        },
                    )?;
                }
                Ok(value)
            }
        }
    }

    /// The bytes that hold the first `end` bits of a place, as one number.
    fn bit_field_bytes(&mut self, place: &Place, end: u8) -> Lowered<(IntType, Expr)> {
        if end > 120 {
            return unsupported("a bit-field of more than 112 bits");
        }
        let whole = IntType::unsigned(end.next_multiple_of(8));
        let mut sum = Expr::Const(0);
        for byte in 0..i128::from(end.div_ceil(8)) {
            let part = self.load_any(&place.part(Type::BYTE, byte)?)?.scalar()?;
            sum = Expr::arith(
                Arith::Add,
                whole,
                Overflow::Impossible,
                sum,
                Expr::arith(
                    Arith::Mul,
                    whole,
                    Overflow::Impossible,
                    part,
                    Expr::Const(1 << (8 * byte)),
                ),
            );
        }
        Ok((whole, sum))
    }

    fn store_bit_field(
        &mut self,
        place: &Place,
        value: Value,
        first: u8,
        width: u8,
    ) -> Lowered<Value> {
        let kept = self.out.snapshot(Value::of(
            place.ty.clone(),
            value.scalar()?.cast(bit_field_type(&place.ty, width)),
        ));
        let bytes = u64::from((first + width).div_ceil(8));
        if let (Expr::Const(bits), ..=15) = (kept.scalar()?.cast(IntType::unsigned(width)), bytes)
            && let Some((image, at)) = self.image_at(&place.address()?, bytes)
        {
            image.set_number(at, bytes, image.number(at, bytes) | bits << first);
            return Ok(kept);
        }
        let (whole, old) = self.bit_field_bytes(place, first + width)?;
        let exact =
            |op, a, b: i128| Expr::arith(op, whole, Overflow::Impossible, a, Expr::Const(b));
        let others = exact(Arith::And, old, (1 << whole.bits) - 1 - (((1 << width) - 1) << first));
        let own = exact(Arith::Mul, kept.scalar()?.cast(IntType::unsigned(width)), 1 << first);
        let new =
            self.out.held(Expr::arith(Arith::Add, whole, Overflow::Impossible, others, own), whole);
        for byte in 0..i128::from(whole.bits / 8) {
            self.store(
                &place.part(Type::BYTE, byte)?,
                Value::of(Type::BYTE, exact(Arith::Shr, new.clone(), 8 * byte).cast(IntType::BYTE)),
            )?;
        }
        Ok(kept)
    }
}

fn bit_field_type(declared: &Type, bits: u8) -> IntType {
    IntType { bits, signed: matches!(declared, Type::Int(ty) if ty.signed) }
}
