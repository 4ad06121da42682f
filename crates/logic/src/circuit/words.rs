//! The table of words. Equal words are one entry, and each comes after its operands.

use super::Bounds;
use super::op::Op;
use base::numbers::{Int, IntType, small};
use base::{Work, burn};
use rustc_hash::{FxHashMap, FxHashSet};
use tinyvec::ArrayVec;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(u32);

type Operands = ArrayVec<[Word; 3]>;

struct Node {
    op: Op,
    operands: Operands,
    bounds: Bounds,
}

pub struct Words {
    nodes: Vec<Node>,
    known: FxHashMap<(Op, Operands), Word>,
    constants: FxHashMap<Int, Word>,
}

impl Word {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const ZERO: Self = Self::FALSE;
    pub const ONE: Self = Self::TRUE;

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Default for Words {
    fn default() -> Self {
        let mut words = Self {
            nodes: Vec::new(),
            known: FxHashMap::default(),
            constants: FxHashMap::default(),
        };
        words.constant(0);
        words.constant(1);
        words
    }
}

impl Words {
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn op(&self, word: Word) -> Op {
        self.nodes[word.index()].op
    }

    pub fn operands(&self, word: Word) -> &[Word] {
        &self.nodes[word.index()].operands
    }

    pub fn bounds(&self, word: Word) -> &Bounds {
        &self.nodes[word.index()].bounds
    }

    pub fn as_constant(&self, word: Word) -> Option<&Int> {
        (self.op(word) == Op::Constant).then(|| &self.bounds(word).low)
    }

    pub fn as_small(&self, word: Word) -> Option<i128> {
        small(self.as_constant(word)?)
    }

    pub fn constant(&mut self, value: impl Into<Int>) -> Word {
        let value = value.into();
        if let Some(&known) = self.constants.get(&value) {
            return known;
        }
        let word = self.push(Op::Constant, Operands::new(), Bounds::exactly(value.clone()));
        self.constants.insert(value, word);
        word
    }

    pub fn free(&mut self, ty: IntType) -> Word {
        self.push(Op::Free, Operands::new(), Bounds::of_type(ty))
    }

    /// The words that `roots` depend on, and they themselves, each after its operands.
    pub fn cone(&self, roots: &[Word]) -> Vec<Word> {
        self.cone_beyond(roots, |_| false)
    }

    /// As [`Self::cone`], without those that `is_known` accepts and what only they depend on.
    pub(super) fn cone_beyond(&self, roots: &[Word], is_known: impl Fn(Word) -> bool) -> Vec<Word> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(word) = pending.pop() {
            if !is_known(word) && seen.insert(word) {
                pending.extend(self.operands(word));
            }
        }
        let mut cone: Vec<_> = seen.into_iter().collect();
        cone.sort_unstable();
        cone
    }

    /// The operation as it stands, or the constant that its bounds leave.
    pub(super) fn intern(&mut self, op: Op, operands: &[Word]) -> Word {
        burn(Work::Word, 1);
        let key = (op, operands.iter().copied().collect());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let of = |place: usize| self.bounds(operands[place.min(operands.len() - 1)]);
        let bounds = Bounds::of(op, &[of(0), of(1), of(2)][..operands.len()]);
        let word = match (bounds.single(), op) {
            (Some(value), _) => return self.constant(value.clone()),
            (None, Op::Float(float)) if !super::exact::is_exact(float) => self.free(float.result()),
            (None, _) => self.push(op, key.1, bounds),
        };
        self.known.insert(key, word);
        word
    }

    fn push(&mut self, op: Op, operands: Operands, bounds: Bounds) -> Word {
        self.nodes.push(Node { op, operands, bounds });
        Word(self.nodes.len() as u32 - 1)
    }
}
