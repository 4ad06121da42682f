//! The cells in which compiled code counts. Only those of the functions that a run entered are read.

use super::plan::Plan;
use crate::Feedback;

#[derive(Default)]
pub struct Tally {
    /// The code whose plan the cells follow.
    pub(super) serial: Option<u64>,
    pub(super) cells: Vec<u32>,
    /// It has room for all the functions; the code fills the first `entered_count`.
    pub(super) entered: Vec<u32>,
    pub(super) entered_count: usize,
}

/// The gap of a test that was not made.
const NO_GAP: u32 = u32::MAX;
/// So many cells are tested for zero at once.
const CHUNK: usize = 8;

impl Tally {
    pub(super) fn new(plan: &Plan, serial: u64) -> Self {
        let mut cells = vec![0; plan.meanings.len()];
        for function in &plan.functions {
            cells[function.gaps.clone()].fill(NO_GAP);
        }
        let entered = vec![0; plan.functions.len()];
        Self { serial: Some(serial), cells, entered, entered_count: 0 }
    }

    pub(super) fn empty_into(&mut self, feedback: &mut Feedback, plan: &Plan) {
        for &function in &self.entered[..self.entered_count] {
            let function = &plan.functions[function as usize];
            let counts = self.cells[function.counts.clone()].chunks_mut(CHUNK);
            for (counts, counters) in
                counts.zip(plan.meanings[function.counts.start..].chunks(CHUNK))
            {
                if counts.iter().fold(0, |any, count| any | count) == 0 {
                    continue;
                }
                // Without a test for each cell, which the processor could not foresee.
                let mut passed = [(counters[0], 0); CHUNK];
                let mut length = 0;
                for (count, &counter) in counts.iter_mut().zip(counters) {
                    passed[length % CHUNK] = (counter, u64::from(*count));
                    length += usize::from(std::mem::take(count) != 0);
                }
                let listed = feedback.counts.len();
                feedback.counts.extend_from_slice(&passed);
                feedback.counts.truncate(listed + length);
            }
            let gaps = &mut self.cells[function.gaps.clone()];
            for (gap, &counter) in gaps.iter_mut().zip(&plan.meanings[function.gaps.start..]) {
                if *gap != NO_GAP {
                    feedback.gaps.push((counter, std::mem::replace(gap, NO_GAP)));
                }
            }
        }
        self.entered_count = 0;
    }
}
