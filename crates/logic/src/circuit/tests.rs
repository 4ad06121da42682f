//! The gates, the floats and the intervals, against the machine's own arithmetic.

use super::intervals::Splitting;
use super::{Blaster, Circuit, Op, Outcome, Valuation, Word, Words, floats};
use base::numbers::{Float, FloatOp, Int, IntType, MathFunction};
use base::{Budget, Fuel};
use proptest::prelude::*;
use proptest::sample::select;

const FLOATS: [Float; 4] = [Float::Single, Float::Double, Float::Extended, Float::Quad];
const MATH: [&str; 10] =
    ["fabs", "copysign", "sqrt", "fmin", "fmax", "floor", "ceil", "trunc", "round", "rint"];

fn patience() -> Budget {
    Budget::of(Fuel::milli(60000))
}

/// The word's value as its gates give it.
fn by_gates(words: &mut Words, word: Word, inputs: &[(Word, Int)]) -> Int {
    let mut blaster = Blaster::default();
    let bits = blaster.blast(words, word, &patience()).unwrap().to_vec();
    let mut set = Vec::new();
    for (free, value) in inputs {
        let own = blaster.blast(words, *free, &patience()).unwrap().iter().enumerate();
        set.extend(
            own.filter(|(place, _)| !((value >> *place) & Int::ONE).is_zero()).map(|it| *it.1),
        );
    }
    let mut values = vec![false; blaster.gates.count()];
    for bit in set {
        values[bit.gate()] = true;
    }
    blaster.gates.evaluate(&mut values);
    let sign = -Int::from(u8::from(bits[bits.len() - 1].within(&values)));
    bits.iter().rev().fold(sign, |value, bit| (value << 1) + u8::from(bit.within(&values)))
}

fn types() -> impl Strategy<Value = IntType> {
    (1..10_u8, any::<bool>()).prop_map(|(bits, signed)| IntType { bits, signed })
}

fn operations() -> impl Strategy<Value = Op> {
    use Op::{Add, And, Choice, Div, Equal, Less, Mul, Or, Rem, Shl, Shr, Sub, Xor};
    let plain = vec![Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Less, Equal, Choice];
    prop_oneof![8 => select(plain), 1 => types().prop_map(Op::Wrap)]
}

/// The folded word, and what it must be.
fn applied(words: &mut Words, op: Op, [a, b, c]: [&(Word, Int); 3]) -> (Word, Int) {
    let word = match op {
        Op::Add => words.add(a.0, b.0),
        Op::Sub => words.sub(a.0, b.0),
        Op::Mul => words.mul(a.0, b.0),
        Op::Div => words.div(a.0, b.0),
        Op::Rem => words.rem(a.0, b.0),
        Op::And => words.and(a.0, b.0),
        Op::Or => words.or(a.0, b.0),
        Op::Xor => words.xor(a.0, b.0),
        Op::Less => words.less(a.0, b.0),
        Op::Equal => words.equal(a.0, b.0),
        Op::Wrap(ty) => words.wrap(a.0, ty),
        Op::Shl | Op::Shr => {
            let count = words.low(b.0, 3);
            return (words.shift(op, a.0, count), op.apply(&a.1, &(&b.1 & Int::from(7))));
        }
        _ => {
            let condition = words.is_not_zero(c.0);
            return (
                words.choice(condition, a.0, b.0),
                if c.1.is_zero() { b } else { a }.1.clone(),
            );
        }
    };
    (word, op.apply(&a.1, &b.1))
}

/// Patterns with few digits set, or few clear, near the ends of the exponents and near one.
fn pattern(float: Float, random: &mut fastrand::Rng) -> Int {
    let (exponent_bits, digits) = match float {
        Float::Single => (8, 23),
        Float::Double => (11, 52),
        Float::Extended => (15, 63),
        Float::Quad => (15, 112),
    };
    let top = (1_i64 << exponent_bits) - 1;
    let spread = [0, 2, 30, 120][random.usize(..4)];
    let centre = [0, top / 4, top / 2, top / 2, top / 2, top][random.usize(..6)];
    let mut upper = (centre + random.i64(-spread..=spread)).clamp(0, top) as u128;
    let few = (1_u128 << random.u32(..128)) | (1 << random.u32(..128));
    let fraction = [0, u128::MAX, few, !few, random.u128(..), random.u128(..) << (digits - 4)];
    let is_normal = upper != 0;
    upper |= u128::from(random.bool()) << exponent_bits;
    if float == Float::Extended {
        upper = upper << 1 | u128::from(is_normal);
    }
    (upper << digits | fraction[random.usize(..6)] & ((1 << digits) - 1)).into()
}

/// Each with its number of operands.
fn float_operations(float: Float) -> Vec<(FloatOp, usize)> {
    use FloatOp::{Add, AtMost, Convert, Div, Equal, FitsInt, Less, Mul, Negate, Sub, ToInt};
    let mut all = Vec::from([Add, Sub, Mul, Div, Less, AtMost, Equal].map(|op| (op(float), 2)));
    all.push((Negate(float), 1));
    all.extend(FLOATS.into_iter().filter(|&to| to != float).map(|to| (Convert(float, to), 1)));
    for ty in [IntType::BYTE, IntType::INT, IntType::unsigned(64)] {
        all.extend([(FitsInt(float, ty), 1), (ToInt(float, ty), 1)]);
    }
    if !float.is_wide() {
        for name in MATH {
            let name = format!("{name}{}", if float == Float::Single { "f" } else { "" });
            all.extend(MathFunction::named(&name).map(|(op, _, arity)| (op, arity)));
        }
    }
    all
}

