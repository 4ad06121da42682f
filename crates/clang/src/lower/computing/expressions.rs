//! The value of each kind of expression.

use crate::ast::{Kind, Node, Syntax, TypeName};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::{child, has_effects};
use crate::type_effects;
use builder::{Length, Lowered, Place, Sizes, Storage, Type, Value, unsupported};
use module::{Emitter, Expr, Pointer, ValueType};
use surroundings::has_fixed_sign;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Trait {
    Size,
    Count,
    Alignment,
    PreferredAlignment,
}

pub struct Aside {
    pub value: Value,
    pub needs_code: bool,
}

impl<'a> Lowerer<'a> {
    pub fn value(&mut self, node: &'a Node) -> Lowered<Value> {
        self.mark(node);
        let node = node.bare();
        self.at(node, |this| match node.kind.kind {
            Kind::IntegerLiteral
            | Kind::CharacterLiteral
            | Kind::FloatingLiteral
            | Kind::CXXBoolLiteralExpr => this.number_literal(node),
            Kind::ImplicitCastExpr | Kind::CStyleCastExpr => this.cast(node),
            Kind::UnaryOperator if node.opcode() != "*" => this.unary(node),
            Kind::BinaryOperator => this.infix(node),
            Kind::CompoundAssignOperator => {
                this.allow_for_narrow_update(node);
                let (place, operand) = this.assignment_sides(node)?;
                let ty = this.parse_type(node.kind.arg_type.as_deref(), node, false)?;
                let operator = node.opcode().trim_end_matches('=');
                let update = |this: &mut Self| this.update(&place, operator, operand, ty);
                let (_, new) = this.updating(child(node, 0)?, update)?;
                Ok(new)
            }
            Kind::ConditionalOperator | Kind::BinaryConditionalOperator => {
                let chosen = this.choice(node)?;
                this.allow_for_narrow_arithmetic(node, chosen)
            }
            Kind::CallExpr => this.call_expression(node),
            Kind::UnaryExprOrTypeTraitExpr => this.type_trait(node),
            Kind::StmtExpr => this.block(child(node, 0)?, true),
            Kind::DeclRefExpr
                if let Some(named) =
                    node.reference().filter(|named| named.kind == Kind::EnumConstantDecl) =>
            {
                Ok(Value::of(this.written_type(node)?, this.enumerator(named.id)?))
            }
            Kind::DeclRefExpr
            | Kind::UnaryOperator
            | Kind::MemberExpr
            | Kind::ArraySubscriptExpr
            | Kind::CompoundLiteralExpr
            | Kind::StringLiteral => {
                let place = this.place(node)?;
                this.load(&place)
            }
            Kind::CXXNullPtrLiteralExpr => Ok(Value::pointer(Type::Void.pointer(), Pointer::NULL)),
            Kind::ChooseExpr => this.chosen(node).and_then(|chosen| this.value(chosen)),
            Kind::AddrLabelExpr => this.address_of_label(node),
            Kind::AtomicExpr => this.atomic_expression(node),
            Kind::ImaginaryLiteral => {
                let ty = this.written_type(node)?;
                let part = this.value(child(node, 0)?)?;
                this.composite_of(&ty, vec![Value::of(Type::INT, 0), part])
            }
            Kind::VAArgExpr => this.next_argument(node),
            Kind::ShuffleVectorExpr => this.shuffle(node),
            Kind::ConvertVectorExpr => this.convert_lanes(node),
            other => unsupported(format!("an expression of the kind {other}")),
        })
    }

    /// The value of an integer constant expression.
    pub fn constant(&mut self, node: &'a Node) -> Lowered<i128> {
        if let (Kind::ConstantExpr, Some(Ok(value))) = (
            node.kind.kind,
            node.kind.value.as_ref().and_then(|value| value.as_str()).map(str::parse),
        ) {
            return Ok(value);
        }
        let value = self.aside(node)?.value.scalar()?;
        value.constant().map_or_else(|| unsupported("this constant expression"), Ok)
    }

