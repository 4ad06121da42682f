//! What a node of the module does.

use super::{
    Expr, FunctionId, Layout, MemoryOp, Pointer, SourceId, TableId, TargetId, Undefined, VarId,
};
use crate::cause::Cause;
use crate::memory::Effect;
use crate::operands::Operands;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Instruction {
    Skip,
    /// Does nothing, and stays: it marks where the source starts a loop.
    Start,
    /// Passing here reaches the target.
    Target(TargetId),
    Assign(VarId, Expr),
    /// Reads the next value of a source.
    Input(VarId, SourceId),
    /// Tells whether the surroundings do what they may but seldom do, and no replay can bring
    /// about. The answer is the same throughout an execution, and in a run it is no.
    IsUnusual(VarId),
    /// One in a run, and zero in a proof. The test of it follows at once. The code for proofs must
    /// allow for all that the code for runs does.
    IsRun {
        to: VarId,
    },
    /// The behaviour is undefined, and the execution ends, unless the condition holds.
    Require(Expr, Undefined),
    /// The variables take arbitrary values, and a run cannot go on. One that is not `essential` is
    /// dropped when nothing reads them.
    Unmodelled {
        writes: Vec<VarId>,
        what: Cause,
        essential: bool,
    },
    Call(FunctionId, Box<Call>),
    /// Calls the function of the table that the object is, if it is one, and says whether it was.
    CallThrough {
        object: Expr,
        table: TableId,
        call: Box<Call>,
        was_found: VarId,
    },
    Foreign(Box<Foreign>),
    Memory(Box<MemoryOp>),
    Copy(Box<Copying>),
    Fill(Box<Filling>),
    /// Two runs of bytes must not overlap, unless the second is empty.
    Apart(Box<[(Pointer, Expr); 2]>),
    /// Finds the object at an address. `origin` is the pointer that the number was computed from.
    PointerTo {
        to: [VarId; 2],
        number: Expr,
        origin: Option<Box<Pointer>>,
    },
    /// `setjmp`, into a buffer of so many bytes.
    SetJump {
        result: VarId,
        buffer: Box<Pointer>,
        bytes: u64,
    },
    /// `longjmp`. It does not come to the next node.
    LongJump {
        buffer: Box<Pointer>,
        value: Expr,
    },
}

#[derive(Clone, Debug)]
pub struct Call {
    pub arguments: Vec<Expr>,
    pub results: Vec<VarId>,
}

/// A call of code that is not there to see. It may use, free and call all that it can get at.
#[derive(Clone, Debug)]
pub struct Foreign {
    pub what: Cause,
    /// Whether it is a function of the library, and not assembly or what a pointer leads to.
    pub is_library: bool,
    /// The objects that it is given.
    pub objects: Vec<Expr>,
    pub results: Vec<VarId>,
    /// Where undefined behaviour is checked, the target that stands for any within it.
    pub target: Option<TargetId>,
}

/// `memcpy`, `memmove`, or the assignment of a struct.
#[derive(Clone, Debug)]
pub struct Copying {
    pub to: Pointer,
    pub from: Pointer,
    pub bytes: Expr,
    /// What the source shows the bytes to be an array of.
    pub element: Arc<Layout>,
    pub overlap: Overlap,
    /// Whether this is an initialiser, which may write what is read-only afterwards.
    pub initialises: bool,
}

/// What becomes of a copy between runs of bytes that overlap, and do not coincide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    Allowed,
    Undefined,
    /// It is undefined, but does no harm natively, and is not asked about.
    Ignored,
}

/// `memset`.
#[derive(Clone, Debug)]
pub struct Filling {
    pub to: Pointer,
    pub byte: Expr,
    pub bytes: Expr,
    pub element: Arc<Layout>,
}

