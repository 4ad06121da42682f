//! Pointers, the places that make objects, and the abstract operations on them.
//!
//! A pointer is an object and an offset in bytes. Object 0 is null; −1 is a pointer of unknown
//! origin; −2 is a small integer used as a pointer. For those three the offset is the address. An
//! object of static duration, a function and an input array are the number of their site.

use super::{Expr, FunctionId, Image, TargetId, Undefined, VarId};
use crate::cause::Cause;
use crate::indices::SiteId;
use crate::operands::Operands;
use base::numbers::IntType;

/// No object has more bytes, which keeps every offset within its type.
pub const LARGEST_OBJECT: i128 = 1 << 61;
/// No object lies within so many bytes of address zero, on either side.
pub const FIRST_PAGE: i128 = 4096;
pub const WILD: i128 = -1;
pub const SENTINEL: i128 = -2;

/// The type that tells a pointer's object from other variables.
pub const OBJECT: IntType = IntType::signed(62);
/// The type that tells a pointer's offset from other variables.
pub const OFFSET: IntType = IntType::signed(64);

#[derive(Clone, Debug)]
pub struct Pointer {
    pub object: Expr,
    pub offset: Expr,
}

/// A place in the program that makes objects.
#[derive(Clone, Debug, Default)]
pub struct Site {
    pub name: String,
    pub kind: SiteKind,
    /// The size of its elements, where it is an array.
    pub element_bytes: Option<u64>,
    /// For a parameter's array of unknown length, how many bytes it is taken to have at least.
    pub certain_bytes: Option<u64>,
    /// Whether its objects have no bytes, and so may share their addresses.
    pub is_empty: bool,
    /// Whether the entry is only lent it, and so may not free it.
    pub is_borrowed: bool,
    /// Whether it may not be written, though it has no fixed content: a `const` variable that no file
    /// defines; and where that is checked, a `const` local or libFuzzer's data.
    pub is_declared_constant: bool,
    /// What makes its objects, where they are blocks of the heap.
    pub allocator: Option<Allocator>,
    /// Whether it is a variable of the library's models.
    pub is_library: bool,
    /// What its type asks of its address.
    pub alignment: u64,
    /// What an object of static duration holds at the start.
    pub image: Option<Image>,
    /// The body of a function.
    pub function: Option<FunctionId>,
    /// The target that a call of this function through a pointer reaches.
    pub call_target: Option<TargetId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SiteKind {
    #[default]
    Global,
    /// Declared and never defined, so its content is unknown.
    External,
    /// A string literal, or a `const` variable of static duration.
    ReadOnly,
    Function,
    /// The labels of one function, each at an offset of its own.
    Labels,
    Parameter,
    Local,
    Heap,
    Alloca,
    /// What the library allocates for itself.
    Library,
    /// All fixed addresses. An offset in it is the address itself.
    Device,
    /// A `FILE` that the program opens. Its content is the library's.
    Stream,
    StandardStream,
}

/// Each has its own way to free a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allocator {
    Malloc,
    New,
    NewArray,
    AlignedNew,
    AlignedNewArray,
}

/// A function that nothing calls, and that may therefore be an interrupt's.
#[derive(Clone)]
pub struct Handler {
    pub name: String,
    /// The sites that it writes by name, or takes the address of.
    pub writes: Vec<SiteId>,
    /// The sites that it reads, and whose pointers it may write through.
    pub reads: Vec<SiteId>,
}

/// A run of bytes that is used as a whole, with no value read or written here.
#[derive(Clone, Debug)]
pub struct Touch {
    pub start: Pointer,
    pub reach: Reach,
    pub writes: bool,
    /// What touches them, for the report.
    pub what: Cause,
}

#[derive(Clone, Debug)]
pub enum Reach {
    Exactly(Expr),
    AtMost(Expr),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Int(IntType),
    Pointer,
}

