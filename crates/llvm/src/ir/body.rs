//! The code of a function.

use super::{Attributes, GlobalId, Location, Scalar, Shown, Ty};
use base::numbers::Float;
use module::{Arith, Cause, Compare, TargetId};
use std::sync::Arc;
use typed_index_collections::TiVec;

base::typed_indices!(BlockId, LocalId, SlotId);

#[derive(Clone, Default)]
pub struct Body {
    /// The first is the entry, to which no edge leads.
    pub blocks: TiVec<BlockId, Block>,
    /// Each is assigned once. The first are the parameters.
    pub locals: TiVec<LocalId, Local>,
    /// Variables, which no pointer leads to.
    pub slots: TiVec<SlotId, Slot>,
    pub parameter_count: usize,
}

#[derive(Clone, Default)]
pub struct Block {
    /// The last one, and only that, chooses among `next`.
    pub instructions: Vec<Instruction>,
    pub next: Vec<BlockId>,
}

#[derive(Clone)]
pub struct Local {
    pub scalar: Scalar,
    /// What it points to, where that shows.
    pub pointee: Option<Ty>,
}

#[derive(Clone)]
pub struct Slot {
    pub scalar: Scalar,
    /// `None` for one that the source does not declare.
    pub declared: Option<Arc<Declared>>,
}

/// A variable of the source.
#[derive(Debug)]
pub struct Declared {
    pub name: String,
    pub shown: Shown,
    /// Whether its block is within that of its function.
    pub is_nested: bool,
    /// Whether a copy of it, or its end, may run the user's code.
    pub has_special_members: bool,
}

#[derive(Clone)]
pub struct Instruction {
    pub op: Op,
    pub operands: Vec<Operand>,
    pub results: Vec<LocalId>,
    pub at: Location,
    /// The function whose code it is, though it may have been inlined since.
    pub owner: GlobalId,
    /// Whether the user did not write it. It then has no place, or that of the call that it has replaced.
    pub is_library: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Local(LocalId),
    /// With its bits. The value is the signed one, but that truth is one.
    Int(u8, i128),
    Float(Float, i128),
    /// So many bytes into a global.
    Address(GlobalId, i64),
    /// A number as a pointer, such as null.
    Fixed(i128),
    Undefined(Scalar),
}

#[derive(Clone, Debug)]
pub enum Op {
    Copy,
    Get(SlotId),
    Set(SlotId),
    /// The slot becomes uninitialised.
    Forget(SlotId),
    /// An operand gives the number of elements, where that is not fixed.
    Alloca(Box<Alloca>),
    /// The life of a local object begins or ends.
    Begin,
    End,
    Load(Access),
    /// The operands are the address and the value.
    Store(Access),
    /// The operands are the destination, the source and the size.
    CopyBytes {
        may_overlap: bool,
    },
    /// The operands are the destination, the byte and the size.
    FillBytes,
    /// A pointer moves by a constant, and by each further operand times its scale.
    Offset(Box<Offset>),
    /// The first address less the second.
    Distance,
    Binary(Arith, Signs),
    Compare(Compare, Signs),
    FloatBinary(Arith),
    FloatNegate,
    /// Whether one of these holds.
    FloatCompare(Orders),
    Cast(Cast),
    Select,
    /// The first operand is the callee.
    Call(Box<Call>),
    /// Takes the exception that is in flight. It gives that, and the number of the clause that catches it.
    Land(Box<Clauses>),
    /// The behaviour is undefined unless the operand holds. A sanitizer has put it there.
    Check(Sanitizer),
    Label(Arc<str>),
    Target(TargetId),
    /// No proof gets further.
    Doubt(Cause),
    /// No proof gets further, and a run guesses the results.
    Unsupported(Cause),
    Goto,
    /// To the first block if the operand holds.
    Branch(Origin),
    /// To the block in the place of the operand among these values, or else to the last.
    Switch(Arc<[i128]>, Origin),
    /// To the second block if the call before has thrown.
    Unwind,
    Resume,
    Return,
    Unreachable,
}

#[derive(Clone, Debug)]
pub struct Alloca {
    pub ty: Ty,
    pub alignment: u64,
    pub declared: Option<Arc<Declared>>,
    /// Whether it holds a value within one expression.
    pub is_temporary: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Access {
    pub alignment: u64,
    pub is_volatile: bool,
    pub is_atomic: bool,
    /// Whether only zero and one are valid.
    pub is_truth: bool,
    /// Whether it moves bytes that need not have a value, as when a struct is passed in registers.
    pub is_raw: bool,
    pub is_of_this: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Offset {
    pub bytes: i64,
    pub scales: Vec<u64>,
    /// The name of the member that it selects.
    pub member: Option<Arc<str>>,
    /// The size of the array, where one becomes a pointer to its first element.
    pub decayed: Option<u64>,
}

/// How an operation takes its operands. For a sum or a product, a signed overflow is undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signs {
    Signed,
    Unsigned,
    Either,
}

/// A set of the four ways in which two floats may compare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orders {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
    pub unordered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cast {
    /// Drops high bits, or takes the bits as another type.
    Bits,
    /// From a byte that holds a `bool`.
    Truth,
    /// Keeps the value. An integer on either side has these signs.
    Value(Signs),
}

#[derive(Clone, Debug, Default)]
pub struct Call {
    pub attributes: Attributes,
    /// Whether the last result tells that the callee has thrown.
    pub tells_throw: bool,
    /// For each argument that is passed as a copy of what it points to, its place and that type.
    pub copied: Vec<(usize, Ty)>,
    /// For each argument that has become several operands, their places and its alignment.
    pub spread: Vec<(std::ops::Range<usize>, u64)>,
    /// The places of the arguments that are references, or `this`.
    pub references: Vec<usize>,
}

/// The operands are the types that it catches, null for all; and then those that a filter lets pass.
#[derive(Clone, Debug, Default)]
pub struct Clauses {
    pub caught: usize,
    pub has_filter: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sanitizer {
    Index,
    Length,
    Shift,
    Wrap,
    Enumeration,
    /// The operand is a pointer, which must lead to an object.
    Null,
    /// The same, where a reference is used as a pointer.
    Exposed,
}

/// Whose a test is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// With its number among those of its function.
    Source(u32),
    Compiler,
}

impl Operand {
    pub const NULL: Self = Self::Fixed(0);