fn are_alike(op: FloatOp, ours: &Int, theirs: &Int) -> bool {
    let is_nan =
        |float: Float, bits: &Int| Op::Float(FloatOp::Equal(float)).apply(bits, bits).is_zero();
    match op {
        _ if ours == theirs => true,
        FloatOp::Math(float, function) if function.name().starts_with("fm") => {
            is_nan(float, ours) && is_nan(float, theirs)
                || Op::Float(FloatOp::Equal(float)).apply(ours, theirs).is_one()
        }
        _ => FLOATS
            .iter()
            .any(|&it| it.bits() == op.result() && is_nan(it, ours) && is_nan(it, theirs)),
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(3000))]
    #[test]
    fn gates_bounds_and_folding_agree_with_integers(
        leaves in prop::collection::vec((types(), any::<i16>(), any::<bool>()), 3),
        steps in prop::collection::vec((operations(), any::<[usize; 3]>()), 1..7),
    ) {
        let mut words = Words::default();
        let mut inputs = Vec::new();
        let mut made = vec![(Word::ONE, Int::ONE)];
        for (ty, value, is_constant) in leaves {
            let value = ty.wrap(&value.into());
            let word = if is_constant { words.constant(value.clone()) } else { words.free(ty) };
            inputs.extend((!is_constant).then(|| (word, value.clone())));
            made.push((word, value));
        }
        for (op, picks) in steps {
            let (word, value) = applied(&mut words, op, picks.map(|pick| &made[pick % made.len()]));
            prop_assert!(words.bounds(word).holds(&value), "{op:?}");
            prop_assert_eq!(&by_gates(&mut words, word, &inputs), &value, "{:?}", op);
            made.push((word, value));
        }
    }
}

#[test]
fn floats_as_integers_agree_with_the_machine() {
    let mut random = fastrand::Rng::with_seed(1);
    for float in FLOATS {
        for (op, arity) in float_operations(float) {
            let mut words = Words::default();
            let operands = [(); 2].map(|()| words.free(float.bits()));
            let result = floats::as_integers(&mut words, op, &operands[..arity]);
            for _ in 0..1000 {
                let [a, b] = [(); 2].map(|()| pattern(float, &mut random));
                if let FloatOp::ToInt(_, ty) = op
                    && Op::Float(FloatOp::FitsInt(float, ty)).apply(&a, &a).is_zero()
                {
                    continue;
                }
                let mut valuation = Valuation::default();
                valuation.set(operands[0], a.clone());
                valuation.set(operands[1], b.clone());
                let ours = valuation.value(&words, result);
                let theirs = Op::Float(op).apply(&a, &b);
                assert!(
                    are_alike(op, &ours, &theirs),
                    "{op:?} {a:x} {b:x}: {ours:x}, not {theirs:x}"
                );
            }
        }
    }
}

#[test]
fn integers_become_the_nearest_float() {
    let mut random = fastrand::Rng::with_seed(2);
    for op in FLOATS.map(FloatOp::FromInt) {
        let mut words = Words::default();
        let integer = words.free(IntType::I64);
        let result = words.float(op, &[integer]);
        for _ in 0..40 {
            let value = Int::from(random.i64(..) >> random.u32(..64) << random.u32(..64));
            let expected = Op::Float(op).apply(&value, &value);
            assert_eq!(by_gates(&mut words, result, &[(integer, value)]), expected, "{op:?}");
        }
    }
}

#[test]
fn intervals_never_drop_a_solution() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut refuted = 0;
    for float in [Float::Single, Float::Double] {
        for (op, arity) in float_operations(float).into_iter().cycle().take(3000) {
            let (mut words, mut point) = (Words::default(), Valuation::default());
            let operands = [(); 2].map(|()| {
                let sign = words.free(IntType::BOOL);
                let centre = pattern(float, &mut random);
                let other = pattern(float, &mut random);
                point.set(sign, random.u8(..2).into());
                let [centre, other] = [centre, other].map(|value| words.constant(value));
                words.choice(sign, centre, other)
            });
            let result = words.float(op, &operands[..arity]);
            let value = point.value(&words, result);
            let [is_same, is_next] = [0, 1].map(|step| words.is(result, &value + step));
            let outcome = |truth| Splitting::new(&words, truth)?.go_on(&patience());
            assert!(!matches!(outcome(is_same), Some(Outcome::Impossible)), "{op:?} {value:x}");
            refuted += usize::from(matches!(outcome(is_next), Some(Outcome::Impossible)));
        }
    }
    assert!(refuted > 1000, "only {refuted} were refuted");
}

#[test]
fn a_model_satisfies_its_question_and_a_contradiction_has_none() {
    let mut circuit = Circuit::default();
    let words = &mut circuit.words;
    let [a, b] = [(); 2].map(|()| words.free(IntType::BYTE));
    let product = words.mul(a, b);
    let [is_composite, is_prime] = [241 * 251, 60_493].map(|number| words.is(product, number));
    let Outcome::Possible(mut model) = circuit.satisfy(is_composite, &patience()) else { panic!() };
    assert!(model.holds(&circuit.words, is_composite));
    assert!(matches!(circuit.satisfy(is_prime, &patience()), Outcome::Impossible));
}
