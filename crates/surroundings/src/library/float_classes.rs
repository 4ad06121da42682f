//! The classes of floats, and their comparisons that raise no exception: as Clang's built-ins, and as
//! the functions that glibc's macros call.

use crate::call::Call;
use crate::context::Surroundings;
use base::numbers::Float;
use builder::{Lowered, Number, Type, Value};
use module::{Arith, Compare, Expr};

/// glibc's numbers for a NaN, an infinity, a normal number, a subnormal one and zero.
const GLIBC_CLASSES: [i128; 5] = [0, 1, 4, 3, 2];

impl Surroundings<'_> {
    /// `None` for any other function.
    pub fn float_class(&mut self, name: &str, call: &Call) -> Lowered<Option<Value>> {
        let Some(number) = call.arguments.last().and_then(Number::of) else { return Ok(None) };
        let stem = name.strip_prefix("__").map(|stem| match number.float {
            Float::Single => stem.strip_suffix('f').unwrap_or(stem),
            Float::Double => stem,
            Float::Extended | Float::Quad => stem.strip_suffix('l').unwrap_or(stem),
        });
        let [is_nan, is_infinite, is_normal, ..] = number.classes();
        let infinite_sign =
            number.is(f64::INFINITY).exact(Arith::Sub, number.is(f64::NEG_INFINITY));
        // The second says whether a truth may be any number but zero.
        let (value, is_loose) = match (stem, name) {
            (None, "isnan") => (is_nan, false),
            (Some("isnan"), _) => (is_nan, true),
            (None, "isinf") => (is_infinite, true),
            (Some("isinf"), _) => (infinite_sign, true),
            (None, "isinf_sign") => (infinite_sign, false),
            (None, "isfinite") => (is_nan.or(is_infinite).negated(), false),
            (Some("finite"), _) => (is_nan.or(is_infinite).negated(), true),
            (None, "isnormal") => (is_normal, false),
            (None, "signbit" | "signbitf" | "signbitl") | (Some("signbit"), _) => {
                let magnitudes = number.magnitudes();
                let bits = number.float.bits();
                (Expr::compare(Compare::Less, bits, magnitudes, number.bits), true)
            }
            (Some("fpclassify"), _) => (number.by_class(GLIBC_CLASSES.map(Expr::Const)), false),
            (None, "fpclassify") => {
                let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|place| call.argument(place)?.scalar());
                (number.by_class([a?, b?, c?, d?, e?]), false)
            }
            _ => match call.arguments.first().and_then(Number::of) {
                Some(first) if let Some(holds) = first.compared(name, &number) => (holds, false),
                _ => return Ok(None),
            },
        };
        if is_loose && !call.is_only_tested {
            return self.any_truth(value, name).map(Some);
        }
        Ok(Some(Value::of(Type::INT, value)))
    }
}
