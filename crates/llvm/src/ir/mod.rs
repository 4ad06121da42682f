//! The part of LLVM's IR that unoptimised code needs, in a simpler form: each value is one scalar, a
//! pointer has no type, and a `phi` is a variable.

mod body;
mod types;

pub use body::*;
pub use types::*;

use module::{Cause, ContainerKind, ValueType};
use std::sync::Arc;
use typed_index_collections::TiVec;

base::typed_indices!(GlobalId, PathId);

/// One file's functions and variables.
#[derive(Default)]
pub struct Unit {
    pub(crate) globals: TiVec<GlobalId, Global>,
    pub(crate) paths: TiVec<PathId, Arc<str>>,
    pub(crate) architecture: Architecture,
    /// Each function that runs before the entry, with its priority.
    pub(crate) constructors: Vec<(i128, GlobalId)>,
    pub(crate) destructors: Vec<(i128, GlobalId)>,
    /// What may change the meaning of any code.
    pub(crate) unmodelled: Option<Cause>,
}

/// The machines that differ in how variable arguments are read.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Architecture {
    X86With64Bits,
    ArmWith64Bits,
    /// Its `va_list` is one pointer.
    #[default]
    Other,
}

#[derive(Clone)]
pub struct Global {
    /// As the linker knows it.
    pub name: Arc<str>,
    pub linkage: Linkage,
    /// Where the source defines or declares it, if the debug information says.
    pub at: Option<Location>,
    pub has_section: bool,
    /// Whether it is a function with a body that is not understood.
    pub hides_code: bool,
    pub kind: GlobalKind,
}

#[derive(Clone)]
pub enum GlobalKind {
    Function(Box<Function>),
    Variable(Box<Variable>),
    Alias(GlobalId),
    Unreadable(Cause),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Internal,
    External,
    /// Each file that uses it has an equal copy, as of an inline function.
    Shared,
    /// A copy of what some library defines.
    Borrowed,
    /// Another definition may replace it. Without any, its address is null.
    Weak,
}

#[derive(Clone, Default)]
pub struct Function {
    pub parameters: Vec<Parameter>,
    pub results: Vec<Scalar>,
    pub shown_result: Option<Shown>,
    /// Those of the source, for which the IR may have more or fewer.
    pub shown_parameters: Option<Vec<Shown>>,
    /// Its type, if the first parameter points to the result.
    pub result_object: Option<Ty>,
    pub is_variadic: bool,
    pub attributes: Attributes,
    /// `Err` where some of it is not understood.
    pub body: Option<Result<Body, Cause>>,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: String,
    pub scalar: Scalar,
    pub shown: Option<Shown>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Attributes {
    pub never_returns: bool,
    pub never_throws: bool,
    /// Whether a compiler may make one call of two.
    pub is_pure: bool,
    /// Whether its processor can multiply and add in one step.
    pub may_fuse: bool,
}

#[derive(Clone)]
pub struct Variable {
    pub ty: Ty,
    pub alignment: u64,
    pub is_constant: bool,
    /// What the source calls it, and its type.
    pub source_name: Option<String>,
    pub type_name: Option<String>,
    pub initial: Option<Result<Data, Cause>>,
}

/// The first bytes of a variable, and the addresses among them. All other bytes are zero.
#[derive(Clone, Default)]
pub struct Data {
    pub bytes: Vec<u8>,
    pub addresses: Vec<(u64, Operand)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location {
    pub path: PathId,
    /// Zero for none.
    pub line: u32,
    pub column: u32,
}

/// A type of the source, as far as the lowering needs one.
#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    Number(ValueType),
    Pointer {
        to: Arc<Shown>,
        is_const: bool,
        is_reference: bool,
    },
    Void,
    Function,
    /// One of the library's, with the type of its cells.
    Container(ContainerKind, ValueType),
    /// With its size, if that is known.
    Other(Option<u64>),
}

impl Shown {
    pub fn is_signed(&self) -> Option<bool> {
        if let Self::Number(ValueType::Int(ty)) = self { Some(ty.signed) } else { None }
    }

    /// Whether a value of this type is passed as that scalar.
    pub fn fits(&self, scalar: Scalar) -> bool {
        match (self, scalar) {
            (Self::Number(ValueType::Int(ty)), Scalar::Int(bits)) => ty.bits.max(8) == bits.max(8),
            (Self::Number(ValueType::Float(own)), Scalar::Float(float)) => *own == float,
            (Self::Pointer { .. }, Scalar::Pointer) => true,
            _ => false,
        }
    }
}

impl Global {
    pub fn function(&self) -> Option<&Function> {
        if let GlobalKind::Function(function) = &self.kind { Some(function) } else { None }
    }

    pub fn variable(&self) -> Option<&Variable> {
        if let GlobalKind::Variable(variable) = &self.kind { Some(variable) } else { None }
    }

    pub fn body(&self) -> Option<&Body> {
        self.function()?.body.as_ref()?.as_ref().ok()
    }

    pub fn body_mut(&mut self) -> Option<&mut Body> {
        let GlobalKind::Function(function) = &mut self.kind else { return None };
        function.body.as_mut()?.as_mut().ok()
    }

    pub fn data(&self) -> Option<&Data> {
        self.variable()?.initial.as_ref()?.as_ref().ok()
    }

    pub fn is_defined(&self) -> bool {
        match &self.kind {
            GlobalKind::Function(function) => function.body.is_some(),
            GlobalKind::Variable(variable) => variable.initial.is_some(),
            GlobalKind::Alias(_) | GlobalKind::Unreadable(_) => true,
        }
    }

    /// The globals that its body or its first value names.
    pub fn mentioned(&self) -> impl Iterator<Item = GlobalId> {
        let of_body = self.body().into_iter().flat_map(Body::instructions);
        let of_data = self.data().into_iter().flat_map(|data| &data.addresses);
        let operands = of_body.flat_map(|it| &it.operands).chain(of_data.map(|(_, it)| it));
        let aliased = if let GlobalKind::Alias(other) = self.kind { Some(other) } else { None };
        operands.filter_map(|operand| operand.global()).chain(aliased)
    }
}
