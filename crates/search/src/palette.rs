//! Values that are worth trying: a program's own constants, their neighbours, and boundaries.

use fastrand::Rng;
use module::Fill;

const BOUNDARIES: [i128; 7] =
    [127, 255, 32_767, 65_535, i32::MAX as i128, i32::MIN as i128, u32::MAX as i128];

#[derive(Clone)]
pub struct Palette(Vec<i128>);

impl Palette {
    pub fn new(constants: impl IntoIterator<Item = i128>) -> Self {
        let mut values = BOUNDARIES.to_vec();
        for value in constants {
            values.extend([value, value.saturating_add(1), value.saturating_sub(1)]);
        }
        values.sort_by_key(|value| (value.unsigned_abs(), *value));
        values.dedup();
        Self(values)
    }

    pub fn constant(&self, random: &mut Rng) -> i128 {
        self.0[random.usize(..self.0.len())]
    }

    pub fn fill(&self, random: &mut Rng) -> Fill {
        let seed = random.u64(..);
        let (low, span) = match random.u8(..12) {
            0 | 1 => return Fill::Constant(self.constant(random)),
            2 | 3 => (0, 2 + random.u64(..3)),
            4 | 5 => (0, 12),
            6 => (-6, 13),
            7 => (0, 128),
            8 => (0, 1 << random.u32(4..17)),
            9 => (self.constant(random).clamp(-1 << 62, 1 << 62) as i64 - 2, 5),
            10 => (-500, 1000),
            _ => (i32::MIN.into(), 1 << 32),
        };
        Fill::Random { seed, low, span }
    }
}
