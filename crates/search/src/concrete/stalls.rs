//! Finds out whether most runs end, or have to guess, at one place.

use crate::evidence::Stall;
use module::{FUZZER_ENTRY, Span};
use run::{End, Machine, Run};
use rustc_hash::FxHashMap;

/// It looks after so many runs, and then after each so many times more.
const FIRST_LOOK: u64 = 256;
const GROWTH: u64 = 16;

#[derive(Default)]
pub struct Stalls {
    runs: u64,
    counts: FxHashMap<Stall, u64>,
    next_look: u64,
    first_cut: Option<Span>,
    is_told: bool,
}

impl Stalls {
    /// The machine's last run was this one. The answer comes at most once.
    pub fn note(&mut self, run: &Run, machine: &Machine, is_last: bool) -> Option<Stall> {
        if self.is_told {
            return None;
        }
        let stall = match (run.guess, run.end) {
            (_, End::TooLong) if machine.module.interface.entry == FUZZER_ENTRY => {
                Some(Stall::TooLong(*self.first_cut.get_or_insert_with(|| machine.users_span())))
            }
            (Some(guess), _) => Some(Stall::Guess(guess)),
            (None, End::Unmodelled(point)) => Some(Stall::Unmodelled(point, machine.users_span())),
            (None, End::Undefined(_, kind)) => Some(Stall::Undefined(machine.users_span(), kind)),
            (None, End::Halted | End::Target(_) | End::TooLong) => None,
        };
        self.runs += 1;
        if let Some(stall) = stall {
            *self.counts.entry(stall).or_default() += 1;
        }
        if self.runs < self.next_look.max(FIRST_LOOK) && !is_last {
            return None;
        }
        self.next_look = GROWTH * self.runs;
        let (&stall, _) = self.counts.iter().find(|(_, count)| 2 * **count > self.runs)?;
        self.is_told = true;
        Some(stall)
    }
}
