//! Operations on floats whose results depend on the compiler, the library or the processor.
//!
//! A run takes this machine's result. A proof covers the others too.

use crate::builder::Builder;
use crate::dialect::Rounding;
use crate::float_number::Number;
use base::numbers::{Float, FloatOp, IntType, Latitude};
use module::{Arith, Assumption, Compare, Emitter, Expr, Overflow, VarId};

const FUSED: &str = "a sum of floats, which this machine may fuse with a product unless the build \
    has `-ffp-contract=off`,";
const EXCESS: &str = "a result that x87 may keep more digits of unless the build has \
    `-msse2 -mfpmath=sse`";

/// A function of `math.h` is within 2^(this - 1) units in the last place of this machine's.
const ERROR_BITS: u8 = 4;

impl Builder {
    pub fn float_arithmetic(&mut self, op: FloatOp, operands: Vec<Expr>) -> Expr {
        const ROUNDING: &str =
            "each floating-point operation is rounded to nearest, in its own type";

        self.note_assumption(ROUNDING);
        self.rounded(op, operands)
    }

    /// An arithmetic operation, or a conversion from an integer.
    pub fn rounded(&mut self, op: FloatOp, operands: Vec<Expr>) -> Expr {
        let may_drop_zero = self.may_drop_zero(op, &operands);
        let strict = folded_as_clang(op, operands);
        let open_sign = op.operand().filter(|_| may_drop_zero && strict.constant().is_none());
        let looseness = self.looseness(op).filter(|_| strict.constant().is_none());
        let open_nan = op.operand().filter(|&float| self.has_open_nan(float, &strict));
        if looseness.is_none() && open_nan.is_none() && open_sign.is_none() {
            return strict;
        }
        let result = self.variable("tmp", op.result());
        self.assign(result, strict);
        let after = self.unusually();
        if let Some(what) = looseness {
            self.unmodelled(vec![result], what, false);
        } else {
            if let Some(float) = open_nan {
                self.allow_any_nan(float, result);
            }
            if let Some(float) = open_sign {
                self.allow_either_zero(float, result);
            }
        }
        self.enter(after);
        result.into()
    }

    /// A conversion between floats. It makes a signalling NaN quiet, unless the compiler drops it
    /// together with its inverse. Without optimising, Clang does so only for `long double`.
    pub fn converted(&mut self, from: Float, to: Float, bits: Expr) -> Expr {
        let strict = Expr::float(FloatOp::Convert(from, to), vec![bits]);
        let may_be_dropped = !self.has_floats_of_runs() || from == Float::Extended;
        if !may_be_dropped || !self.may_show_nan(to, &strict) {
            return strict;
        }
        let result = self.variable("tmp", to.bits());
        self.assign(result, strict);
        let after = self.unusually();
        self.allow_any_nan(to, result);
        self.enter(after);
        result.into()
    }

    /// A function of `math.h`. Each operand may be evaluated again.
    pub fn mathematical(&mut self, op: FloatOp, operands: Vec<Expr>) -> Expr {
        let own = Expr::float(op, operands.clone());
        let (FloatOp::Math(float, function), false) = (op, self.has_floats_of_runs()) else {
            return self.held(own, op.result());
        };
        let latitude = function.latitude();
        let has_open_nan = latitude != Latitude::None && self.has_open_nan(float, &own);
        if matches!(latitude, Latitude::None | Latitude::Nan) && !has_open_nan {
            return self.held(own, op.result());
        }
        let result = self.variable("tmp", op.result());
        self.assign(result, own);
        let after = self.unusually();
        match latitude {
            Latitude::None | Latitude::Nan => {}
            Latitude::Operand => self.allow_either(float, function.name(), &operands, result),
            Latitude::LastDigits => self.allow_error(float, function.name(), result),
        }
        if has_open_nan {
            self.allow_any_nan(float, result);
        }
        self.enter(after);
        result.into()
    }

