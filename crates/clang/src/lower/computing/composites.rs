//! Complex and vector types. Each is a struct of its parts, and an operation works part by part.

use super::operators::comparison;
use crate::ast::Node;
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::child;
use base::numbers::IntType;
use builder::{Building, Composite, Lowered, Place, Sizes, Type, Value, unsupported};
use module::{Arith, Compare, Emitter, Expr, Overflow, Undefined};

/// A complex number; a real one has no second part.
struct Parts {
    real: Value,
    imaginary: Option<Value>,
}

impl<'a> Lowerer<'a> {
    pub fn composite(&mut self, ty: &Type) -> Option<Composite> {
        matches!(ty, Type::Record(_)).then(|| self.record(ty).ok()?.composite)?
    }

    pub fn is_vector(&mut self, node: &'a Node) -> bool {
        let may_be = node.kind.ty.as_ref().is_some_and(|ty| ty.meant().contains("__vector_size__"));
        may_be
            && self
                .written_type(node)
                .is_ok_and(|ty| self.composite(&ty) == Some(Composite::Vector))
    }

    pub fn is_vector_cast(&mut self, cast: &'a Node, operand: &'a Node) -> bool {
        self.is_vector(cast) || self.is_vector(operand)
    }

    /// The value that a place has now, which a later store to it does not change.
    pub fn read(&mut self, place: &Place) -> Lowered<Value> {
        let value = self.load(place)?;
        if self.composite(&place.ty).is_none() {
            return Ok(value);
        }
        let parts = self.parts_of(&value)?;
        self.composite_of(&place.ty, parts)
    }

    pub fn parts_of(&mut self, value: &Value) -> Lowered<Vec<Value>> {
        let record = self.record(&value.ty)?;
        let whole = Place::at(value.ty.clone(), value.address()?);
        if record.composite.is_none() {
            return unsupported("an operator on a struct");
        }
        record.fields.iter().map(|member| self.load(&whole.member(member)?)).collect()
    }

    /// Parts that are not given are zero.
    pub fn composite_of(&mut self, ty: &Type, parts: Vec<Value>) -> Lowered<Value> {
        let record = self.record(ty)?;
        self.unchecked(|this| {
            let whole = this.automatic_object("tmp", ty.clone(), true)?;
            for (member, part) in record.fields.iter().zip(parts) {
                this.store(&whole.member(member)?, part)?;
            }
            this.load(&whole)
        })
    }

    /// The same bytes as another type.
    pub fn reinterpret(&mut self, value: Value, ty: &Type) -> Lowered<Value> {
        if value.ty.is_aggregate() {
            return self.load(&Place::at(ty.clone(), value.address()?));
        }
        let held = self.automatic_object("tmp", value.ty.clone(), false)?;
        self.store(&held, value)?;
        self.load(&Place::at(ty.clone(), held.address()?))
    }

    pub fn convert(&mut self, value: Value, to: &Type) -> Lowered<Value> {
        let is_plain = value.ty == *to
            || value.ty == Type::Void
            || matches!(to, Type::Void | Type::Opaque(..));
        if !is_plain && (self.composite(&value.ty).is_some() || self.composite(to).is_some()) {
            return self.convert_composite(value, to);
        }
        self.out.convert(value, to)
    }

    fn convert_composite(&mut self, value: Value, to: &Type) -> Lowered<Value> {
        match (self.composite(&value.ty), self.composite(to)) {
            (Some(Composite::Vector), Some(Composite::Vector))
                if self.fixed_size(&value.ty)? == self.fixed_size(to)? =>
            {
                self.reinterpret(value, to)
            }
            (None, Some(Composite::Vector)) if value.ty.scalar().is_some() => {
                let value = self.out.simple(value);
                let count = self.record(to)?.fields.len();
                self.composite_of(to, vec![value; count])
            }
            (None, Some(Composite::Complex)) if value.ty.scalar().is_some() => {
                self.composite_of(to, vec![value])
            }
            (Some(Composite::Complex), Some(Composite::Complex)) => {
                let parts = self.parts_of(&value)?;
                self.composite_of(to, parts)
            }
            (Some(Composite::Complex), None) if *to == Type::Int(IntType::BOOL) => {
                Ok(Value::of(to.clone(), self.truth(value)?))
            }
            (Some(Composite::Complex), None) => {
                let real = self.complex_parts(value)?.real;
                self.convert(real, to)
            }
            _ => unsupported("a conversion between unrelated types"),
        }
    }