    /// The operand that `__builtin_choose_expr` stands for.
    pub fn chosen(&mut self, node: &'a Node) -> Lowered<&'a Node> {
        child(node, if self.constant(child(node, 0)?)? != 0 { 1 } else { 2 })
    }

    /// Lowers an expression where no execution comes.
    pub fn aside(&mut self, node: &'a Node) -> Lowered<Aside> {
        let start = self.out.node();
        let resume = std::mem::replace(&mut self.out.cursor, start);
        let value = self.value(node);
        let end = std::mem::replace(&mut self.out.cursor, resume);
        Ok(Aside { value: value?, needs_code: end != start })
    }

    pub fn operands(&mut self, left: &'a Node, right: &'a Node) -> Lowered<(Value, Value)> {
        let both = [left, right];
        let values = self.in_any_order(&both, |this, order| {
            this.values_in(order, &both, |this, place| this.value(both[place]))
        })?;
        Ok((values[0].clone(), values[1].clone()))
    }

    /// The type of an expression, from the declarations that it uses. Nothing is evaluated.
    pub fn type_of(&mut self, node: &'a Node) -> Lowered<Type> {
        let node = node.bare();
        match (node.kind.kind, node.opcode()) {
            (Kind::DeclRefExpr, _)
                if let Some(place) =
                    node.reference().and_then(|named| self.frame.places.get(&named.id))
                    && !self.scopes.is_empty() =>
            {
                Ok(place.ty.clone())
            }
            (Kind::DeclRefExpr, _)
                if let Some(global) = node
                    .reference()
                    .filter(|named| named.kind == Kind::VarDecl)
                    .filter(|named| {
                        self.scopes.is_empty() || !self.frame.locals.contains(&named.id)
                    })
                    .and_then(|named| self.linked(&named.name)) =>
            {
                self.global_type(global)
            }
            (Kind::MemberExpr, _) => Ok(self.field(node.kind.referenced_member_decl)?.ty),
            (Kind::UnaryOperator, "*") => self.type_of(child(node, 0)?)?.element(),
            (Kind::UnaryOperator, "&") => Ok(self.type_of(child(node, 0)?)?.pointer()),
            (Kind::ArraySubscriptExpr, _) if self.is_vector(child(node, 0)?) => {
                self.written_type(node)
            }
            (Kind::ArraySubscriptExpr, _) => self
                .type_of(child(node, 0)?)?
                .element()
                .or_else(|_| self.type_of(child(node, 1)?)?.element()),
            (Kind::ImplicitCastExpr, "LValueToRValue") => self.type_of(child(node, 0)?),
            (Kind::ImplicitCastExpr, "ArrayToPointerDecay") => {
                Ok(self.type_of(child(node, 0)?)?.element()?.pointer())
            }
            _ => self.written_type(node),
        }
    }

    fn type_trait(&mut self, node: &'a Node) -> Lowered<Value> {
        let asked = match node.name() {
            "sizeof" => Trait::Size,
            "_Countof" => Trait::Count,
            "alignof" => Trait::Alignment,
            "__alignof" => Trait::PreferredAlignment,
            other => return unsupported(format!("the operator `{other}`")),
        };
        let is_alignment = matches!(asked, Trait::Alignment | Trait::PreferredAlignment);
        let ty = match node.inner.first().filter(|_| node.kind.arg_type.is_none()) {
            Some(_) if is_alignment => {
                return unsupported("the alignment of an expression");
            }
            Some(operand) => {
                let ty = self.type_of(operand)?;
                if self.fixed_size(&ty).is_err() && has_effects(operand) {
                    return unsupported("a side effect in the size of a variable array");
                }
                ty
            }
            None => {
                // Only the size of a variable array evaluates its lengths.
                let name = node.kind.arg_type.as_deref();
                let is_variable = asked == Trait::Size
                    && name.is_some_and(|name| {
                        let ty = self.type_in_text(&name.qual_type, node, false);
                        ty.and_then(|ty| self.fixed_size(&ty)).is_err()
                    });
                self.parse_type(name, node, is_variable)?
            }
        };
        if is_alignment {
            self.require_natural_alignment(node.kind.arg_type.as_deref())?;
        }
        let amount = match (asked, &ty) {
            (Trait::Size, _) => self.size_of(&ty)?,
            (Trait::Count, &Type::Array(_, Length::Fixed(count))) => Expr::Const(count.into()),
            (Trait::Count, _) => return unsupported("`_Countof` of a variable array"),
            _ if let Some(align) = self.typedef_alignment(node.kind.arg_type.as_deref())? => {
                Expr::Const(align.into())
            }
            _ if node.kind.arg_type.as_ref().is_some_and(|ty| {
                ty.meant().contains("_Atomic") || ty.meant().contains("_Complex")
            }) =>
            {
                return unsupported("the alignment of an atomic or a complex type");
            }
            (Trait::PreferredAlignment, _)
                if let Some(scalar) = ty.innermost().scalar().filter(|it| it.bytes() <= 8) =>
            {
                Expr::Const(ValueType::bytes(scalar).into())
            }
            (Trait::Alignment | Trait::PreferredAlignment, _) => {
                Expr::Const(self.align_of(&ty)?.into())
            }
        };
        self.convert(
            Value::of(Type::Int(base::numbers::IntType::I64), amount),
            &self.out.word(false),
        )
    }

    fn cast(&mut self, node: &'a Node) -> Lowered<Value> {
        let Some(operand) = node.inner.last() else { return unsupported("an empty cast") };
        match node.opcode() {
            "LValueToRValue" => {
                let place = self.place(operand)?;
                self.read(&place)
            }
            "ArrayToPointerDecay" => {
                let place = self.place_for(operand, false)?;
                let start = self.within_array(place.address()?, &place, operand)?;
                Ok(Value::pointer(place.ty.element()?.pointer(), start))
            }
            "FunctionToPointerDecay" => self.address_of(operand),
            "AtomicToNonAtomic" | "NonAtomicToAtomic" => self.value(operand),
            "BitCast" if self.is_vector_cast(node, operand) => {
                let ty = self.written_type(node)?;
                let value = self.value(operand)?;
                self.reinterpret(value, &ty)
            }
            "NoOp" if node.is(Kind::ImplicitCastExpr) => self.value(operand),
            "ToVoid" if is_inert_size(operand.bare()) => Ok(Value::VOID),
            "NoOp"
            | "ToVoid"
            | "BitCast"
            | "NullToPointer"
            | "IntegralCast"
            | "IntegralToBoolean"
            | "IntegralToFloating"
            | "IntegralToPointer"
            | "FloatingCast"
            | "FloatingToBoolean"
            | "FloatingToIntegral"
            | "PointerToBoolean"
            | "PointerToIntegral"
            | "VectorSplat"
            | "FloatingRealToComplex"
            | "IntegralRealToComplex"
            | "FloatingComplexToReal"
            | "IntegralComplexToReal"
            | "FloatingComplexCast"
            | "IntegralComplexCast"
            | "FloatingComplexToIntegralComplex"
            | "IntegralComplexToFloatingComplex"
            | "FloatingComplexToBoolean"
            | "IntegralComplexToBoolean" => {
                let ty =
                    self.parse_type(node.kind.ty.as_deref(), node, node.is(Kind::CStyleCastExpr))?;
                let value = self.value(operand)?;
                if node.opcode() == "IntegralToPointer"
                    && let Some(pointer) = self.device_address(&value, node, &ty)?
                {
                    return Ok(Value::pointer(ty, pointer));
                }
                self.convert(value, &ty)
            }
            other => unsupported(format!("a conversion of the kind {other}")),
        }
    }

    /// Output functions take `stdout` and `stderr` to be what they were at the start.
    fn refuse_output_stream(&mut self, changed: &Node) -> Lowered<()> {
        let Some(name @ ("stdout" | "stderr")) = changed.bare().reference().map(|it| &*it.name)
        else {
            return Ok(());
        };
        let what = format!("a change of `{name}`");
        self.out.escape_pervasively(&what);
        unsupported(what)
    }

    fn address_of(&mut self, operand: &'a Node) -> Lowered<Value> {
        self.refuse_output_stream(operand)?;
        let place = self.place_for(operand, false)?;
        Ok(Value::pointer(place.ty.clone().pointer(), place.address()?))
    }

    fn unary(&mut self, node: &'a Node) -> Lowered<Value> {
        let operand = child(node, 0)?;
        match node.opcode() {
            "&" => self.address_of(operand),
            step @ ("++" | "--") => {
                let place = self.place(operand)?;
                let (old, new) = self.updating(operand, |this| {
                    this.update(&place, &step[1..], Value::of(Type::INT, 1), place.ty.promoted())
                })?;
                Ok(if node.kind.flag { old } else { new })
            }
            operator => {
                if operator == "!" {
                    self.tested_call = Some(operand.bare().id);
                }
                let value = self.value(operand)?;
                let result = self.prefix(operator, value)?;
                self.allow_for_narrow_arithmetic(node, result)
            }
        }
    }

    fn infix(&mut self, node: &'a Node) -> Lowered<Value> {
        let (left, right) = (child(node, 0)?, child(node, 1)?);
        match node.opcode() {
            "&&" | "||" => self.logical(node),
            "," => {
                let first = self.value(left)?;
                self.out.discard(first);
                self.value(right)
            }
            "=" => {
                if right.uncast().is(Kind::CallExpr) {
                    let span = self.span(left);
                    self.naming = self.out.module.text(span);
                }
                let (place, value) = self.assignment_sides(node)?;
                self.store(&place, value)
            }
            operator => {
                if super::operators::comparison(operator).is_some() {
                    for (call, other) in [(left, right), (right, left)] {
                        let is_equality = matches!(operator, "==" | "!=");
                        let callee = call.bare().callee();
                        if is_literal_zero(other)
                            && (is_equality || callee.is_some_and(has_fixed_sign))
                        {
                            self.tested_call = Some(call.bare().id);
                        }
                    }
                }
                let (a, b) = self.operands(left, right)?;
                let ty = self.written_type(node).or_else(|cause| {
                    if a.ty.is_pointer() { Ok(a.ty.clone()) } else { Err(cause) }
                })?;
                let result = self.binary(operator, a, b, &ty)?;
                self.allow_for_narrow_arithmetic(node, result)
            }
        }
    }

    /// Clang evaluates the right side of an assignment first, unless that is a struct or a union.
    fn assignment_sides(&mut self, node: &'a Node) -> Lowered<(Place, Value)> {
        let (left, right) = (child(node, 0)?, child(node, 1)?);
        self.refuse_output_stream(left)?;
        if self.may_order_matter(&[left, right]) {
            return self.sides_in_any_order(left, right);
        }
        if matches!(self.type_of(left), Ok(Type::Record(_))) {
            let mut place = self.place(left)?;
            if has_effects(right)
                && let Storage::Memory { pointer, .. } = &mut place.storage
            {
                let address = Value::pointer(Type::Void.pointer(), pointer.clone());
                *pointer = self.out.snapshot(address).address()?;
            }
            return Ok((place, self.value(right)?));
        }
        let value = self.value(right)?;
        let value = if has_effects(left) { self.out.snapshot(value) } else { value };
        Ok((self.place(left)?, value))
    }

    /// GCC may find the place first.
    fn sides_in_any_order(&mut self, left: &'a Node, right: &'a Node) -> Lowered<(Place, Value)> {
        let is_record = matches!(self.type_of(left), Ok(Type::Record(_)));
        let (sides, of_place) = if is_record { ([left, right], 0) } else { ([right, left], 1) };
        let mut found = None;
        let values = self.in_any_order(&sides, |this, order| {
            this.values_in(order, &sides, |this, side| {
                if side != of_place {
                    return this.value(right);
                }
                let address = found.insert(this.place(left)?).address();
                Ok(address.map_or(Value::VOID, |it| Value::pointer(Type::Void.pointer(), it)))
            })
        })?;
        let Some(mut place) = found else { return unsupported("this assignment") };
        if let Storage::Memory { pointer, within, .. } = &mut place.storage {
            *pointer = values[of_place].address()?;
            *within = None;
        }
        Ok((place, values[1 - of_place].clone()))
    }

    /// While an atomic place is updated, arithmetic wraps and nothing comes between load and store.
    fn updating<T>(&mut self, place: &Node, update: impl FnOnce(&mut Self) -> T) -> T {
        self.is_atomic_update = is_atomic(place);
        let outcome = update(self);
        self.is_atomic_update = false;
        outcome
    }

    /// Applies an operator to a place, computing at type `ty`. Gives the old value and the new.
    fn update(
        &mut self,
        place: &Place,
        operator: &str,
        operand: Value,
        ty: Type,
    ) -> Lowered<(Value, Value)> {
        let current = self.read(place)?;
        let old = if matches!(place.storage, Storage::Variables(_)) {
            self.out.snapshot(current.clone())
        } else {
            current.clone()
        };
        let result = if place.ty.is_pointer() {
            self.binary(operator, current, operand, &place.ty)?
        } else {
            // A real operand of a complex operation stays real.
            let is_kept = matches!(operator, "<<" | ">>")
                || ty.is_aggregate()
                    && !operand.ty.is_aggregate()
                    && matches!(operand.ty, Type::Float(_));
            let operand = if is_kept { operand } else { self.convert(operand, &ty)? };
            let current = self.convert(current, &ty)?;
            self.binary(operator, current, operand, &ty)?
        };
        if let Storage::Memory { pointer, is_volatile: true, .. } = &place.storage
            && !self.is_atomic_update
        {
            // The store is an access of its own.
            self.out.before_volatile_access(pointer, !self.options.interrupts.is_empty());
        }
        Ok((old, self.store(place, result)?))
    }
}

fn is_atomic(place: &Node) -> bool {
    place.kind.ty.as_ref().is_some_and(|ty| ty.is_qualified("_Atomic"))
}

fn is_literal_zero(node: &Node) -> bool {
    let literal = node.bare();
    literal.is(Kind::IntegerLiteral) && literal.kind.value.as_deref().is_some_and(|it| it == "0")
}

/// Whether this is a `sizeof` that does nothing, even if its type is not modelled.
fn is_inert_size(node: &Node) -> bool {
    let has_effect = |ty: &TypeName| type_effects::has_effect(&ty.qual_type);
    node.is(Kind::UnaryExprOrTypeTraitExpr)
        && !node.kind.arg_type.as_deref().is_some_and(has_effect)
        && !node.inner.iter().any(has_effects)
}