    /// Why the result may be another than the one that is rounded to its type.
    fn looseness(&self, op: FloatOp) -> Option<&'static str> {
        let is_sum = matches!(op, FloatOp::Add(_) | FloatOp::Sub(_));
        let fuses_anyway = self.features.names_processor || self.current.may_fold_fused;
        match self.dialect.rounding {
            _ if self.assumes(Assumption::StrictFloats) => None,
            Rounding::Strict => None,
            Rounding::Fusable => (is_sum && fuses_anyway && !self.in_model).then_some(FUSED),
            Rounding::Fused => is_sum.then_some(FUSED),
            Rounding::Excess => (op.result() != Float::Extended.bits()).then_some(EXCESS),
        }
    }

    /// Whether the assumptions leave a compiler nothing to work out in a way of its own.
    fn has_floats_of_runs(&self) -> bool {
        self.assumes(Assumption::Clang)
            && (self.assumes(Assumption::StrictFloats) || !self.dialect.optimises)
    }

    fn has_open_nan(&self, float: Float, result: &Expr) -> bool {
        !self.has_floats_of_runs() && self.may_show_nan(float, result)
    }

    /// Whether the result may be a NaN that the program can tell from another.
    fn may_show_nan(&self, float: Float, result: &Expr) -> bool {
        self.features.shows_float_bits
            && !self.in_model
            && Number { float, bits: result.clone() }.is_nan().constant() != Some(0)
    }

    fn allow_any_nan(&mut self, float: Float, result: VarId) {
        let is_nan = Number { float, bits: result.into() }.is_nan();
        let after = self.when(is_nan.clone());
        self.unmodelled(vec![result], "which NaN an operation gives", false);
        self.assume(is_nan);
        self.enter(after);
    }

    /// GCC makes `-x` of `0.0 - x` and of `-x + 0.0` where it knows that `x` is not -0.0.
    fn may_drop_zero(&self, op: FloatOp, operands: &[Expr]) -> bool {
        let (FloatOp::Add(float) | FloatOp::Sub(float)) = op else { return false };
        let is_zero =
            |bits: &Expr| Number { float, bits: bits.clone() }.is(0.0).constant() == Some(1);
        !self.assumes(Assumption::Clang) && !self.in_model && operands.iter().any(is_zero)
    }

    fn allow_either_zero(&mut self, float: Float, result: VarId) {
        let is_zero = Number { float, bits: result.into() }.is(0.0);
        let after = self.when(is_zero.clone());
        self.unmodelled(vec![result], "which zero GCC makes of a sum with zero", false);
        self.assume(is_zero);
        self.enter(after);
    }

    /// `fmin` and `fmax` may give either of two zeros, and a NaN for a signalling one.
    fn allow_either(&mut self, float: Float, function: &str, operands: &[Expr], result: VarId) {
        let [a, b] = [0, 1].map(|place| Number { float, bits: operands[place].clone() });
        let differ = Expr::compare(Compare::NotEqual, float.bits(), a.bits.clone(), b.bits.clone());
        let are_zeros = a.is(0.0).and(b.is(0.0)).and(differ);
        let after = self.when(are_zeros.or(a.is_signalling()).or(b.is_signalling()));
        let takes_second = self.variable("tmp", IntType::BOOL);
        let what = format!("what `{function}` makes of two zeros or of a signalling NaN");
        self.unmodelled(vec![takes_second], &what, false);
        self.assign(result, a.bits);
        let chosen = self.when(takes_second.into());
        self.assign(result, b.bits);
        self.enter(chosen);
        self.enter(after);
    }

    /// Neighbouring floats have neighbouring bit patterns.
    fn allow_error(&mut self, float: Float, function: &str, result: VarId) {
        let error = self.variable("tmp", IntType::signed(ERROR_BITS));
        let what =
            format!("the last digits of `{function}`, in which compilers and libraries differ,");
        self.unmodelled(vec![error], &what, false);
        let [is_nan, is_infinite, .., is_zero] = Number { float, bits: result.into() }.classes();
        let is_rounded = is_nan.or(is_infinite).or(is_zero).negated();
        let error = Expr::Var(error).exact(Arith::Mul, is_rounded).cast(float.bits());
        let near = Expr::arith(Arith::Add, float.bits(), Overflow::Wraps, result.into(), error);
        self.assign(result, near);
    }
}

/// An invalid operation on constants gives Clang's NaN, which is positive. That of x86 is negative.
fn folded_as_clang(op: FloatOp, operands: Vec<Expr>) -> Expr {
    let Some(float) = op.operand() else { return Expr::float(op, operands) };
    let is_nan = |bits: &Expr| bits.constant().is_some_and(|word| float.decode(word).is_nan());
    let is_given_nan = operands.iter().any(is_nan);
    match Expr::float(op, operands) {
        result if is_nan(&result) && !is_given_nan => {
            Expr::Const(float.encode(f64::NAN)).cast(float.bits())
        }
        result => result,
    }
}