/// The operands of an instruction, by shared or by mutable reference.
macro_rules! operands_of {
    ($instruction:expr, $operands:ident, $($borrow:tt)+) => {{
        let (mut read, mut written) = (Vec::new(), Vec::new());
        let mut pointers = Vec::new();
        match $instruction {
            Instruction::Skip | Instruction::Start | Instruction::Target(_) => {}
            Instruction::Assign(to, value) => {
                read.push(value);
                written.push(to);
            }
            Instruction::Input(to, _) | Instruction::IsUnusual(to) | Instruction::IsRun { to, .. } => written.push(to),
            Instruction::Require(condition, _) => read.push(condition),
            Instruction::Unmodelled { writes, .. } => written.extend(writes),
            Instruction::Call(_, call) => {
                read.extend($($borrow)+ call.arguments);
                written.extend($($borrow)+ call.results);
            }
            Instruction::CallThrough { object, call, was_found, .. } => {
                read.push(object);
                read.extend($($borrow)+ call.arguments);
                written.push(was_found);
                written.extend($($borrow)+ call.results);
            }
            Instruction::Foreign(call) => {
                read.extend($($borrow)+ call.objects);
                written.extend($($borrow)+ call.results);
            }
            Instruction::Memory(operation) => return operation.$operands(),
            Instruction::Copy(copy) => {
                pointers.extend([$($borrow)+ copy.to, $($borrow)+ copy.from]);
                read.push($($borrow)+ copy.bytes);
            }
            Instruction::Fill(fill) => {
                pointers.push($($borrow)+ fill.to);
                read.extend([$($borrow)+ fill.byte, $($borrow)+ fill.bytes]);
            }
            Instruction::Apart(runs) => {
                for (start, bytes) in $($borrow)+ **runs {
                    pointers.push(start);
                    read.push(bytes);
                }
            }
            Instruction::PointerTo { to, number, origin } => {
                read.push(number);
                if let Some(origin) = origin {
                    pointers.push($($borrow)+ **origin);
                }
                written.extend(to);
            }
            Instruction::SetJump { result, buffer, .. } => {
                pointers.push($($borrow)+ **buffer);
                written.push(result);
            }
            Instruction::LongJump { buffer, value } => {
                pointers.push($($borrow)+ **buffer);
                read.push(value);
            }
        }
        for Pointer { object, offset } in pointers {
            read.extend([object, offset]);
        }
        Operands { read, written, updated: Vec::new() }
    }};
}

impl Instruction {
    pub fn operands(&self) -> Operands<&Expr, &VarId> {
        operands_of!(self, operands, &)
    }

    pub fn operands_mut(&mut self) -> Operands<&mut Expr, &mut VarId> {
        operands_of!(self, operands_mut, &mut)
    }

    /// Whether it may lead to any function whose address is taken, or to a `setjmp`.
    pub fn may_call_unseen(&self) -> bool {
        match self {
            Self::Memory(operation) => matches!(
                **operation,
                MemoryOp::Effect(Effect::UseBeyond | Effect::UseShared | Effect::WriteLibrary, ..)
                    | MemoryOp::Volatile(_)
            ),
            _ => {
                matches!(self, Self::CallThrough { .. } | Self::Foreign(_) | Self::LongJump { .. })
            }
        }
    }

    /// The kinds of undefined behaviour that it may meet, beside those of its expressions.
    pub fn hazards(&self) -> Vec<Undefined> {
        use Undefined::{Bounds, Null, ReadOnly};
        match self {
            Self::Memory(operation) => operation.hazards(),
            Self::Copy(copy) if copy.overlap == Overlap::Undefined => {
                vec![Null, Bounds, ReadOnly, Undefined::Overlap]
            }
            Self::Copy(_) | Self::Fill(_) | Self::SetJump { .. } => vec![Null, Bounds, ReadOnly],
            Self::Apart(_) => vec![Undefined::Overlap],
            Self::LongJump { .. } => vec![Null, Bounds, Undefined::Other],
            Self::Require(_, kind) => vec![*kind],
            Self::Skip
            | Self::Start
            | Self::Target(_)
            | Self::Assign(..)
            | Self::Input(..)
            | Self::IsUnusual(_)
            | Self::IsRun { .. }
            | Self::Unmodelled { .. }
            | Self::Call(..)
            | Self::CallThrough { .. }
            | Self::Foreign(_)
            | Self::PointerTo { .. } => Vec::new(),
        }
    }
}