#[derive(Clone, Debug)]
pub struct Access {
    pub pointer: Pointer,
    pub cell: Cell,
    /// The members on the way, such as `.next`.
    pub label: String,
    pub within: Option<ArrayMember>,
    /// Whether it is part of an atomic operation, which nothing interrupts.
    pub is_atomic: bool,
}

/// An array member of a struct, which an access has been required to stay within.
#[derive(Clone, Debug)]
pub struct ArrayMember {
    pub start: Expr,
    pub bytes: u64,
}

#[derive(Clone, Debug)]
pub enum MemoryOp {
    Load(Vec<VarId>, Access),
    Store {
        access: Access,
        parts: Vec<Expr>,
        /// An initialiser may write what is read-only afterwards.
        initialises: bool,
    },
    /// Declares that the cells `stride` apart from this access are a field of an input array.
    Shape(Access, u64),
    Allocate {
        object: VarId,
        site: SiteId,
        bytes: Expr,
        zeroed: bool,
    },
    /// Gives a local object its size and a fresh content, where its declaration is passed.
    Renew {
        object: VarId,
        site: SiteId,
        bytes: Expr,
        zeroed: bool,
    },
    /// Lets a local object live again, where a jump enters its block.
    Revive {
        object: VarId,
        site: SiteId,
        bytes: u64,
    },
    /// Ends an object's life.
    Release {
        pointer: Pointer,
        is_free: bool,
    },
    /// `realloc`'s copy of a whole object into a new one, after which the old is freed.
    Move {
        to: Expr,
        from: Pointer,
    },
    /// The number of bytes in an object; −1 for none.
    SizeOf(VarId, Expr),
    /// The object's size is asked for, so it must not be an array of unknown length.
    Measure(Expr),
    Touch(Touch),
    /// What this pointer leads to lies within an array member of so many bytes, from `start` on.
    Window {
        pointer: [VarId; 2],
        start: Expr,
        bytes: u64,
    },
    /// What code that the module does not show may do to an object, and why.
    Effect(Effect, Expr, Cause),
    /// The object is about to be accessed as volatile.
    Volatile(Expr),
    /// A call through this object has missed these functions, and those of the table. It goes on
    /// only if the object is another function.
    Miscall(Expr, Vec<SiteId>, Option<super::TableId>),
    /// The object is compared, so it must be a known one.
    Identify(Expr),
    /// Whether the pointers are equal, as those to different objects may be by chance.
    Equate(VarId, Pointer, Pointer),
    /// The pointer is tested for null, by its object alone.
    TestNull(Pointer),
    /// The first address less the second.
    Distance(VarId, Pointer, Pointer),
    /// The address as a number.
    AddressOf(VarId, Pointer),
    /// The library is given this as a `FILE`.
    Stream(Pointer),
    /// A pointer variable's object becomes uninitialised.
    Uninitialised(VarId),
    /// Whether so many bytes have all been written. It is so where they cannot be read.
    IsWritten(VarId, Pointer, u64),
    /// Whether the address is a multiple of this.
    IsAligned(VarId, Pointer, u64),
    /// Whether the object is a block of another allocator than this.
    IsMismatched(VarId, Expr, Allocator),
    /// Whether some block of this site lives, and counts as lost.
    IsLost(VarId, SiteId, Loss),
    /// In a flowgraph: the pointer, which is a number so far, may lie in an object whose address is known.
    Locate([VarId; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Anything may be written to the object.
    Write,
    /// Anything may be done through the pointers that the object holds.
    UseBeyond,
    /// A function without a body may write the variables that the program does not define, and
    /// the objects that it shares. Unless `stubs` is assumed, it may also free those. The object is null.
    UseShared,
    /// The library may write its own memory, such as what `gmtime` returns. The object is null.
    WriteLibrary,
    /// The object's address may become known outside the program.
    Share,
    /// The library may make pointers of the object's address, and of those that it holds.
    Reveal,
}

/// Which blocks count as lost at the end of an execution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// Those to which no chain of pointers leads.
    Untracked,
    Unfreed,
}

/// The operands of an operation, by shared or by mutable reference.
macro_rules! operands_of {
    ($operation:expr) => {{
        let (mut read, mut written, mut updated) = (Vec::new(), Vec::new(), Vec::new());
        let mut pointers = Vec::new();
        let mut accessed = None;
        match $operation {
            MemoryOp::Load(to, access) => {
                written.extend(to);
                accessed = Some(access);
            }
            MemoryOp::Store { access, parts, .. } => {
                read.extend(parts);
                accessed = Some(access);
            }
            MemoryOp::Shape(access, _) => accessed = Some(access),
            MemoryOp::Allocate { object, bytes, .. } => {
                read.push(bytes);
                written.push(object);
            }
            MemoryOp::Renew { object, bytes, .. } => {
                read.push(bytes);
                updated.push(object);
            }
            MemoryOp::Revive { object, .. } => updated.push(object),
            MemoryOp::Release { pointer, .. }
            | MemoryOp::TestNull(pointer)
            | MemoryOp::Stream(pointer) => {
                pointers.push(pointer);
            }
            MemoryOp::Move { to, from } => {
                read.push(to);
                pointers.push(from);
            }
            MemoryOp::SizeOf(to, object) | MemoryOp::IsMismatched(to, object, _) => {
                read.push(object);
                written.push(to);
            }
            MemoryOp::Touch(Touch { start, reach, .. }) => {
                pointers.push(start);
                if let Reach::Exactly(bytes) | Reach::AtMost(bytes) = reach {
                    read.push(bytes);
                }
            }
            MemoryOp::Window { pointer, start, .. } => {
                read.push(start);
                updated.extend(pointer);
            }
            MemoryOp::Measure(object)
            | MemoryOp::Effect(_, object, _)
            | MemoryOp::Volatile(object)
            | MemoryOp::Miscall(object, ..)
            | MemoryOp::Identify(object) => read.push(object),

            MemoryOp::Equate(to, a, b) | MemoryOp::Distance(to, a, b) => {
                pointers.extend([a, b]);
                written.push(to);
            }
            MemoryOp::IsLost(to, ..) => written.push(to),
            MemoryOp::Locate(pointer) => updated.extend(pointer),
            MemoryOp::AddressOf(to, pointer)
            | MemoryOp::IsWritten(to, pointer, _)
            | MemoryOp::IsAligned(to, pointer, _) => {
                pointers.push(pointer);
                written.push(to);
            }
            MemoryOp::Uninitialised(object) => written.push(object),
        }
        if let Some(Access { pointer, within, .. }) = accessed {
            pointers.push(pointer);
            if let Some(ArrayMember { start, .. }) = within {
                read.push(start);
            }
        }
        for Pointer { object, offset } in pointers {
            read.extend([object, offset]);
        }
        Operands { read, written, updated }
    }};
}

impl MemoryOp {
    pub fn operands(&self) -> Operands<&Expr, &VarId> {
        operands_of!(self)
    }

