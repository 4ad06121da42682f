//! All that a run reads from outside.

use super::{Module, Source, SourceId, SourceKind, ValueType};
use base::numbers::Cells;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Input {
    pub streams: BTreeMap<SourceId, Cells>,
    /// One field of each element of an input array, by the array's object and the field's place.
    pub columns: BTreeMap<(i64, usize), Cells>,
    /// Arrays of bytes in a form that is quick to change and to run. Each overrides its column and
    /// its length. A witness has none.
    pub texts: Vec<Text>,
    /// Inputs that are not listed.
    pub fill: Fill,
    /// Uninitialised values that are not listed.
    pub junk: Fill,
}

#[derive(Clone, Debug)]
pub struct Text {
    pub object: i64,
    /// The source that tells the program how many bytes there are.
    pub length: SourceId,
    pub bytes: Vec<u8>,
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

impl Text {
    /// No search makes a longer one.
    pub const LONGEST: usize = 1 << 20;
}

impl Input {
    /// The value that a source gives at a position.
    #[inline]
    pub fn value(&self, module: &Module, id: SourceId, position: u64) -> i128 {
        let source = &module[id];
        if let Some(text) = self.texts.iter().find(|text| text.length == id) {
            return source.ty.bits().wrap_word(text.bytes.len() as i128);
        }
        match self.streams.get(&id).and_then(|cells| cells.get(position)) {
            Some(listed) => source.ty.bits().wrap_word(listed),
            None => source.unlisted(id, position, self.fill, self.junk),
        }
    }

    /// The value of a field of this type in one element of an input array.
    pub fn cell(&self, column: (i64, usize), element: u64, ty: ValueType) -> i128 {
        let listed = match self.text(column.0) {
            Some(text) => text.get(element as usize).map(|&byte| byte.into()),
            None => self.columns.get(&column).and_then(|cells| cells.get(element)),
        };
        match listed {
            Some(listed) => ty.bits().wrap_word(listed),
            None => self.fill.value((column.0 as u64) << 12 | column.1 as u64, element, ty),
        }
    }

    pub fn text(&self, object: i64) -> Option<&[u8]> {
        Some(&self.texts.iter().find(|text| text.object == object)?.bytes)
    }
}

impl Source {
    /// The value at a position that an input does not list.
    #[inline]
    pub fn unlisted(&self, id: SourceId, position: u64, fill: Fill, junk: Fill) -> i128 {
        let fill = match self.kind {
            SourceKind::Uninitialised => junk,
            SourceKind::Environment | SourceKind::Unusual => Fill::Constant(0),
            _ => fill,
        };
        fill.value(!id.index() as u64, position, self.ty)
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
