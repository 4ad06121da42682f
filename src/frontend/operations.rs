//! Pointers, the places that make objects, and the abstract operations on them.
//!
//! A pointer is an object and an offset in bytes. Object 0 is null; −1 is a pointer of unknown
//! origin; −2 is a small integer used as a pointer. Other objects are the number of their
//! allocation site, plus a multiple of [`SITE_STRIDE`] where the site allocates many.

use crate::flowgraph::{Expr, VarId};
use crate::term::IntType;

pub const SITE_STRIDE: i128 = 1 << 20;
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
    /// Whether it is a variable that no file defines, and that is declared `const`.
    pub is_foreign_constant: bool,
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
    Parameter,
    Local,
    Heap,
    Alloca,
    /// A `FILE` that the program opens. Its content is the library's.
    Stream,
    StandardStream,
}

/// What code that the entry does not call may do to the program's objects.
#[derive(Default)]
pub struct Sharing {
    /// Whether a function without a body may keep an address, and write through it later.
    pub stubs_keep_addresses: bool,
    pub handlers: Vec<Handler>,
}

/// A function that nothing calls, and that may therefore be an interrupt's.
pub struct Handler {
    pub name: String,
    /// The sites that it writes by name, or takes the address of.
    pub writes: Vec<usize>,
    /// The sites that it reads, and whose pointers it may write through.
    pub reads: Vec<usize>,
}

/// A run of bytes that is used as a whole, with no value read or written here.
#[derive(Clone, Debug)]
pub struct Touch {
    pub start: Pointer,
    pub reach: Reach,
    pub writes: bool,
    /// What touches them, for the report.
    pub what: String,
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
}

#[derive(Clone, Debug)]
pub enum MemoryOp {
    Load(Vec<VarId>, Access),
    /// The flag says that this is an initialiser, which may write what is read-only afterwards.
    Store(Access, Vec<Expr>, bool),
    /// Declares that the cells `stride` apart from this access are a field of an input array.
    Shape(Access, u64),
    Allocate {
        object: VarId,
        site: usize,
        bytes: Expr,
        zeroed: bool,
    },
    /// Gives a local object its size and a fresh content, where its declaration is passed.
    Renew {
        object: VarId,
        site: usize,
        bytes: Expr,
        zeroed: bool,
    },
    /// Lets a local object live again, where a jump enters its block.
    Revive {
        object: VarId,
        site: usize,
        bytes: u64,
    },
    /// Ends an object's life; the flag says that this is `free`.
    Release(Pointer, bool),
    /// `realloc`'s copy of a whole object.
    CopyObject {
        to: Expr,
        from: Expr,
    },
    /// The number of bytes in an object; −1 for none.
    SizeOf(VarId, Expr),
    /// The object's size is asked for, so it must not be an array of unknown length.
    Measure(Expr),
    Touch(Touch),
    /// What this pointer leads to lies within an array member of so many bytes, from `start` on.
    Window {
        object: VarId,
        start: Expr,
        bytes: u64,
    },
    /// Anything may be written to the object.
    Forget(Expr, String),
    /// Anything may be done through the pointers that the object holds.
    ForgetBeyond(Expr, String),
    /// A function without a body may write the variables that the program does not define, and
    /// the objects that it shares.
    ForgetExternals(String),
    /// The object's address may become known outside the program.
    Share(Expr),
    /// The object is about to be accessed as volatile.
    Volatile(Expr),
    /// A call through this object has missed all of these functions. It does not return.
    Miscall(Expr, Vec<usize>),
    /// The object is compared, so it must be a known one.
    Identify(Expr),
    /// The pointers are tested for equality, which those to different objects may pass by chance.
    Equate(Pointer, Pointer),
    /// The pointer is tested for null, by its object alone.
    TestNull(Pointer),
    /// Pointers into the object are ordered or subtracted, by their offsets alone.
    Order(Expr),
    /// The library is given this as a `FILE`.
    Stream(Pointer),
    /// A pointer variable's object becomes uninitialised.
    Uninitialised(VarId),
}

impl Pointer {
    pub const NULL: Pointer = Pointer { object: Expr::Const(0), offset: Expr::Const(0) };

    pub fn to(object: impl Into<Expr>) -> Self {
        Self { object: object.into(), offset: Expr::Const(0) }
    }

    pub fn plus(&self, bytes: impl Into<Expr>) -> Self {
        Self { object: self.object.clone(), offset: self.offset.clone().plus(bytes) }
    }

    pub fn parts(self) -> Vec<Expr> {
        vec![self.object, self.offset]
    }
}