    /// Whether the value is not zero.
    pub fn truth(&mut self, value: Value) -> Lowered<Expr> {
        if !matches!(value.ty, Type::Record(_)) {
            return self.out.truth(value);
        }
        let mut truth = Expr::Const(0);
        for part in self.parts_of(&value)? {
            truth = truth.or(self.out.truth(part)?);
        }
        Ok(truth)
    }

    /// `__real__` or `__imag__` of an lvalue.
    pub fn complex_part(&mut self, node: &'a Node, is_imaginary: bool) -> Lowered<Place> {
        let whole = self.place(child(node, 0)?)?;
        match self.composite(&whole.ty) {
            Some(Composite::Complex) => {
                whole.member(&self.record(&whole.ty)?.fields[usize::from(is_imaginary)])
            }
            None if !is_imaginary => Ok(whole),
            _ => unsupported("the imaginary part of what is not complex"),
        }
    }

    pub fn lane(&mut self, vector: &'a Node, index: &'a Node) -> Lowered<Place> {
        let whole = self.place(vector)?;
        let index = self.value(index)?;
        let record = self.record(&whole.ty)?;
        let index = self.out.simple(index).scalar()?;
        let ty = record.fields[0].ty.clone();
        let count = record.fields.len() as i128;
        let is_lane = Expr::Const(0)
            .is(Compare::AtMost, index.clone())
            .and(index.clone().is(Compare::Less, count));
        self.out.require(is_lane, Undefined::Bounds);
        whole.part(ty, index.exact(Arith::Mul, i128::from(record.size) / count))
    }

    pub fn composite_prefix(&mut self, operator: &str, value: Value) -> Lowered<Value> {
        let mut parts = self.parts_of(&value)?;
        match (self.composite(&value.ty), operator) {
            (_, "+") => return Ok(value),
            (Some(Composite::Complex), "__real" | "__imag") => {
                return Ok(parts.swap_remove(usize::from(operator == "__imag")));
            }
            (Some(Composite::Complex), "~") => parts[1] = self.negated_part(parts[1].clone())?,
            (_, "-") => {
                parts =
                    parts.into_iter().map(|part| self.negated_part(part)).collect::<Lowered<_>>()?
            }
            _ => {
                parts = parts
                    .into_iter()
                    .map(|part| self.prefix(operator, part))
                    .collect::<Lowered<_>>()?
            }
        }
        self.composite_of(&value.ty, parts)
    }

    fn negated_part(&mut self, part: Value) -> Lowered<Value> {
        match part.ty {
            Type::Int(_) => self.on_parts("-", &Value::of(part.ty.clone(), 0), &part),
            _ => self.prefix("-", part),
        }
    }

    /// A part is not promoted, and wraps around.
    fn on_parts(&mut self, operator: &str, a: &Value, b: &Value) -> Lowered<Value> {
        let op = [("+", Arith::Add), ("-", Arith::Sub), ("*", Arith::Mul)]
            .into_iter()
            .find(|(name, _)| *name == operator);
        let result = match (&a.ty, op) {
            (&Type::Int(ty), Some((_, op))) => Value::of(
                a.ty.clone(),
                Expr::arith(op, ty, Overflow::Wraps, a.scalar()?, b.scalar()?),
            ),
            _ => self.binary(operator, a.clone(), b.clone(), &a.ty)?,
        };
        Ok(self.out.simple(result))
    }

    pub fn composite_binary(
        &mut self,
        operator: &str,
        a: Value,
        b: Value,
        ty: &Type,
    ) -> Lowered<Value> {
        let whole = if a.ty.is_aggregate() { a.ty.clone() } else { b.ty.clone() };
        if self.composite(&whole) == Some(Composite::Complex) {
            let (a, b) = (self.complex_parts(a)?, self.complex_parts(b)?);
            return self.complex_binary(operator, a, b, &whole);
        }
        let is_shift = matches!(operator, "<<" | ">>") && b.ty.is_aggregate();
        let a = self.convert(a, &whole)?;
        let b = if is_shift { b } else { self.convert(b, &whole)? };
        let mut results = Vec::new();
        for (a, b) in self.parts_of(&a)?.iter().zip(self.parts_of(&b)?) {
            let result = self.on_parts(operator, a, &b)?;
            // True has all its bits set.
            results.push(if comparison(operator).is_some() {
                self.negated_part(result)?
            } else {
                result
            });
        }
        self.composite_of(if comparison(operator).is_some() { ty } else { &whole }, results)
    }

