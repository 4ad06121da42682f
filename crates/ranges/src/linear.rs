//! Sums of a few symbols with coefficients, and a constant. What would not fit is `None`.

use super::interval::gcd;
use base::numbers::FAR;
use tinyvec::ArrayVec;

/// A number that a state knows something about.
pub type Symbol = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// In ascending order of their symbols, and none with the coefficient zero.
    pub terms: ArrayVec<[(Symbol, i32); 5]>,
    pub constant: i128,
}

impl Linear {
    pub fn constant(constant: i128) -> Self {
        Self { terms: ArrayVec::new(), constant }
    }

    pub fn symbol(symbol: Symbol) -> Self {
        let mut form = Self::default();
        form.terms.push((symbol, 1));
        form
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// The symbol, where this is one plus a constant.
    pub fn as_symbol(&self) -> Option<Symbol> {
        if let [(symbol, 1)] = self.terms[..] { Some(symbol) } else { None }
    }

    pub fn coefficient(&self, symbol: Symbol) -> i32 {
        self.terms.iter().find(|(own, _)| *own == symbol).map_or(0, |(_, coefficient)| *coefficient)
    }

    pub fn plus(mut self, constant: i128) -> Self {
        self.constant += constant;
        self
    }

    pub fn negated(mut self) -> Self {
        for (_, coefficient) in &mut self.terms {
            *coefficient = -*coefficient;
        }
        self.constant = -self.constant;
        self
    }

    pub fn add(&self, other: &Self) -> Option<Self> {
        self.add_scaled(other, 1)
    }

    pub fn subtract(&self, other: &Self) -> Option<Self> {
        self.add_scaled(other, -1)
    }

    pub fn scaled(&self, factor: i128) -> Option<Self> {
        Self::default().add_scaled(self, factor)
    }

    pub fn add_scaled(&self, other: &Self, factor: i128) -> Option<Self> {
        let constant = other.constant.checked_mul(factor)?.checked_add(self.constant)?;
        let mut sum = Self::constant(constant);
        let (mut ours, mut theirs) = (&self.terms[..], &other.terms[..]);
        while let Some(symbol) =
            ours.first().into_iter().chain(theirs.first()).map(|term| term.0).min()
        {
            let mut coefficient = 0_i128;
            if let Some(&(_, own)) = ours.first().filter(|term| term.0 == symbol) {
                coefficient = own.into();
                ours = &ours[1..];
            }
            if let Some(&(_, added)) = theirs.first().filter(|term| term.0 == symbol) {
                coefficient = coefficient.checked_add(factor.checked_mul(added.into())?)?;
                theirs = &theirs[1..];
            }
            let coefficient = i32::try_from(coefficient).ok().filter(|&it| it != i32::MIN)?;
            if coefficient != 0 && sum.terms.try_push((symbol, coefficient)).is_some() {
                return None;
            }
        }
        (constant.unsigned_abs() < FAR as u128 / 4).then_some(sum)
    }

    /// With each symbol replaced.
    pub fn mapped(&self, mut image: impl FnMut(Symbol) -> Option<Self>) -> Option<Self> {
        let mut sum = Self::constant(self.constant);
        for &(symbol, coefficient) in &self.terms {
            sum = sum.add_scaled(&image(symbol)?, coefficient.into())?;
        }
        Some(sum)
    }

    pub fn with(&self, symbol: Symbol, value: &Self) -> Option<Self> {
        match self.coefficient(symbol) {
            0 => Some(*self),
            factor => self.add_scaled(&value.subtract(&Self::symbol(symbol))?, factor.into()),
        }
    }

    /// What all coefficients are multiples of.
    pub fn common_factor(&self) -> i128 {
        self.terms.iter().fold(0, |common, &(_, coefficient)| gcd(common, coefficient.into()))
    }

    /// The floor of the quotient by a factor of all coefficients.
    pub fn divided(mut self, factor: i128) -> Self {
        if factor > 1 {
            for (_, coefficient) in &mut self.terms {
                *coefficient = (i128::from(*coefficient) / factor) as i32;
            }
            self.constant = self.constant.div_euclid(factor);
        }
        self
    }
}

impl std::fmt::Display for Linear {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        for (symbol, coefficient) in &self.terms {
            write!(f, "{coefficient}·s{symbol} + ")?;
        }
        write!(f, "{}", self.constant)
    }
}
