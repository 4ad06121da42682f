//! Integers of any size.

pub type Int = dashu_int::IBig;

/// Euclidean quotient and remainder, made total: `a / 0 = 0` and `a % 0 = a`.
pub fn div_mod(a: &Int, b: &Int) -> (Int, Int) {
    if b.is_zero() {
        return (Int::ZERO, a.clone());
    }
    let (quotient, remainder) = dashu_base::DivRemEuclid::div_rem_euclid(a, b);
    (quotient, remainder.into())
}

pub fn gcd(a: &Int, b: &Int) -> Int {
    if a.is_zero() && b.is_zero() { Int::ZERO } else { dashu_base::Gcd::gcd(a, b).into() }
}

pub fn abs(a: &Int) -> Int {
    dashu_base::Abs::abs(a)
}

pub fn small(a: &Int) -> Option<i128> {
    i128::try_from(a).ok()
}