    fn complex_parts(&mut self, value: Value) -> Lowered<Parts> {
        if !value.ty.is_aggregate() {
            return Ok(Parts { real: self.out.simple(value), imaginary: None });
        }
        let mut parts = self.parts_of(&value)?;
        Ok(Parts { imaginary: parts.pop(), real: parts.swap_remove(0) })
    }

    fn complex_binary(&mut self, operator: &str, a: Parts, b: Parts, ty: &Type) -> Lowered<Value> {
        let part = self.record(ty)?.fields[0].ty.clone();
        let zero = Value::of(part.clone(), 0);
        let (p, r) = (self.convert(a.real, &part)?, self.convert(b.real, &part)?);
        let parts = match (operator, a.imaginary, b.imaginary) {
            ("==" | "!=", q, s) => {
                let real = self.on_parts("==", &p, &r)?.scalar()?;
                let imaginary = self
                    .on_parts("==", &q.unwrap_or(zero.clone()), &s.unwrap_or(zero))?
                    .scalar()?;
                let are_equal = real.and(imaginary);
                return Ok(Value::of(
                    Type::INT,
                    if operator == "==" { are_equal } else { are_equal.negated() },
                ));
            }
            ("+" | "-", Some(q), None) | ("+", None, Some(q)) => {
                [self.on_parts(operator, &p, &r)?, q]
            }
            ("-", None, Some(s)) => [self.on_parts("-", &p, &r)?, self.negated_part(s)?],
            ("+" | "-", Some(q), Some(s)) => {
                [self.on_parts(operator, &p, &r)?, self.on_parts(operator, &q, &s)?]
            }
            ("*" | "/", Some(q), None) => {
                [self.on_parts(operator, &p, &r)?, self.on_parts(operator, &q, &r)?]
            }
            ("*", None, Some(s)) => [self.on_parts("*", &p, &r)?, self.on_parts("*", &p, &s)?],
            ("*", Some(q), Some(s)) => self.complex_product([&p, &q], [&r, &s])?,
            ("/", q, Some(s)) => self.complex_quotient([&p, &q.unwrap_or(zero)], [&r, &s])?,
            _ => return unsupported(format!("the operator `{operator}` on complex numbers")),
        };
        self.composite_of(ty, parts.into())
    }

    /// Two products, and then their sum or their difference.
    fn two_products(
        &mut self,
        first: [&Value; 2],
        operator: &str,
        second: [&Value; 2],
    ) -> Lowered<Value> {
        let first = self.on_parts("*", first[0], first[1])?;
        let second = self.on_parts("*", second[0], second[1])?;
        self.on_parts(operator, &first, &second)
    }

    fn complex_product(&mut self, [p, q]: [&Value; 2], [r, s]: [&Value; 2]) -> Lowered<[Value; 2]> {
        let product =
            [self.two_products([p, r], "-", [q, s])?, self.two_products([p, s], "+", [q, r])?];
        let mut is_exact = Expr::Const(0);
        for part in &product {
            is_exact = is_exact.or(self.on_parts("==", part, part)?.scalar()?);
        }
        self.exact_only_if(is_exact, product, "a complex product that is not a number")
    }

    /// Libraries divide floats in different ways.
    fn complex_quotient(
        &mut self,
        [p, q]: [&Value; 2],
        [r, s]: [&Value; 2],
    ) -> Lowered<[Value; 2]> {
        if let Type::Int(_) = p.ty {
            let norm = self.two_products([r, r], "+", [s, s])?;
            let real = self.two_products([p, r], "+", [q, s])?;
            let imaginary = self.two_products([q, r], "-", [p, s])?;
            return Ok([self.on_parts("/", &real, &norm)?, self.on_parts("/", &imaginary, &norm)?]);
        }
        let what = "a division by a complex float";
        Ok([self.out.arbitrary(&p.ty, what, false), self.out.arbitrary(&p.ty, what, false)])
    }

    fn exact_only_if(
        &mut self,
        is_exact: Expr,
        parts: [Value; 2],
        what: &str,
    ) -> Lowered<[Value; 2]> {
        let held = [0, 1].map(|_| self.out.variables_for("tmp", &parts[0].ty));
        for (variables, part) in held.iter().zip(&parts) {
            self.out.assign_parts(variables, &part.parts);
        }
        let after = self.out.when(is_exact.negated());
        self.out.unmodelled(held.concat(), what, false);
        self.out.enter(after);
        Ok(held.map(|variables| Value::stored_in(parts[0].ty.clone(), &variables)))
    }
}
