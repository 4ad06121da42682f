//! Calls of the library models, with what C leaves open where a model has to choose.

use super::signatures::plain_name;
use crate::call::Call;
use crate::context::Surroundings;
use crate::symbol::Symbol;
use base::numbers::IntType;
use builder::{Lowered, Type, Value, unsupported};
use module::{Arith, Assumption, Cause, Compare, Construct, Emitter, Expr, Undefined};

pub const GLIBC: &str = "the C library is glibc, in the \"C\" locale";

/// What glibc's predicates give for true. Their models give one.
const MASKS: [(&str, i128); 12] = [
    ("isblank", 1),
    ("iscntrl", 2),
    ("ispunct", 4),
    ("isalnum", 8),
    ("isupper", 1 << 8),
    ("islower", 1 << 9),
    ("isalpha", 1 << 10),
    ("isdigit", 1 << 11),
    ("isxdigit", 1 << 12),
    ("isspace", 1 << 13),
    ("isprint", 1 << 14),
    ("isgraph", 1 << 15),
];

/// C fixes only the sign of their results.
const COMPARISONS: &[&str] = &[
    "strcmp",
    "strncmp",
    "strcasecmp",
    "strncasecmp",
    "memcmp",
    "strcoll",
    "wcscmp",
    "wcsncmp",
    "wmemcmp",
];

/// Beside the predicates.
const FOLLOW_LOCALE: &[&str] = &[
    "tolower",
    "toupper",
    "strcasecmp",
    "strncasecmp",
    "atoi",
    "atol",
    "atoll",
    "atof",
    "strtol",
    "strtoll",
    "strtoul",
    "strtoull",
    "strtod",
    "strcoll",
    "strcasestr",
    "strtoimax",
    "strtoumax",
    "rand",
    "getopt",
    "getopt_long",
];

/// Whether the sign of the function's result is the same in every build, so that an order with zero
/// shows no more of it.
pub fn has_fixed_sign(function: &str) -> bool {
    let name = plain_name(function);
    COMPARISONS.contains(&name) || MASKS.iter().any(|(predicate, _)| *predicate == name)
}