    pub fn operands_mut(&mut self) -> Operands<&mut Expr, &mut VarId> {
        operands_of!(self)
    }

    /// Whether it only tells proofs something, so that a run does nothing for it.
    pub fn is_for_proofs(&self) -> bool {
        match self {
            Self::Effect(effect, ..) => *effect != Effect::Write,
            _ => matches!(self, Self::Shape(..) | Self::Window { .. } | Self::Volatile(_)),
        }
    }

    /// The kinds of undefined behaviour that it may meet.
    pub fn hazards(&self) -> Vec<Undefined> {
        let of_access = |pointer: &Pointer, modifies: bool| {
            let mut kinds = Vec::new();
            if pointer.object.constant().is_none_or(|object| object == 0) {
                kinds.push(Undefined::Null);
            }
            kinds.push(Undefined::Bounds);
            if modifies {
                kinds.push(Undefined::ReadOnly);
            }
            kinds
        };
        match self {
            Self::Load(_, access) => of_access(&access.pointer, false),
            Self::Store { access, initialises, .. } => of_access(&access.pointer, !initialises),
            Self::Touch(touch) => of_access(&touch.start, touch.writes),
            Self::Release { is_free: true, .. } | Self::Move { .. } | Self::Stream(_) => {
                vec![Undefined::Bounds]
            }
            Self::Miscall(..) => vec![Undefined::Call],
            Self::Release { is_free: false, .. }
            | Self::Shape(..)
            | Self::Allocate { .. }
            | Self::Renew { .. }
            | Self::Revive { .. }
            | Self::SizeOf(..)
            | Self::Measure(_)
            | Self::Window { .. }
            | Self::Effect(..)
            | Self::Volatile(_)
            | Self::Identify(_)
            | Self::Equate(..)
            | Self::TestNull(_)
            | Self::Distance(..)
            | Self::AddressOf(..)
            | Self::IsWritten(..)
            | Self::IsAligned(..)
            | Self::IsMismatched(..)
            | Self::IsLost(..)
            | Self::Locate(_)
            | Self::Uninitialised(_) => Vec::new(),
        }
    }
}

impl Reach {
    pub fn most_bytes(&self) -> Expr {
        match self {
            Self::Exactly(bytes) | Self::AtMost(bytes) => bytes.clone(),
            Self::Unknown => Expr::Const(1 << 62),
        }
    }
}

impl Cell {
    #[inline]
    pub fn bytes(self, pointer_bytes: u64) -> u64 {
        match self {
            Self::Int(ty) => u64::from(ty.bits.div_ceil(8)),
            Self::Pointer => pointer_bytes,
        }
    }
}

impl Site {
    pub fn is_constant(&self) -> bool {
        self.kind == SiteKind::ReadOnly || self.is_declared_constant
    }

