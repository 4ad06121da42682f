//! The abstract values of expressions, and what tests tell.

use super::interval::Interval;
use super::linear::Linear;
use super::numbers::{Feasible, Infeasible};
use super::state::{State, Test, Value};
use super::walk::Walker;
use base::numbers::{FAR, IntType};
use module::{Arith, Compare, Expr, OBJECT, Overflow, Undefined};
use std::rc::Rc;

/// Whether the form lies within the type. A word of 128 bits is known to only where it is small.
fn fits(state: &State, form: &Linear, ty: IntType) -> Test {
    let whole = Interval::of_type(ty);
    if whole.high < FAR {
        return Test::NotNegative(form.plus(-whole.low))
            .and(Test::NotNegative(form.negated().plus(whole.high)));
    }
    let range = state.numbers.range(form);
    let is_small = range.high < FAR && range.low > if ty.signed { -FAR } else { -1 };
    if is_small { Test::constant(true) } else { Test::Unknown }
}

impl Walker<'_, '_> {
    pub(super) fn number(&mut self, state: &mut State, expr: &Expr) -> Feasible<Linear> {
        Ok(match expr {
            &Expr::Const(value) if value.unsigned_abs() < 1 << 90 => Linear::constant(value),
            Expr::Const(_) => state.numbers.fresh(Interval::ALL),
            &Expr::Var(variable) => match state.value(variable) {
                Some(Value::Number(form)) => state.numbers.folded(form),
                Some(Value::Object(_)) => state.numbers.fresh(Interval::of_type(OBJECT)),
                None => {
                    self.make_arbitrary(state, variable);
                    return self.number(state, expr);
                }
            },
            Expr::Compare(..)
            | Expr::Arith(_, _, Overflow::Tested, _)
            | Expr::Arith(Arith::And | Arith::Or, IntType::BOOL, ..) => {
                let test = self.test(state, expr)?;
                self.truth(state, test)
            }
            Expr::Cast(ty, operand) => {
                let form = self.number(state, operand)?;
                self.wrapped(state, form, *ty)
            }
            Expr::Float(op, operands) => {
                for operand in operands {
                    self.number(state, operand)?;
                }
                state.numbers.fresh(Interval::of_type(op.result()))
            }
            &Expr::Arith(op, ty, overflow, ref operands) => {
                let exact = self.exact(state, op, ty, operands)?;
                self.bounded(state, exact, ty, overflow)?
            }
        })
    }

    /// One where the test holds, and else zero.
    pub(super) fn truth(&mut self, state: &mut State, test: Test) -> Linear {
        if let Some(holds) = self.decide(state, &test) {
            return Linear::constant(holds.into());
        }
        let form = state.numbers.fresh(Interval::new(0, 1));
        state.tests.extend(form.as_symbol().map(|symbol| (symbol, Rc::new(test))));
        form
    }

    fn bounded(
        &mut self,
        state: &mut State,
        exact: Linear,
        ty: IntType,
        overflow: Overflow,
    ) -> Feasible<Linear> {
        let fits = fits(state, &exact, ty);
        match overflow {
            Overflow::Wraps => return Ok(self.wrapped(state, exact, ty)),
            Overflow::Undefined => {
                self.require(state, &fits, Undefined::Overflow)?;
                if self.decide(state, &fits) != Some(true)
                    && self.goes_on_after(Undefined::Overflow)
                {
                    state.has_overflowed = true;
                    let unbounded = state.numbers.range(&exact);
                    return Ok(state.numbers.fresh(unbounded.join(unbounded.wrapped(ty))));
                }
            }
            // A product that has passed its check is a new symbol here, which does not know of that.
            Overflow::Impossible
                if exact
                    .as_symbol()
                    .is_some_and(|it| it as usize + 1 == state.numbers.ranges.len()) =>
            {
                if ty != IntType::I64 && !state.has_overflowed {
                    state.numbers.assume_within(&exact, Interval::of_type(ty))?;
                }
            }
            Overflow::Impossible | Overflow::Tested => {}
        }
        Ok(if ty.bits >= 100 { self.wrapped(state, exact, ty) } else { exact })
    }

