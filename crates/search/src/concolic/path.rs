//! A trace's tests, found by the values of the input that they read.

use module::Input;
use run::{Operation, Test, Trace, ValueId};
use rustc_hash::FxHashMap;

/// New numbers for some leaves.
pub type Changes = Vec<(ValueId, i128)>;

pub struct Path<'t> {
    pub trace: &'t Trace,
    /// For each leaf, the places of the first tests that read it.
    readers: FxHashMap<ValueId, Vec<usize>>,
}

/// A length is read by each lap, and the first few say all that matters of it.
const MOST_READERS: usize = 48;

impl<'t> Path<'t> {
    pub fn new(trace: &'t Trace) -> Self {
        let mut readers = FxHashMap::<_, Vec<_>>::default();
        for (place, test) in trace.tests.iter().enumerate() {
            for leaf in trace.leaves(test.condition) {
                let places = readers.entry(leaf).or_default();
                if places.len() < MOST_READERS {
                    places.push(place);
                }
            }
        }
        Self { trace, readers }
    }

    /// The tests before one that read any of the leaves, in order.
    pub fn earlier(&self, place: usize, leaves: &[ValueId]) -> Vec<&'t Test> {
        let readers = leaves.iter().filter_map(|leaf| self.readers.get(leaf)).flatten();
        let mut places: Vec<_> = readers.copied().filter(|&reader| reader < place).collect();
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|place| &self.trace.tests[place]).collect()
    }
}

/// Whether the test goes as it did.
pub fn stays(trace: &Trace, test: &Test, changes: &[(ValueId, i128)]) -> bool {
    trace.evaluate(test.condition, changes).is_some_and(|value| (value != 0) == test.holds)
}

/// Whether it goes the other way.
pub fn turns(trace: &Trace, test: &Test, changes: &[(ValueId, i128)]) -> bool {
    trace.evaluate(test.condition, changes).is_some_and(|value| (value != 0) != test.holds)
}

/// The two sides of the comparison that a condition is, or is a test of.
pub fn operands(trace: &Trace, condition: ValueId) -> Option<[ValueId; 2]> {
    match trace.operation(condition) {
        Operation::Cast(_, operand) => operands(trace, operand),
        Operation::Compare(_, _, [a, b]) if trace.has_leaves(b) => Some([a, b]),
        Operation::Compare(_, _, [a, b]) => operands(trace, a).or(Some([a, b])),
        _ => None,
    }
}

pub fn changed(input: &Input, trace: &Trace, changes: &[(ValueId, i128)]) -> Input {
    let mut input = input.clone();
    for &(id, value) in changes {
        if let Some(leaf) = trace.leaf(id).filter(|_| trace.number(id) != value) {
            leaf.sequence.put(&mut input, leaf.index, value);
        }
    }
    input
}
