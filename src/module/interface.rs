//! How a program meets its surroundings: its inputs, and what a harness must supply.

use super::{Float, SourceId, Span};
use crate::term::IntType;

/// One place that reads input. Each time, it takes the next cell of its own array.
#[derive(Clone, Debug)]
pub struct Source {
    /// What the source calls the value.
    pub name: String,
    pub ty: ValueType,
    pub kind: SourceKind,
    pub span: Span,
    /// The name that the program gives KLEE for the object that this fills.
    pub object_name: Option<String>,
    /// For what a function writes, how many values one call takes; `None` where a loop takes them.
    pub reads_per_call: Option<u64>,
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
    /// A flowgraph's answer to [`IsUnusual`](super::Instruction::IsUnusual). Proofs cover both
    /// values, and a search takes zero.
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
    Array(InputArray),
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

/// A pointer to its own array, whose cells are the initial content of `object`.
#[derive(Clone, Debug)]
pub struct InputArray {
    pub object: i64,
    pub element_bytes: u64,
    pub fields: Vec<Field>,
    /// Counts its elements, where the program is told their number.
    pub length: Option<SourceId>,
}

/// One scalar of an array's element.
#[derive(Clone, Debug)]
pub struct Field {
    /// Such as `.value`; empty when the element is the scalar.
    pub label: String,
    pub offset: u64,
    pub ty: ValueType,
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
    pub fn note_assumption(&mut self, assumption: String) {
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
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

    /// The objects whose initial content is an input.
    pub fn input_arrays(&self) -> impl Iterator<Item = &InputArray> {
        self.arrays().filter_map(|parameter| match &parameter.shape {
            ParameterShape::Array(array) => Some(array),
            _ => None,
        })
    }

    /// The source that tells the program how long an input array is.
    pub fn length_of(&self, object: i64) -> Option<SourceId> {
        self.input_arrays().find(|array| array.object == object)?.length
    }

    /// The sources that say how long an array or a list is.
    pub fn lengths(&self) -> impl Iterator<Item = SourceId> {
        self.arrays().filter_map(|parameter| match parameter.shape {
            ParameterShape::Array(InputArray { length, .. }) => length,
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

    /// Whether a harness hands out its values, in the order of the calls.
    pub fn is_call(&self) -> bool {
        matches!(self, Self::Result(_) | Self::Count { .. } | Self::Effect(_))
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
