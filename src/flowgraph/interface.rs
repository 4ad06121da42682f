//! How a program meets its surroundings: its inputs, and what a harness must supply.

use super::{Float, SourceId, Span, VarId};
use crate::term::IntType;

/// One place that reads input. Each time, it takes the next cell of its own array.
#[derive(Clone, Debug)]
pub struct Source {
    /// What the source calls the value.
    pub name: String,
    pub ty: ValueType,
    pub kind: SourceKind,
    pub position: VarId,
    pub span: Span,
    /// The name that the program gives KLEE for the object that this fills.
    pub object_name: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SourceKind {
    /// A parameter of the entry, or part of one.
    Parameter,
    /// The result of a function without a body, by its place among [`Interface::stubs`].
    Result(usize),
    /// How many elements of `unit` bytes such a function writes through a pointer.
    Count {
        stub: usize,
        unit: u64,
    },
    /// What it writes there, scalar by scalar with no gaps.
    Effect(usize),
    Uninitialised,
    /// Whether an allocation fails. Zero is no.
    Environment,
    /// Whether the surroundings do what they may but seldom do, and no replay can bring about.
    /// Proofs cover both values, and a search takes zero.
    Unusual,
}

/// The type of a value that crosses the interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueType {
    Int(IntType),
    Float(Float),
}

#[derive(Clone, Debug, Default)]
pub struct Interface {
    pub entry: String,
    pub parameters: Vec<Parameter>,
    /// The bytes of standard input, if the program reads it.
    pub standard_input: Option<Parameter>,
    pub stubs: Vec<Stub>,
    pub assumptions: Vec<String>,
    /// The program's short string literals, which an input may have to spell.
    pub words: Vec<Vec<u32>>,
    pub pointer_bytes: u64,
    /// Whether the entry cannot be called from another file.
    pub entry_is_static: bool,
    /// A function that is called before the entry, with the addresses of `argc` and `argv`.
    pub initialiser: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub shape: ParameterShape,
}

#[derive(Clone, Debug)]
pub enum ParameterShape {
    Scalar(SourceId),
    /// A pointer to its own array, whose cells are the initial content of `object`.
    /// `length` counts its elements, where the program is told their number.
    Array {
        object: i64,
        element_bytes: u64,
        fields: Vec<Field>,
        length: Option<SourceId>,
    },
    /// A pointer to a list of `length` nodes, linked by the pointer at offset `link`.
    List {
        length: SourceId,
        node_bytes: u64,
        link: u64,
        fields: Vec<(u64, SourceId)>,
    },
    /// `argv`: the program's name, and then one array of bytes for each argument.
    Arguments {
        count: SourceId,
        words: Vec<Parameter>,
    },
    /// A value that no harness can pass.
    Opaque,
}

/// One scalar of an array's element.
#[derive(Clone, Debug)]
pub struct Field {
    /// Such as `.value`; empty when the element is the scalar.
    pub label: String,
    pub offset: u64,
    pub ty: ValueType,
    pub array: VarId,
}

/// A function that the program uses and does not define.
#[derive(Clone, Debug)]
pub struct Stub {
    pub name: String,
    pub result: Option<ValueType>,
    /// It differs where a nondet function's name promises another type.
    pub declared_result: Option<ValueType>,
    /// `None` stands for a pointer.
    pub parameters: Vec<Option<ValueType>>,
    pub behaviour: StubBehaviour,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StubBehaviour {
    /// Returns an input, after it has written inputs through the parameters at these places.
    Input { writes: Vec<usize> },
    /// `klee_make_symbolic`: fills as many bytes as it is told to.
    Symbolic,
    /// Ends the execution unless its argument holds.
    Assume,
    /// Fails unless its argument holds.
    Assert,
    /// Reports that a target was reached.
    Error,
    /// Ends the execution quietly.
    Exit,
    /// A hint to another tool.
    Nothing,
    /// Returns its argument.
    Identity,
    /// `klee_range`: returns an input, unless its range has just one value.
    Range,
}

impl Interface {
    /// Replaces the fields of each input array, given its object.
    pub fn bind_fields(&mut self, bind: impl Fn(i64, &[Field]) -> Vec<Field>) {
        let mut pending: Vec<_> =
            self.parameters.iter_mut().chain(&mut self.standard_input).collect();
        while let Some(parameter) = pending.pop() {
            match &mut parameter.shape {
                ParameterShape::Array { object, fields, .. } => *fields = bind(*object, fields),
                ParameterShape::Arguments { words, .. } => pending.extend(words),
                _ => {}
            }
        }
    }
    /// The parameters, with the words of `argv` in its place, and standard input.
    pub fn arrays(&self) -> impl Iterator<Item = &Parameter> {
        let words = |parameter| match parameter {
            &Parameter { shape: ParameterShape::Arguments { ref words, .. }, .. } => &words[..],
            _ => std::slice::from_ref(parameter),
        };
        self.parameters.iter().chain(&self.standard_input).flat_map(words)
    }

    /// The objects whose initial content is an input, with their fields.
    pub fn input_arrays(&self) -> impl Iterator<Item = (i64, &[Field])> {
        self.arrays().filter_map(|parameter| match &parameter.shape {
            ParameterShape::Array { object, fields, .. } => Some((*object, &fields[..])),
            _ => None,
        })
    }

    /// The sources that say how long an array or a list is.
    pub fn lengths(&self) -> impl Iterator<Item = SourceId> {
        self.arrays().filter_map(|parameter| match parameter.shape {
            ParameterShape::Array { length, .. } => length,
            ParameterShape::List { length, .. } => Some(length),
            _ => None,
        })
    }
}

impl SourceKind {
    /// Whether a search may freely choose its values.
    pub fn is_chosen(&self) -> bool {
        match self {
            Self::Parameter | Self::Result(_) | Self::Count { .. } | Self::Effect(_) => true,
            Self::Uninitialised | Self::Environment | Self::Unusual => false,
        }
    }
}

impl ValueType {
    /// The integer type of the value's bits.
    pub fn bits(self) -> IntType {
        match self {
            Self::Int(ty) => ty,
            Self::Float(float) => float.bits(),
        }
    }

    pub fn bytes(self) -> u64 {
        u64::from(self.bits().bits).div_ceil(8)
    }
}