    /// Whether they are constant arrays of the same bytes, of which a linker may keep one.
    pub fn may_be_merged_with(&self, other: &Self) -> bool {
        let is_literal =
            |site: &Self| site.kind == SiteKind::ReadOnly && site.element_bytes.is_some();
        let (Some(ours), Some(theirs)) = (&self.image, &other.image) else { return false };
        is_literal(self)
            && is_literal(other)
            && (ours.size, &ours.bytes) == (theirs.size, &theirs.bytes)
    }

    pub fn is_mismatched(&self, allocator: Allocator) -> bool {
        self.allocator.is_some_and(|own| own != allocator)
    }

    /// Whether `free` may be given its objects.
    pub fn may_be_freed(&self) -> bool {
        !self.is_borrowed && matches!(self.kind, SiteKind::Heap | SiteKind::Parameter)
    }
}

impl Access {
    pub fn plain(pointer: Pointer, cell: Cell) -> Self {
        Self { pointer, cell, label: String::new(), within: None, is_atomic: false }
    }
}

impl Pointer {
    pub const NULL: Pointer = Pointer { object: Expr::Const(0), offset: Expr::Const(0) };

    pub fn to(object: impl Into<Expr>) -> Self {
        Self { object: object.into(), offset: Expr::Const(0) }
    }

    /// The object part of the pointer with this address, where no object lies there.
    pub fn object_of_number(address: i128) -> i128 {
        match address {
            0 => 0,
            _ if address.abs() < FIRST_PAGE => SENTINEL,
            _ => WILD,
        }
    }

    pub fn held_in([object, offset]: [VarId; 2]) -> Self {
        Self { object: object.into(), offset: offset.into() }
    }

    pub fn plus(&self, bytes: impl Into<Expr>) -> Self {
        Self { object: self.object.clone(), offset: self.offset.clone().plus(bytes) }
    }

    pub fn parts(self) -> Vec<Expr> {
        vec![self.object, self.offset]
    }
}
