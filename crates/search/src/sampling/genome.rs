//! One sequence of an input as a few repeated patterns, so that one number can stand for a million
//! cells.

use base::numbers::Cells;

/// The last segment goes on for ever.
#[derive(Clone, Debug)]
pub struct Strand(pub Vec<Segment>);

#[derive(Clone, Debug)]
pub struct Segment {
    pub pattern: Vec<i128>,
    pub count: i128,
    /// Added to the pattern at each repetition.
    pub ramp: i128,
    /// Whether it takes the place of the cells that follow, so that its count moves nothing else.
    pub overlays: bool,
}

const LONGEST_RAMP: i128 = 2048;
const FOR_EVER: u64 = 1 << 32;

impl Strand {
    pub fn cells(&self) -> Cells {
        let mut cells = Cells::new();
        let mut overlaid = 0;
        let Some((last, finite)) = self.0.split_last() else { return cells };
        for segment in finite {
            let hidden = overlaid.min(segment.length());
            overlaid += if segment.overlays { segment.length() } else { 0 } - hidden;
            let pattern = if segment.ramp == 0 {
                segment.pattern.clone()
            } else {
                let steps = hidden..segment.length();
                steps.map(|step| segment.pattern[0] + step * segment.ramp).collect()
            };
            cells.push((segment.length() - hidden) as u64, pattern);
        }
        cells.push(FOR_EVER, last.pattern.clone());
        cells
    }

    /// Drops the segments that give none of the first `read` cells.
    pub fn prune(&mut self, read: i128) {
        let last = self.0.len() - 1;
        let mut start = 0;
        let mut places = 0..;
        self.0.retain(|segment| {
            let is_read = segment.count > 0 && start < read;
            start += if segment.overlays { 0 } else { segment.length() };
            places.next() == Some(last) || is_read
        });
    }

    /// Keeps at most so many cells, so that the next segment starts there.
    pub fn truncate(&mut self, mut left: i128) {
        let last = self.0.len() - 1;
        for (place, segment) in self.0.iter_mut().enumerate() {
            let width = segment.pattern.len() as i128;
            if place == last {
                segment.count = left / width;
                segment.ramp = 0;
                segment.overlays = false;
            }
            segment.count = segment.count.min(left / width);
            left -= if segment.overlays { 0 } else { segment.length() };
        }
        self.0.retain(|segment| segment.count > 0);
    }
}

impl Segment {
    fn length(&self) -> i128 {
        if self.ramp == 0 {
            self.count * self.pattern.len() as i128
        } else {
            self.count.min(LONGEST_RAMP)
        }
    }
}
