//! The calls of `setjmp` to which a `longjmp` may come back.

use module::{Point, VarId};

/// Those of the calls under way, the innermost last.
#[derive(Default)]
pub struct Landings {
    pub(super) open: Vec<Landing>,
    made: u32,
}

impl Landings {
    pub fn clear(&mut self) {
        self.open.clear();
        self.made = 0;
    }

    /// Ends those of the calls that are deeper.
    pub fn end_below(&mut self, depth: usize) {
        while self.open.pop_if(|landing| landing.depth > depth).is_some() {}
    }

    pub(super) fn number_of(&mut self, depth: usize, resume: Point, result: VarId) -> u32 {
        let mut own = self.open.iter().rev().take_while(|landing| landing.depth == depth);
        if let Some(landing) = own.find(|landing| landing.resume == resume) {
            return landing.number;
        }
        self.made += 1;
        self.open.push(Landing { number: self.made, depth, resume, result });
        self.made
    }
}

/// Where a `longjmp` may come back to.
#[derive(Clone, Copy)]
pub struct Landing {
    /// Greater in a callee than in its caller.
    pub depth: usize,
    pub resume: Point,
    pub result: VarId,
    pub(super) number: u32,
}
