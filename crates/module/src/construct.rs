//! The constructs that proofs do not model, and for which a report knows a remedy.
//!
//! A step describes what it lacks in words, which callers may wrap in more. This file alone has
//! the words of these constructs: it writes them, and finds them again.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    Assembly,
    ArrayLength,
    Bodiless,
    Interrupt,
    EarlierCall,
    /// Something that GCC and Clang do differently.
    Compiler,
    Frames,
    LibraryFunction,
    LibraryVariable,
    Flag,
    Locale,
    Arguments,
    /// An access through a pointer that may be a [`Self::ForeignPointer`].
    UnknownPointer,
    ForeignPointer,
}

/// A construct, as a description has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mention<'a> {
    pub construct: Construct,
    /// It is empty where the construct has none.
    pub name: &'a str,
}

/// What stands for the name in [`Construct::wording`].
const NAME: &str = "NAME";

impl Construct {
    /// Those that wrap others come last.
    const ALL: [Self; 14] = [
        Self::Assembly,
        Self::ArrayLength,
        Self::Bodiless,
        Self::Interrupt,
        Self::EarlierCall,
        Self::Compiler,
        Self::Frames,
        Self::LibraryFunction,
        Self::LibraryVariable,
        Self::Flag,
        Self::Locale,
        Self::Arguments,
        Self::UnknownPointer,
        Self::ForeignPointer,
    ];

    /// All that is said of one that has no name.
    pub fn wording(self) -> &'static str {
        match self {
            Self::Assembly => "inline assembly",
            Self::ArrayLength => "the length of the array `NAME`",
            Self::Bodiless => "`NAME`, which has no body,",
            Self::Interrupt => "an interrupt that calls `NAME`",
            Self::EarlierCall => "what an earlier call leaves in the variables",
            Self::Compiler => "which GCC and Clang do differently,",
            Self::Frames => "how large the compiler makes each frame",
            Self::LibraryFunction => "the library function `NAME`",
            Self::LibraryVariable => "the library's variable `NAME`",
            Self::Flag => "the flag `NAME`",
            Self::Locale => "a locale other than \"C\"",
            Self::Arguments => "command-line arguments",
            Self::UnknownPointer => "a pointer of unknown origin",
            Self::ForeignPointer => "a pointer from",
        }
    }

    pub fn named(self, name: &str) -> String {
        self.wording().replace(NAME, name)
    }

    pub fn is_in(self, description: &str) -> bool {
        self.name_in(description).is_some()
    }

    pub fn first_in(description: &str) -> Option<Mention<'_>> {
        let mention = |construct: Self| {
            let name = construct.name_in(description)?;
            Some(Mention { construct, name })
        };
        Self::ALL.into_iter().find_map(mention)
    }

    fn name_in(self, description: &str) -> Option<&str> {
        let Some((before, after)) = self.wording().split_once(NAME) else {
            return description.contains(self.wording()).then_some("");
        };
        description.match_indices(before).find_map(|(start, _)| {
            let rest = &description[start + before.len()..];
            let (name, rest) = rest.split_at(rest.find('`')?);
            rest.starts_with(after).then_some(name)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Construct, Mention, NAME};
    use proptest::prelude::*;
    use proptest::sample::select;

    proptest! {
        #[test]
        fn a_construct_is_found_again_among_other_words(
            construct in select(&Construct::ALL[..]),
            name in "[a-z_=-]{1,12}",
            before in select(&["", "a struct passed to ", "the cast of `x` in "][..]),
        ) {
            let description = format!("{before}{} at a.c:3", construct.named(&name));
            let name = if construct.wording().contains(NAME) { name.as_str() } else { "" };
            prop_assert_eq!(Construct::first_in(&description), Some(Mention { construct, name }));
        }
    }

    #[test]
    fn a_pointer_is_blamed_on_its_source() {
        let source = Construct::Bodiless.named("find");
        let description = format!("{} {source}", Construct::ForeignPointer.wording());
        let expected = Mention { construct: Construct::Bodiless, name: "find" };
        assert_eq!(Construct::first_in(&description), Some(expected));
        assert!(Construct::ForeignPointer.is_in(&description));
        assert_eq!(Construct::first_in("a call of `find`"), None);
    }
}
