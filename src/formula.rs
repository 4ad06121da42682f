//! The public face of terms: what another tool writes its path conditions in.

use base::Lease;
use logic::term::Term;
use std::ops::{Add, BitAnd, BitOr, Mul, Not, Sub};

/// An integer that may depend on a program's inputs. Its arithmetic never wraps.
///
/// ```
/// use farreach::Value;
///
/// assert_eq!(Value::from(2) * Value::from(3) + Value::from(1), Value::from(7));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Value(pub(crate) Term);

/// A statement about a program's inputs. Combine them with `!`, `&` and `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Formula(pub(crate) Term);

/// A caller may keep a value for ever, and nothing tells when it is dropped.
pub(crate) fn lasting(make: impl FnOnce() -> Term) -> Term {
    let _lease = Lease::take();
    make().pinned()
}

impl Value {
    /// `self == other`.
    pub fn equals(self, other: Self) -> Formula {
        Formula(lasting(|| self.0.equals(other.0)))
    }

    /// `self < other`.
    pub fn less_than(self, other: Self) -> Formula {
        Formula(lasting(|| self.0.below(other.0)))
    }
}

impl From<i128> for Value {
    fn from(value: i128) -> Self {
        Self(lasting(|| Term::int(value)))
    }
}

macro_rules! operator {
    ($on:ident, $name:ident, $method:ident) => {
        impl $name for $on {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self(lasting(|| self.0.$method(other.0)))
            }
        }
    };
}

operator!(Value, Add, add);
operator!(Value, Sub, sub);
operator!(Value, Mul, mul);
operator!(Formula, BitAnd, bitand);
operator!(Formula, BitOr, bitor);

impl Not for Formula {
    type Output = Self;
    fn not(self) -> Self {
        Self(lasting(|| !self.0))
    }
}
