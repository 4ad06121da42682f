//! Why a step is not modelled: in words for the report, and as a construct where a remedy is known.

use base::names::readable;
use std::fmt;
use std::sync::Arc;

/// It is cheap to copy.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cause(Arc<Parts>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Parts {
    words: String,
    construct: Option<Construct>,
    /// Such as "line 8".
    place: Option<String>,
}

/// The constructs that proofs do not model, and for which a report knows a remedy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Construct {
    Assembly,
    ArrayLength(String),
    Bodiless(String),
    Interrupt(String),
    EarlierCall,
    /// Something that GCC and Clang do differently.
    Compiler,
    Frames,
    LibraryFunction(String),
    LibraryVariable(String),
    /// A function of another library, by the header that declares it.
    Dependency(String),
    Flag(String),
    Locale,
    Thread,
    Arguments,
    /// An access through a pointer that may be a [`Self::ForeignPointer`].
    UnknownPointer,
    /// What this function without a body returns.
    ForeignPointer(String),
}

impl Cause {
    pub fn construct(&self) -> Option<&Construct> {
        self.0.construct.as_ref()
    }

    /// Without the place.
    pub fn words(&self) -> &str {
        &self.0.words
    }

    /// The same construct, in other words.
    pub fn said_as(&self, words: impl Into<String>) -> Self {
        Self(Arc::new(Parts { words: words.into(), ..Parts::clone(&self.0) }))
    }

    pub fn without_place(&self) -> Self {
        Self(Arc::new(Parts { place: None, ..Parts::clone(&self.0) }))
    }

    /// A cause that has a place keeps it.
    pub fn at(mut self, place: String) -> Self {
        Arc::make_mut(&mut self.0).place.get_or_insert(place);
        self
    }
}

impl Construct {
    pub fn said_as(self, words: impl Into<String>) -> Cause {
        Cause(Arc::new(Parts { words: words.into(), construct: Some(self), place: None }))
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0.place {
            Some(place) => write!(f, "{} at {place}", self.words()),
            None => f.write_str(self.words()),
        }
    }
}

impl From<Construct> for Cause {
    fn from(construct: Construct) -> Self {
        let words = match &construct {
            Construct::Assembly => "inline assembly".into(),
            Construct::ArrayLength(name) => format!("the length of the array `{name}`"),
            Construct::Bodiless(name) => format!("`{}`, which has no body,", readable(name)),
            Construct::Interrupt(name) => format!("an interrupt that calls `{name}`"),
            Construct::EarlierCall => "what an earlier call leaves in the variables".into(),
            Construct::Compiler => "what GCC and Clang do differently".into(),
            Construct::Frames => "how large the compiler makes each frame".into(),
            Construct::LibraryFunction(name) => {
                format!("the library function `{}`", readable(name))
            }
            Construct::LibraryVariable(name) => format!("the library's variable `{name}`"),
            Construct::Dependency(header) => format!("a function of `{header}`"),
            Construct::Flag(flag) => format!("the flag `{flag}`"),
            Construct::Thread => "another thread".into(),
            Construct::Locale => "a locale other than \"C\"".into(),
            Construct::Arguments => "command-line arguments".into(),
            Construct::UnknownPointer => "a pointer of unknown origin".into(),
            Construct::ForeignPointer(name) => {
                format!("a pointer from `{name}`, which has no body,")
            }
        };
        construct.said_as(words)
    }
}

impl From<String> for Cause {
    fn from(words: String) -> Self {
        Self(Arc::new(Parts { words, ..Parts::default() }))
    }
}

impl From<&str> for Cause {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<&Cause> for Cause {
    fn from(cause: &Cause) -> Self {
        cause.clone()
    }
}

impl From<&String> for Cause {
    fn from(words: &String) -> Self {
        words.clone().into()
    }
}
