//! All that a run reads from outside.

use super::{Program, SourceId, SourceKind, ValueType, VarId};
use crate::term::Cells;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Input {
    pub streams: BTreeMap<SourceId, Cells>,
    /// The initial content of an object in an array, by offset over stride.
    pub memory: BTreeMap<(VarId, i64), Cells>,
    /// Inputs that are not listed.
    pub fill: Fill,
    /// Uninitialised values that are not listed.
    pub junk: Fill,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    Constant(i128),
    /// Seeded values from `low` to before `low + span`.
    Random {
        seed: u64,
        low: i64,
        span: u64,
    },
}

impl Input {
    /// The value that a source gives at a position.
    #[inline]
    pub fn value(&self, program: &Program, source: SourceId, position: u64) -> i128 {
        let fill = match program[source].kind {
            SourceKind::Uninitialised => self.junk,
            SourceKind::Environment | SourceKind::Unusual => Fill::Constant(0),
            _ => self.fill,
        };
        match self.streams.get(&source).and_then(|cells| cells.get(position)) {
            Some(listed) => program[source].ty.bits().wrap_word(listed),
            None => fill.value(!source.index() as u64, position, program[source].ty),
        }
    }
}

impl Default for Fill {
    fn default() -> Self {
        Self::Constant(0)
    }
}

impl Fill {
    /// The value of cell `index` in the sequence that `sequence` numbers.
    #[inline]
    pub fn value(self, sequence: u64, index: u64, ty: ValueType) -> i128 {
        let number = match self {
            Self::Constant(value) => value,
            Self::Random { seed, low, span } => {
                let noise = fastrand::Rng::with_seed(
                    seed ^ sequence.rotate_left(40) ^ index.wrapping_mul(0x9E37_79B9_7F4A_7C15),
                )
                .u64(..);
                i128::from(low) + ((u128::from(noise) * u128::from(span)) >> 64) as i128
            }
        };
        match ty {
            ValueType::Int(ty) => ty.wrap_word(number),
            ValueType::Float(float) => float.encode(number as f64),
        }
    }
}
