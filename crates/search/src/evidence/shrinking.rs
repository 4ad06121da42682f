//! Makes the texts of an input short, then printable, and then plain, as far as its run still ends as it did.
//!
//! Ever smaller pieces are left out, as in Zeller's delta debugging.

use base::Budget;
use module::Input;
use run::{Code, End, Machine, Run};
use std::ops::Range;

struct Shrinker<'m, 'a> {
    machine: &'m mut Machine<'a>,
    code: Option<&'m Code>,
    budget: Budget,
    best: Input,
    end: End,
    most_steps: u64,
    /// For all the runs that are still to come.
    steps_left: u64,
}

const STEPS: u64 = 150_000;
const COMPILED_STEPS: u64 = 20_000_000;
const STEPS_OF_A_START: u64 = 20;
/// What stands in for a byte that cannot be printed, best first.
const LETTERS: &[u8] = b"a 0";
/// A shorter text is read at a glance, whatever its letters.
const SHORTEST_TO_MAKE_PLAIN: usize = 32;
const SHORTEST_TO_CUT: usize = 1024;

pub fn shrunk(
    machine: &mut Machine,
    code: Option<&Code>,
    input: Input,
    run: &Run,
    budget: &Budget,
) -> Input {
    let mut shrinker = Shrinker {
        machine,
        code,
        budget: budget.clone(),
        best: input,
        end: run.end,
        most_steps: run.allowance(),
        steps_left: 0,
    };
    for text in 0..shrinker.best.texts.len() {
        let stages =
            [Shrinker::cut_tail, Shrinker::shorten, Shrinker::make_printable, Shrinker::make_plain];
        for stage in stages {
            shrinker.steps_left = if code.is_some() { COMPILED_STEPS } else { STEPS };
            stage(&mut shrinker, text);
        }
    }
    shrinker.best
}

fn is_printable(byte: u8) -> bool {
    byte.is_ascii_graphic() || matches!(byte, b' ' | b'\n')
}

impl Shrinker<'_, '_> {
    fn bytes(&self, text: usize) -> &[u8] {
        &self.best.texts[text].bytes
    }

    fn is_spent(&self) -> bool {
        self.steps_left == 0 || self.budget.is_spent()
    }

    fn accepts(&mut self, text: usize, change: impl FnOnce(&mut Vec<u8>)) -> bool {
        let mut trial = self.best.clone();
        change(&mut trial.texts[text].bytes);
        let run = match self.code {
            Some(code) => self.machine.run_compiled(code, &trial, self.most_steps, &self.budget),
            None => self.machine.run(&trial, self.most_steps, &self.budget),
        };
        self.steps_left =
            self.steps_left.saturating_sub(run.steps + STEPS_OF_A_START + trial.size() / 64);
        if run.end == self.end {
            self.best = trial;
        }
        run.end == self.end
    }

    /// The steps do not suffice to try each small piece of a long text, but they do for those at its end.
    fn cut_tail(&mut self, text: usize) {
        let length = self.bytes(text).len();
        if length < SHORTEST_TO_CUT {
            return;
        }
        for power in (0..=length.ilog2()).rev() {
            if let Some(kept) = self.bytes(text).len().checked_sub(1 << power)
                && !self.is_spent()
            {
                self.accepts(text, |bytes| bytes.truncate(kept));
            }
        }
    }

    fn shorten(&mut self, text: usize) {
        let mut piece = self.bytes(text).len().next_power_of_two();
        while piece > 0 {
            let (before, mut end) = (self.bytes(text).len(), self.bytes(text).len());
            while end > 0 && !self.is_spent() {
                let start = end.saturating_sub(piece);
                let is_left_out = self.accepts(text, |bytes| drop(bytes.drain(start..end)));
                // A token of a few bytes may start anywhere.
                end = if is_left_out || piece > 4 { start } else { end - 1 };
            }
            piece = match piece {
                1 if self.bytes(text).len() < before => 4,
                ..=4 => piece - 1,
                _ => piece / 2,
            };
        }
    }

    /// Puts one letter wherever the letters do not matter, so that the ones that do stand out.
    fn make_plain(&mut self, text: usize) {
        let length = self.bytes(text).len();
        if length >= SHORTEST_TO_MAKE_PLAIN {
            self.make_range_plain(text, 0..length);
        }
    }

    fn make_range_plain(&mut self, text: usize, range: Range<usize>) {
        let is_plain = self.bytes(text)[range.clone()].iter().all(|&byte| byte == LETTERS[0]);
        if is_plain || self.is_spent() {
            return;
        }
        let is_filled = self.accepts(text, |bytes| bytes[range.clone()].fill(LETTERS[0]));
        if !is_filled && range.len() > 1 {
            let middle = range.start.midpoint(range.end);
            self.make_range_plain(text, middle..range.end);
            self.make_range_plain(text, range.start..middle);
        }
    }

    fn make_printable(&mut self, text: usize) {
        self.make_range_printable(text, 0..self.bytes(text).len());
    }

    fn make_range_printable(&mut self, text: usize, range: Range<usize>) {
        if self.is_spent() || self.bytes(text)[range.clone()].iter().all(|&byte| is_printable(byte))
        {
            return;
        }
        for &letter in if range.len() == 1 { LETTERS } else { &LETTERS[..1] } {
            let replace = |bytes: &mut Vec<u8>| {
                for byte in bytes[range.clone()].iter_mut().filter(|byte| !is_printable(**byte)) {
                    *byte = letter;
                }
            };
            if self.accepts(text, replace) {
                return;
            }
        }
        if range.len() > 1 {
            let middle = range.start.midpoint(range.end);
            self.make_range_printable(text, middle..range.end);
            self.make_range_printable(text, range.start..middle);
        }
    }
}
