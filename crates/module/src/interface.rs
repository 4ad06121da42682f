//! How a program meets its surroundings: its inputs, and what a harness must supply.

use super::{SourceId, Span};
use crate::indices::SiteId;
use base::numbers::{Float, IntType};

/// The entry of a harness for libFuzzer.
pub const FUZZER_ENTRY: &str = "LLVMFuzzerTestOneInput";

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
    /// What a device's register gives, or which interrupt comes.
    Device,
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
    /// By the place of the parameter that has its cells. The next has their number.
    pub containers: std::collections::BTreeMap<usize, Container>,
    /// The bytes of standard input, if the program reads it.
    pub standard_input: Option<Parameter>,
    /// What the pointers within the entry's arguments lead to, an array for each member. Its
    /// elements are handed out to all the objects of that member, in the order in which a run touches them.
    pub nested: Vec<Parameter>,
    pub stubs: Vec<Stub>,
    /// The weak functions that no file defines, and whose addresses are therefore null in runs.
    pub absent: Vec<String>,
    /// For the functions of tools that C++ declares as its own, the names that the linker knows.
    pub link_names: std::collections::BTreeMap<String, String>,
    pub assumptions: Vec<String>,
    /// The program's short string literals, which an input may have to spell.
    pub words: Vec<Vec<u32>>,
    pub pointer_bytes: u64,
    /// Whether the entry cannot be called from another file.
    pub entry_is_static: bool,
    /// The size of the struct that it returns, if it returns one.
    pub returned_bytes: Option<u64>,
    /// A function that is called before the entry, with the addresses of `argc` and `argv`.
    pub initialiser: Option<String>,
}

/// One of C++'s library that the entry takes.
#[derive(Clone, Copy, Debug)]
pub struct Container {
    pub kind: ContainerKind,
    pub is_reference: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContainerKind {
    String,
    StringView,
    Span,
    Vector,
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
    /// A function that returns inputs.
    Callback {
        /// Says that the pointer is null.
        is_null: Option<SourceId>,
    },
    /// A value that no harness can pass.
    Opaque,
}

/// A pointer to its own array, whose cells are the initial content of `object`.
#[derive(Clone, Debug, Default)]
pub struct InputArray {
    pub object: i64,
    pub element_bytes: u64,
    pub fields: Vec<Field>,
    /// Counts its elements, where the program is told their number. There are none if it is negative.
    pub length: Option<SourceId>,
    pub form: ArrayForm,
    /// The pointers within an element. Only runs follow them.
    pub links: Vec<Link>,
    /// The same for all arrays whose elements are one struct or union.
    pub record: Option<usize>,
    /// Says that the pointer is null.
    pub is_null: Option<SourceId>,
    /// The other arrays that the pointer may lead into. The last that is chosen counts.
    pub sharings: Vec<Sharing>,
}

/// The choice that a pointer parameter leads into the array of another.
#[derive(Clone, Debug)]
pub struct Sharing {
    /// Says that it does.
    pub source: SourceId,
    /// The place of the other among the parameters.
    pub owner: usize,
    /// Says how far into that array, unless it can only be the start.
    pub elements: Option<SourceId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ArrayForm {
    #[default]
    Plain,
    /// It has so many elements.
    Fixed(u64),
    /// A zero follows the elements that its length counts.
    String,
    /// Its one element is passed by value.
    Value,
}

/// A pointer within an element of an input array. Its column, which follows those of the fields, says
/// whether it is null, leads to an object of its own, or leads into an earlier one.
#[derive(Clone, Debug)]
pub struct Link {
    pub label: String,
    pub offset: u64,
    /// The site of a nested array, or of the callback.
    pub site: SiteId,
    pub extent: Extent,
    pub may_be_null: bool,
    /// The offset of an earlier pointer of the same type.
    pub sibling: Option<u64>,
}

/// How many elements a link leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Unknown,
    Fixed(u64),
    /// As many as the member at this offset says.
    Counted(u64, IntType),
    /// Up to a zero.
    Terminated,
}

impl Link {
    pub const CHOICE: ValueType = ValueType::Int(IntType::unsigned(16));
    /// The choice for null.
    pub const NULL: i128 = 2;
}

impl InputArray {
    /// Whether its elements are plain bytes.
    pub fn is_text(&self) -> bool {
        let is_byte = |field: &Field| field.ty.bits().bits == 8;
        self.element_bytes == 1 && matches!(&self.fields[..], [field] if is_byte(field))
    }

    /// The place of each column, with its type.
    pub fn columns(&self) -> impl Iterator<Item = (usize, ValueType)> {
        self.fields
            .iter()
            .map(|field| field.ty)
            .chain(self.links.iter().map(|_| Link::CHOICE))
            .enumerate()
    }
}

/// One scalar of an array's element.
#[derive(Clone, Debug)]
pub struct Field {
    /// Such as `.value`; empty when the element is the scalar.
    pub label: String,
    pub offset: u64,
    pub ty: ValueType,
    /// False for a member that no code which the entry can call names.
    pub is_used: bool,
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
    /// A function of the library that gives inputs. Those of nine bits spell a text: its bytes, with
    /// 256 for a zero, and then a zero.
    Library,
    /// `scanf`, where it reads numbers alone. Each follows an input of two bits: zero, or else one at
    /// the end of standard input, and more where something else stands there.
    Scanning,
    /// What the entry is given for a pointer to a function. It returns an input.
    Callback,
    /// The same where a pointer is expected. It returns a new block of zeros, or for one, null.
    Allocator,
    /// `klee_range`: returns an input, unless its range has just one value.
    Range,
}

impl Interface {
    pub fn note_word(&mut self, word: Vec<u32>) {
        const LONGEST: usize = 32;
        const MOST: usize = 256;
        if (1..=LONGEST).contains(&word.len())
            && self.words.len() < MOST
            && !self.words.contains(&word)
        {
            self.words.push(word);
        }
    }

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
        self.arrays().filter_map(Parameter::array)
    }

    /// Those, and the nested ones.
    pub fn all_input_arrays(&self) -> impl Iterator<Item = &InputArray> {
        self.input_arrays().chain(self.nested.iter().filter_map(Parameter::array))
    }

    pub fn has_links(&self) -> bool {
        self.input_arrays().any(|array| !array.links.is_empty())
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

impl Parameter {
    pub fn array(&self) -> Option<&InputArray> {
        if let ParameterShape::Array(array) = &self.shape { Some(array) } else { None }
    }
}

impl SourceKind {
    /// Whether a search may freely choose its values.
    pub fn is_chosen(&self) -> bool {
        match self {
            Self::Parameter
            | Self::Result(_)
            | Self::Count { .. }
            | Self::Effect(_)
            | Self::Device => true,
            Self::Uninitialised | Self::Environment | Self::Unusual => false,
        }
    }

    /// Whether a harness hands out its values, in the order of the calls.
    pub fn is_call(&self) -> bool {
        matches!(self, Self::Result(_) | Self::Count { .. } | Self::Effect(_))
    }

    /// Whether a harness needs to know the order of its values among those of other sources.
    pub fn is_ordered(&self) -> bool {
        self.is_call() || *self == Self::Environment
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