impl Surroundings<'_> {
    pub fn call_model(&mut self, model: Symbol, call: &Call) -> Lowered<Value> {
        let name = plain_name(&call.name);
        let mask = MASKS.iter().find(|(predicate, _)| *predicate == name).map(|(_, mask)| *mask);
        if mask.is_some() || FOLLOW_LOCALE.contains(&name) {
            self.out.note_assumption(GLIBC);
        }
        if matches!(name, "abs" | "labs" | "llabs" | "imaxabs") {
            return self.magnitude(model, call);
        }
        let mut value = self.call_defined(&model, call.arguments.clone())?;
        if mask.is_some() {
            value = self.look_up_character(call, value)?;
        }
        if call.is_only_tested {
            Ok(value)
        } else if let Some(mask) = mask {
            self.any_truth(value.scalar()?.exact(Arith::Mul, mask), name)
        } else if name == "bcmp" {
            self.any_truth(value.scalar()?, name)
        } else if COMPARISONS.contains(&name) {
            let difference = value.scalar()?;
            // Compilers work out the comparison of two literals, and give its sign.
            let literals = call.written.iter().filter(|it| it.literal.is_some()).count();
            let sign = Expr::Const(0)
                .is(Compare::Less, difference.clone())
                .exact(Arith::Sub, difference.clone().is(Compare::Less, 0));
            self.with_any_magnitude(if literals == 2 { sign } else { difference }, name)
        } else {
            Ok(value)
        }
    }

    /// glibc looks the argument up in a table, which also has the values of a signed `char`.
    fn look_up_character(&mut self, call: &Call, truth: Value) -> Lowered<Value> {
        let code = self.out.convert(call.argument(0)?, &Type::INT)?.scalar()?;
        let is_in_table =
            Expr::Const(-128).is(Compare::AtMost, code.clone()).and(code.is(Compare::AtMost, 255));
        if self.out.assumes(Assumption::Defined) {
            self.out.require(is_in_table, Undefined::Bounds);
            return Ok(truth);
        }
        let result = self.out.variable(&call.result_name(), IntType::INT);
        self.out.assign(result, truth.scalar()?);
        let after = self.out.when(is_in_table.negated());
        self.out.flag(Undefined::Bounds);
        let any = self.out.arbitrary(
            &Type::Int(IntType::BOOL),
            "the class of what is no character",
            true,
        );
        self.out.assign(result, any.scalar()?);
        self.out.enter(after);
        Ok(Value::of(Type::INT, result))
    }

    /// A run takes the least value for its own magnitude. Compilers take it that none is negative, even
    /// without optimising, so a proof takes any value.
    fn magnitude(&mut self, model: Symbol, call: &Call) -> Lowered<Value> {
        let Type::Int(ty) = self.prototype(&model)?.result else {
            return unsupported("this `abs`");
        };
        let number = self.out.convert(call.argument(0)?, &Type::Int(ty))?.scalar()?;
        let is_least = number.is(Compare::Equal, ty.word_of(&ty.lowest()));
        self.out.require_if_checked(is_least.clone().negated(), Undefined::Overflow);
        let value = self.call_defined(&model, call.arguments.clone())?;
        if self.out.checks(Undefined::Overflow) || self.out.assumes(Assumption::NoOverflow) {
            return Ok(value);
        }
        let result = self.out.variable(&call.result_name(), ty);
        self.out.assign(result, value.scalar()?);
        let after = self.out.unusually();
        let is_other = self.out.when(is_least);
        self.out.unmodelled(vec![result], format!("`{}` of the least value", call.name), false);
        self.out.enter(is_other);
        self.out.enter(after);
        Ok(Value::of(Type::Int(ty), result))
    }

    /// Runs get `usual`, and proofs any number that is zero just when that is.
    pub fn any_truth(&mut self, usual: Expr, function: &str) -> Lowered<Value> {
        let result = self.out.variable(&format!("{function}()"), IntType::INT);
        self.out.assign(result, usual);
        let after = self.out.unusually();
        let is_false = self.out.when(Expr::Var(result).is(Compare::NotEqual, 0));
        self.out.unmodelled(
            vec![result],
            format!("which number `{function}` gives for true"),
            false,
        );
        self.out.assume(Expr::Var(result).is(Compare::NotEqual, 0));
        self.out.enter(is_false);
        self.out.enter(after);
        Ok(Value::of(Type::INT, result))
    }

    /// Runs get `usual`, and proofs any number of its sign.
    fn with_any_magnitude(&mut self, usual: Expr, function: &str) -> Lowered<Value> {
        let result = self.out.variable(&format!("{function}()"), IntType::INT);
        self.out.assign(result, usual);
        let after = self.out.unusually();
        let what = format!("the magnitude of what `{function}` returns");
        let any = self.out.arbitrary(&Type::Int(IntType::unsigned(30)), &what, false).scalar()?;
        let magnitude = any.plus(1);
        for (has_sign, value) in [
            (Expr::Const(0).is(Compare::Less, result), magnitude.clone()),
            (Expr::Var(result).is(Compare::Less, 0), Expr::Const(0).exact(Arith::Sub, magnitude)),
        ] {
            let next = self.out.when(has_sign);
            self.out.assign(result, value);
            self.out.enter(next);
        }
        self.out.enter(after);
        Ok(Value::of(Type::INT, result))
    }

    /// Any locale but "C" changes what the models do.
    pub fn set_locale(&mut self, call: &Call) -> Lowered<Value> {
        let name = call.text(1);
        if !matches!(name.as_deref(), Some("C" | "POSIX")) {
            let is_named = self.pointer_argument(call, 1)?.object.is(Compare::NotEqual, 0);
            let what = &Cause::from(Construct::Locale);
            if name.as_deref() == Some("") {
                self.out.stop_proofs_if(is_named, what);
            } else {
                let after = self.out.when(is_named);
                self.out.escape_pervasively(what);
                self.out.enter(after);
            }
        }
        self.perhaps_forget_errno(&call.name)?;
        let name = self.out.variables_for("tmp", &call.result);
        let (for_proofs, done) = (self.out.in_runs(), self.out.node());
        let plain = self.call_helper("__farreach_locale_name", Vec::new())?.map(|it| it.parts);
        self.out.assign_parts(&name, &plain.unwrap_or_default());
        self.out.goto(done);
        self.out.move_to(for_proofs);
        self.out.unmodelled(name.clone(), "the result of `setlocale`", false);
        self.out.enter(done);
        Ok(Value::stored_in(call.result.clone(), &name))
    }
}
