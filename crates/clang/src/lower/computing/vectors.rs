//! The compiler's own operations on vectors, and the calls of the models of x86's.

use crate::ast::Node;
use crate::lower::control::functions::parameters;
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::child;
use base::numbers::IntType;
use builder::{Composite, Lowered, Place, Sizes, Type, Value, unsupported};
use module::{Arith, Compare, Emitter, Expr, Overflow, Pointer};
use surroundings::{Call, Surroundings, x86_model};

impl<'a> Lowerer<'a> {
    /// `__builtin_shufflevector`, with constant places.
    pub fn shuffle(&mut self, node: &'a Node) -> Lowered<Value> {
        let mut lanes = Vec::new();
        for place in 0..2 {
            let vector = self.value(child(node, place)?)?;
            lanes.extend(self.parts_of(&vector)?);
        }
        let mut chosen = Vec::new();
        for place in &node.inner[2..] {
            // A place of -1 leaves its lane open.
            chosen.push(
                match usize::try_from(self.constant(place)?).ok().and_then(|it| lanes.get(it)) {
                    Some(lane) => lane.clone(),
                    None => self.open_lane(&lanes[0].ty),
                },
            );
        }
        if chosen.is_empty() {
            return unsupported("a shuffle by a vector of places");
        }
        let ty =
            self.composite_type(lanes[0].ty.clone(), chosen.len() as u64, Composite::Vector)?;
        self.composite_of(&ty, chosen)
    }

    fn open_lane(&mut self, ty: &Type) -> Value {
        let lane = self.out.variables_for("lane", ty);
        self.uninitialise(&lane);
        Value::stored_in(ty.clone(), &lane)
    }

    pub fn convert_lanes(&mut self, node: &'a Node) -> Lowered<Value> {
        let vector = self.value(child(node, 0)?)?;
        let (lanes, ty) = (self.parts_of(&vector)?, self.written_type(node)?);
        self.composite_of(&ty, lanes)
    }

    /// `name` follows `__builtin_`. `None` for any other built-in.
    pub fn vector_built_in(&mut self, name: &str, call: &Call) -> Lowered<Option<Value>> {
        Ok(Some(match name {
            "elementwise_min" | "elementwise_max" | "elementwise_abs" => {
                self.elementwise(name, call)?
            }
            "elementwise_add_sat" => self.saturating(Arith::Add, call)?,
            "elementwise_sub_sat" => self.saturating(Arith::Sub, call)?,
            "nontemporal_store" => self.store(&call.argument(1)?.pointee()?, call.argument(0)?)?,
            "nontemporal_load" | "ia32_lddqu" | "ia32_lddqu256" => {
                self.read(&Place::at(call.result.clone(), call.argument(0)?.address()?))?
            }
            "ia32_pause" | "ia32_lfence" | "ia32_sfence" | "ia32_mfence" | "ia32_vzeroupper" => {
                Surroundings::of(self).pass_barrier();
                Value::VOID
            }
            "ia32_undef128" | "ia32_undef256" => {
                let any = self.automatic_object("undefined", call.result.clone(), false)?;
                self.load(&any)?
            }
            _ if name.starts_with("ia32_vec_ext_") || name.starts_with("ia32_vec_set_") => {
                let mut lanes = self.parts_of(&call.argument(0)?)?;
                let Some(&Expr::Const(place)) =
                    call.arguments.last().and_then(|it| it.parts.first())
                else {
                    return Ok(None);
                };
                let place = place as usize % lanes.len();
                if name.starts_with("ia32_vec_ext_") {
                    return Ok(Some(lanes.swap_remove(place)));
                }
                lanes[place] = call.argument(1)?;
                self.composite_of(&call.result, lanes)?
            }
            _ => return self.call_x86_model(name, call),
        }))
    }

    fn elementwise(&mut self, name: &str, call: &Call) -> Lowered<Value> {
        let first = self.parts_of(&call.argument(0)?)?;
        let second = self.parts_of(call.arguments.last().unwrap_or(&Value::VOID))?;
        let mut lanes = Vec::new();
        for (a, b) in first.iter().zip(&second) {
            let Type::Int(ty) = a.ty else {
                return unsupported(format!("`{}` of floats", call.name));
            };
            let (a, mut b) = (a.scalar()?, b.scalar()?);
            if name == "elementwise_abs" {
                b = Expr::arith(Arith::Sub, ty, Overflow::Wraps, Expr::Const(0), b);
            }
            let (less, more) = if name == "elementwise_min" { (&b, &a) } else { (&a, &b) };
            let lane = self.out.variable("lane", ty);
            self.out.assign(lane, a.clone());
            let after = self.out.when(Expr::compare(Compare::Less, ty, less.clone(), more.clone()));
            self.out.assign(lane, b);
            self.out.enter(after);
            lanes.push(Value::of(Type::Int(ty), lane));
        }
        self.composite_of(&call.result, lanes)
    }

    fn saturating(&mut self, operation: Arith, call: &Call) -> Lowered<Value> {
        let first = self.parts_of(&call.argument(0)?)?;
        let second = self.parts_of(&call.argument(1)?)?;
        let mut lanes = Vec::new();
        for (a, b) in first.iter().zip(&second) {
            let Type::Int(ty @ IntType { bits: ..=32, .. }) = a.ty else {
                return unsupported(format!("`{}` of this type", call.name));
            };
            let (wide, lane) = (IntType::I64, self.out.variable("lane", IntType::I64));
            let [a, b] = [a.scalar()?.cast(wide), b.scalar()?.cast(wide)];
            self.out.assign(lane, Expr::arith(operation, wide, Overflow::Impossible, a, b));
            let least = if ty.signed { -(1_i128 << (ty.bits - 1)) } else { 0 };
            for (bound, is_least) in [(least, true), (least + (1 << ty.bits) - 1, false)] {
                let (value, limit) = (Expr::from(lane), Expr::Const(bound));
                let (less, more) = if is_least { (value, limit) } else { (limit, value) };
                let after = self.out.when(Expr::compare(Compare::Less, wide, less, more));
                self.out.assign(lane, bound);
                self.out.enter(after);
            }
            lanes.push(Value::of(Type::Int(ty), Expr::from(lane).cast(ty)));
        }
        self.composite_of(&call.result, lanes)
    }

    /// The head of `x86.c` says what such a model is given. None is for the eight bytes of MMX.
    fn call_x86_model(&mut self, name: &str, call: &Call) -> Lowered<Option<Value>> {
        let Some(first) = call.arguments.first() else { return Ok(None) };
        let bytes = self.fixed_size(&first.ty)?;
        let is_modelled = !first.ty.is_aggregate() || matches!(bytes, 16 | 32);
        let model = x86_model(name).filter(|_| is_modelled).and_then(|it| self.modelled(&it));
        let Some(model) =
            model.filter(|it| parameters(it.node).count() == call.arguments.len() + 2)
        else {
            return Ok(None);
        };
        let mut result = None;
        if call.result.is_aggregate() {
            result = Some(self.automatic_object("result", call.result.clone(), true)?);
        }
        let address = result.as_ref().map_or(Ok(Pointer::NULL), Place::address)?;
        let mut arguments = vec![
            Value::pointer(Type::Void.pointer(), address),
            Value::of(Type::INT, i128::from(bytes)),
        ];
        for argument in &call.arguments {
            let ty =
                if argument.ty.is_aggregate() { Type::Void.pointer() } else { argument.ty.clone() };
            arguments.push(Value { ty, ..argument.clone() });
        }
        let returned = self.call_defined(model, arguments)?;
        result.map_or(Ok(returned), |place| self.load(&place)).map(Some)
    }
}
