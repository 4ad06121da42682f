//! A long sequence of values, stored as blocks that repeat a pattern.

use crate::{Work, burn};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cells<T = i128> {
    blocks: Vec<Block<T>>,
}

/// The cells from `start` to before `end` repeat `pattern`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block<T = i128> {
    pub start: u64,
    pub end: u64,
    pub pattern: Vec<T>,
}

const LONGEST_PERIOD: usize = 96;

impl<T: Copy + PartialEq> Cells<T> {
    pub fn new() -> Self {
        Self { blocks: Vec::new() }
    }

    pub fn listed(values: Vec<T>) -> Self {
        let mut cells = Self::new();
        cells.push(values.len() as u64, values);
        cells
    }

    /// The same sequence as `values`, with its runs and cycles found. What repeats less than four
    /// times stays in blocks that list each cell.
    pub fn compressed(values: &[T]) -> Self {
        burn(Work::CompressedValue, values.len() as u64);
        let mut cells = Self::new();
        let mut plain = 0;
        let mut at = 0;
        while at < values.len() {
            let rest = &values[at..];
            let span = |period: usize| {
                period + rest.iter().zip(&rest[period..]).take_while(|(a, b)| a == b).count()
            };
            let mut best = (1, span(1));
            for period in 2..=LONGEST_PERIOD.min(rest.len() / 4) {
                if best.1 > 4 * LONGEST_PERIOD {
                    break;
                }
                let covered = span(period) / period * period;
                if covered >= 4 * period && covered >= best.1 + period {
                    best = (period, covered);
                }
            }
            if best.1 < 4 {
                at += 1;
                continue;
            }
            cells.push((at - plain) as u64, values[plain..at].to_vec());
            cells.push(best.1 as u64, rest[..best.0].to_vec());
            at += best.1;
            plain = at;
        }
        cells.push((at - plain) as u64, values[plain..].to_vec());
        cells
    }

    /// Appends `count` cells that repeat `pattern`.
    pub fn push(&mut self, count: u64, mut pattern: Vec<T>) {
        if count == 0 {
            return;
        } else if pattern.iter().all(|value| *value == pattern[0]) {
            pattern.truncate(1);
        }
        let start = self.len();
        match self.blocks.last_mut() {
            Some(last) if pattern.len() == 1 && last.pattern == pattern => last.end += count,
            _ => self.blocks.push(Block { start, end: start + count, pattern }),
        }
    }

    pub fn len(&self) -> u64 {
        self.blocks.last().map_or(0, |block| block.end)
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn blocks(&self) -> &[Block<T>] {
        &self.blocks
    }

    #[inline]
    pub fn get(&self, index: u64) -> Option<T> {
        let block = self.blocks.get(self.blocks.partition_point(|block| block.end <= index))?;
        let at = (index - block.start) as usize;
        let period = block.pattern.len();
        Some(
            block.pattern[if at < period {
                at
            } else if period == 1 {
                0
            } else {
                at % period
            }],
        )
    }

    pub fn iter(&self) -> impl Iterator<Item = T> + '_ {
        self.blocks
            .iter()
            .flat_map(|block| block.pattern.iter().copied().cycle().take(block.len() as usize))
    }

    /// The first `count` cells, with `filler` past the end.
    pub fn resized(&self, count: u64, filler: T) -> Self {
        let mut cells = Self::new();
        for block in self.blocks.iter().take_while(|block| block.start < count) {
            let kept = block.end.min(count) - block.start;
            cells.push(kept, block.pattern.iter().copied().take(kept as usize).collect());
        }
        cells.push(count - cells.len(), vec![filler]);
        cells
    }

    pub fn map<U: Copy + PartialEq>(&self, change: impl Fn(T) -> U) -> Cells<U> {
        let mut cells = Cells::new();
        for block in &self.blocks {
            cells.push(block.len(), block.pattern.iter().map(|&value| change(value)).collect());
        }
        cells
    }
}

impl<T> Block<T> {
    pub fn len(&self) -> u64 {
        self.end - self.start
    }

    pub fn is_empty(&self) -> bool {
        self.end == self.start
    }
}