    pub fn truth(holds: bool) -> Self {
        Self::Int(1, holds.into())
    }

    pub fn zero(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Int(bits) => Self::Int(bits, 0),
            Scalar::Float(float) => Self::Float(float, 0),
            Scalar::Pointer => Self::NULL,
        }
    }

    pub fn local(self) -> Option<LocalId> {
        if let Self::Local(local) = self { Some(local) } else { None }
    }

    pub fn global(self) -> Option<GlobalId> {
        if let Self::Address(global, _) = self { Some(global) } else { None }
    }

    pub fn number(self) -> Option<i128> {
        if let Self::Int(_, value) = self { Some(value) } else { None }
    }
}

impl From<LocalId> for Operand {
    fn from(local: LocalId) -> Self {
        Self::Local(local)
    }
}

impl Instruction {
    /// Another instruction at its place.
    pub fn beside(&self, op: Op, operands: Vec<Operand>, results: Vec<LocalId>) -> Self {
        Self { op, operands, results, at: self.at, owner: self.owner, is_library: self.is_library }
    }

    /// The function that it calls by name.
    pub fn callee(&self) -> Option<GlobalId> {
        match (&self.op, self.operands.first()) {
            (Op::Call(_), Some(&Operand::Address(callee, 0))) => Some(callee),
            _ => None,
        }
    }

    /// Its operands, but for those that it only accesses or moves.
    pub fn passed_on(&self) -> &[Operand] {
        match (&self.op, &self.operands[..]) {
            (Op::Load(_) | Op::Offset(_) | Op::CopyBytes { .. } | Op::FillBytes, _) => &[],
            (Op::Store(_), [_, value @ ..]) => value,
            (_, operands) => operands,
        }
    }

    pub fn slot_mut(&mut self) -> Option<&mut SlotId> {
        match &mut self.op {
            Op::Get(slot) | Op::Set(slot) | Op::Forget(slot) => Some(slot),
            _ => None,
        }
    }
}

impl Block {
    /// Puts an instruction before the last.
    pub fn append(&mut self, instruction: Instruction) {
        self.instructions.insert(self.instructions.len().saturating_sub(1), instruction);
    }
}

impl Body {
    pub const ENTRY: BlockId = BlockId::new(0);

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    pub fn instructions_mut(&mut self) -> impl Iterator<Item = &mut Instruction> {
        self.blocks.iter_mut().flat_map(|block| &mut block.instructions)
    }

    /// `added` has a list for each instruction, in their order.
    pub fn insert_before_each(&mut self, added: Vec<Vec<Instruction>>) {
        let mut added = added.into_iter();
        for block in &mut self.blocks {
            for instruction in std::mem::take(&mut block.instructions) {
                block.instructions.extend(added.next().into_iter().flatten());
                block.instructions.push(instruction);
            }
        }
    }

    /// Whether some edge leads back in the order of the blocks.
    pub fn has_loop(&self) -> bool {
        self.blocks.iter_enumerated().any(|(id, block)| block.next.iter().any(|&next| next <= id))
    }

    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.instructions.len()).sum()
    }

    pub fn local(&mut self, scalar: Scalar) -> LocalId {
        self.locals.push_and_get_key(Local { scalar, pointee: None })
    }

    pub fn slot(&mut self, scalar: Scalar) -> SlotId {
        self.slots.push_and_get_key(Slot { scalar, declared: None })
    }

    pub fn scalar(&self, operand: Operand) -> Scalar {
        match operand {
            Operand::Local(local) => self.locals[local].scalar,
            Operand::Int(bits, _) => Scalar::Int(bits),
            Operand::Float(float, _) => Scalar::Float(float),
            Operand::Address(..) | Operand::Fixed(_) => Scalar::Pointer,
            Operand::Undefined(scalar) => scalar,
        }
    }

    /// For each local, the instruction that assigns it.
    pub fn definitions(&self) -> TiVec<LocalId, Option<&Instruction>> {
        let mut definitions: TiVec<_, _> = vec![None; self.locals.len()].into();
        for instruction in self.instructions() {
            for &result in &instruction.results {
                definitions[result] = Some(instruction);
            }
        }
        definitions
    }

    pub fn use_counts(&self) -> TiVec<LocalId, u32> {
        let mut counts: TiVec<_, _> = vec![0; self.locals.len()].into();
        for local in self.instructions().flat_map(|it| &it.operands).filter_map(|it| it.local()) {
            counts[local] += 1;
        }
        counts
    }
}