    fn wrapped(&mut self, state: &mut State, form: Linear, ty: IntType) -> Linear {
        if self.decide(state, &fits(state, &form, ty)) == Some(true) {
            return form;
        } else if ty.bits >= 100 {
            return state.numbers.fresh(Interval::ALL);
        }
        for turn in [1 << ty.bits, -1 << ty.bits] {
            if self.decide(state, &fits(state, &form.plus(turn), ty)) == Some(true) {
                return form.plus(turn);
            }
        }
        let range = state.numbers.range(&form);
        let whole = Interval::of_type(ty);
        let wrapped = state.numbers.fresh(range.wrapped(ty));
        // What wraps only downwards is no more than it was, and the other way round.
        let gain = match (range.low >= whole.low, range.high <= whole.high) {
            (true, _) => form.subtract(&wrapped),
            (_, true) => wrapped.subtract(&form),
            _ => None,
        };
        if let Some(gain) = gain.filter(|gain| gain.terms.len() > 1 && gain.common_factor() == 1) {
            state.numbers.add_fact(gain);
        }
        wrapped
    }

    /// The result over the unbounded integers.
    fn exact(
        &mut self,
        state: &mut State,
        op: Arith,
        ty: IntType,
        operands: &[Expr; 2],
    ) -> Feasible<Linear> {
        let (a, b) = (self.number(state, &operands[0])?, self.number(state, &operands[1])?);
        let power = b.as_constant().filter(|count| (0..64).contains(count)).map(|count| 1 << count);
        let linear = match op {
            Arith::Add => a.add(&b),
            Arith::Sub => a.subtract(&b),
            Arith::Mul => match (a.as_constant(), b.as_constant()) {
                (Some(factor), _) => b.scaled(factor),
                (_, Some(factor)) => a.scaled(factor),
                _ => None,
            },
            Arith::Shl => power.and_then(|power| a.scaled(power)),
            _ => a.as_constant().zip(b.as_constant()).and_then(|(a, b)| {
                op.apply(IntType::signed(127), Overflow::Impossible, a, b).map(Linear::constant)
            }),
        };
        let (x, y) = match linear {
            Some(form) if ty.bits < 100 => return Ok(form),
            _ => (state.numbers.range(&a), state.numbers.range(&b)),
        };
        if ty == IntType::unsigned(128) && (x.low < 0 || y.low < 0) {
            return Ok(state.numbers.fresh(Interval::ALL));
        } else if let Some(form) = linear {
            return Ok(form);
        }
        let counts = y.within(0, i128::from(ty.bits) - 1).unwrap_or(Interval::exactly(0));
        let powers = |count: i128| if count >= 100 { FAR } else { 1 << count };
        let range = match op {
            Arith::Add => x.plus(y),
            Arith::Sub => x.minus(y),
            Arith::Mul => x.times(y),
            Arith::Div => x.divided(y),
            Arith::Rem => x.remainder(y),
            Arith::And => x.and(y),
            Arith::Or | Arith::Xor => x.mixed_bits(y),
            Arith::Shl => x.times(Interval::new(powers(counts.low), powers(counts.high))),
            Arith::Shr => x.shifted_right(y.within(0, 127).unwrap_or(counts)),
        };
        let result = state.numbers.fresh(range);
        let divisor = if op == Arith::Shr { power } else { b.as_constant().filter(|&it| it > 0) };
        let mut facts = Vec::new();
        match (op, divisor) {
            (Arith::Div | Arith::Shr, Some(divisor))
                if a.common_factor() % divisor == 0 && a.constant % divisor == 0 =>
            {
                return Ok(a.divided(divisor));
            }
            (Arith::Div | Arith::Shr, Some(divisor)) if x.low >= 0 => {
                let rest = a.add_scaled(&result, -divisor);
                facts.extend([rest, rest.map(|rest| rest.negated().plus(divisor - 1))]);
            }
            (Arith::Div | Arith::Shr, _) if x.low >= 0 && y.low >= 0 => {
                facts.push(a.subtract(&result))
            }
            (Arith::Rem, _) if x.low >= 0 && y.low >= 0 => {
                facts.extend([a.subtract(&result), b.plus(-1).subtract(&result)]);
            }
            (Arith::And, _) => {
                let natural = [(a, x), (b, y)].into_iter().filter(|(_, range)| range.low >= 0);
                facts.extend(natural.map(|(form, _)| form.subtract(&result)));
            }
            _ => {}
        }
        for fact in facts.iter().flatten() {
            state.numbers.assume(fact)?;
        }
        Ok(result)
    }

    /// Whether the expression is not zero.
    pub(super) fn test(&mut self, state: &mut State, expr: &Expr) -> Feasible<Test> {
        Ok(match expr {
            Expr::Compare(op, _, operands) if operands.iter().any(|it| self.is_object(it)) => {
                self.object_test(state, *op, operands)
            }
            Expr::Compare(op @ (Compare::Equal | Compare::NotEqual), _, operands)
                if operands[1] == Expr::Const(0) =>
            {
                let is_not_zero = self.test(state, &operands[0])?;
                if *op == Compare::Equal { is_not_zero.not() } else { is_not_zero }
            }
            Expr::Compare(op, ty, operands) => {
                let (a, b) = (self.number(state, &operands[0])?, self.number(state, &operands[1])?);
                let is_ordered = *ty != IntType::unsigned(128)
                    || state.numbers.holds(&a) && state.numbers.holds(&b);
                match (op, b.subtract(&a).filter(|_| is_ordered)) {
                    (_, None) => Test::Unknown,
                    (Compare::Equal, Some(difference)) => Test::Zero(difference),
                    (Compare::NotEqual, Some(difference)) => Test::Zero(difference).not(),
                    (Compare::AtMost, Some(difference)) => Test::NotNegative(difference),
                    (Compare::Less, Some(difference)) => Test::NotNegative(difference.plus(-1)),
                }
            }
            &Expr::Arith(op, ty, Overflow::Tested, ref operands) => {
                let exact = self.exact(state, op, ty, operands)?;
                fits(state, &exact, ty).not()
            }
            Expr::Arith(op @ (Arith::And | Arith::Or), IntType::BOOL, _, both) => {
                let (a, b) = (self.test(state, &both[0])?, self.test(state, &both[1])?);
                if *op == Arith::And { a.and(b) } else { a.not().and(b.not()).not() }
            }
            _ => {
                let form = self.number(state, expr)?;
                let is_not_zero = Test::Zero(form).not();
                match state.tests.iter().rfind(|(symbol, _)| form == Linear::symbol(*symbol)) {
                    Some((_, test)) => Test::Alike(Rc::new([(**test).clone(), is_not_zero])),
                    None => is_not_zero,
                }
            }
        })
    }

    pub(super) fn decide(&self, state: &State, test: &Test) -> Option<bool> {
        let numbers = &state.numbers;
        match test {
            Test::Unknown => None,
            Test::NotNegative(form) if numbers.rough_low(form) >= 0 => Some(true),
            Test::NotNegative(form) if numbers.holds(&form.negated().plus(-1)) => Some(false),
            Test::NotNegative(form) => numbers.holds(form).then_some(true),
            Test::Zero(form) => {
                let range = numbers.range(form);
                if range.contains(0) { range.single().map(|_| true) } else { Some(false) }
            }
            Test::IsNull(object) => self.is_null(state, *object),
            Test::IsSite(object, site) => self.is_site(state, *object, *site),
            Test::Not(inner) => self.decide(state, inner).map(|holds| !holds),
            Test::Both(both) => match self.decide(state, &both[0]) {
                Some(false) => Some(false),
                Some(true) => self.decide(state, &both[1]),
                None => self.decide(state, &both[1]).filter(|holds| !holds),
            },
            Test::Alike(forms) => forms.iter().find_map(|form| self.decide(state, form)),
        }
    }

    pub(super) fn assume(&mut self, state: &mut State, test: &Test, holds: bool) -> Feasible {
        match (test, holds) {
            (Test::Unknown, _) => Ok(()),
            (Test::NotNegative(form), true) => state.numbers.assume(form),
            (Test::NotNegative(form), false) => state.numbers.assume(&form.negated().plus(-1)),
            (Test::Zero(form), true) => state.numbers.assume_zero(form),
            (Test::Zero(form), false) => state.numbers.assume_not_zero(form),
            (Test::IsNull(object), true) => self.assume_null(state, *object),
            (Test::IsNull(object), false) => self.assume_not_null(state, *object).map(drop),
            (Test::IsSite(object, site), _) => self.assume_site(state, *object, *site, holds),
            (Test::Not(inner), _) => self.assume(state, inner, !holds),
            (Test::Both(tests), true) | (Test::Alike(tests), _) => {
                tests.iter().try_for_each(|test| self.assume(state, test, holds))
            }
            (Test::Both(both), false) => match both.each_ref().map(|test| self.decide(state, test))
            {
                [Some(true), Some(true)] => Err(Infeasible),
                [Some(true), _] => self.assume(state, &both[1], false),
                [_, Some(true)] => self.assume(state, &both[0], false),
                _ => Ok(()),
            },
        }
    }

    /// The execution ends in undefined behaviour unless the test holds.
    pub(super) fn require(&mut self, state: &mut State, test: &Test, kind: Undefined) -> Feasible {
        if self.decide(state, test) == Some(true) {
            return Ok(());
        }
        self.may_fail(kind, "the ranges of the operands do not rule it out");
        if self.goes_on_after(kind) {
            return Ok(());
        }
        self.assume(state, test, true)
    }
}
