//! Clang's JSON AST, as far as lowering needs it.

pub use super::kind::Kind;
use base::Error;
pub use clang_ast::Id;
use clang_ast::{BareSourceLocation, SourceLocation, SourceRange};
use serde::Deserialize;
use std::sync::Arc;

pub type Node = clang_ast::Node<Data>;

/// How deep statements and expressions may nest.
const DEEPEST: usize = 2000;
/// How many bytes a dump may have, without its indentation.
const LARGEST: usize = 1 << 30;

/// What is kept of a node. [`super::fields`] says which of Clang's fields fills each part.
#[derive(Default)]
pub struct Data {
    pub kind: Kind,
    pub loc: Point,
    pub range: Extent,
    pub name: Box<str>,
    /// The symbol, which differs from the name under an `asm` label.
    pub mangled_name: Option<Box<str>>,
    pub ty: Option<Box<TypeName>>,
    /// An operator, a kind of cast, a storage class, or `struct` or `union`.
    pub opcode: Box<str>,
    pub value: Option<Box<serde_json::Value>>,
    pub referenced_decl: Option<Box<Reference>>,
    /// The field of a member access, or the label of a `goto` or of a labelled statement.
    pub referenced_member_decl: Option<Id>,
    pub arg_type: Option<Box<TypeName>>,
    pub array_filler: Vec<Node>,
    pub init: Option<Box<str>>,
    /// `->` for `.`, postfix for prefix, a bit-field, `inline`, a definition, or the chosen association.
    pub flag: bool,
    pub is_implicit: bool,
    /// A field that is on no list for this kind of node, and so may change its meaning.
    pub unknown_field: Option<Box<str>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TypeName {
    pub qual_type: Box<str>,
    pub desugared_qual_type: Option<Box<str>>,
}

impl TypeName {
    /// The type without its outermost typedefs.
    pub fn meant(&self) -> &str {
        self.desugared_qual_type.as_deref().unwrap_or(&self.qual_type)
    }

    /// Whether the type itself has the qualifier, and not only what it points to.
    pub fn is_qualified(&self, qualifier: &str) -> bool {
        let mut is_qualified = false;
        let mut rest = self.meant();
        while let Some(letter) = rest.chars().next() {
            let word = rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len());
            let length = match letter {
                ')' => break,
                '*' => {
                    is_qualified = false;
                    1
                }
                '(' if rest[1..].starts_with(['*', '(']) => 1,
                '(' => bracket_length(rest, '(', ')'),
                '[' => bracket_length(rest, '[', ']'),
                _ => word.max(letter.len_utf8()),
            };
            is_qualified |= &rest[..length] == qualifier;
            rest = &rest[length..];
        }
        is_qualified
    }
}

#[derive(Deserialize)]
pub struct Reference {
    pub id: Id,
    #[serde(default)]
    pub kind: Kind,
    #[serde(default)]
    pub name: Box<str>,
}

/// Where a token stands in a file: for a macro's own tokens, where the macro is used.
#[derive(Clone, Default, Deserialize)]
#[serde(from = "SourceLocation")]
pub struct Point {
    pub file: Option<Arc<str>>,
    pub line: u32,
    pub column: u32,
    pub offset: u32,
    pub end: u32,
    pub included: bool,
}

#[derive(Clone, Default, Deserialize)]
#[serde(from = "SourceRange")]
pub struct Extent(pub Point);

impl From<SourceLocation> for Point {
    fn from(location: SourceLocation) -> Self {
        let Some(used) = location.expansion_loc else { return Self::default() };
        let is_argument = |written: &BareSourceLocation| {
            used.is_macro_arg_expansion && written.file == used.file && written.offset > used.offset
        };
        let at = location.spelling_loc.filter(is_argument).unwrap_or(used);
        let offset = at.offset as u32;
        let end = (at.offset + at.tok_len) as u32;
        Self {
            file: Some(at.file),
            line: at.line as u32,
            column: at.col as u32,
            offset,
            end,
            included: at.included_from.is_some(),
        }
    }
}

impl From<SourceRange> for Extent {
    fn from(range: SourceRange) -> Self {
        let SourceRange { mut begin, end } = range;
        // What starts in an argument of a macro and ends in its body is the macro's, as a whole.
        if let (Some(starts), Some(ends)) = (&begin.expansion_loc, &end.expansion_loc)
            && starts.offset == ends.offset
            && starts.is_macro_arg_expansion
            && !ends.is_macro_arg_expansion
        {
            begin.spelling_loc = None;
        }
        let (first, last) = (Point::from(begin), Point::from(end));
        Self(Point {
            end: if first.file == last.file { first.end.max(last.end) } else { first.end },
            ..first
        })
    }
}

/// A dump as it arrives. Most of it is indentation, four spaces for each level, which is not kept.
#[derive(Default)]
pub struct Dump(Vec<u8>);

impl Dump {
    /// Takes the whole lines out of `output`.
    pub fn take_lines(&mut self, output: &mut Vec<u8>) -> Result<(), Error> {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', output) {
            let indented = &output[std::mem::replace(&mut start, end + 1)..end];
            let words = indented.as_chunks::<8>().0.iter().take_while(|word| **word == [b' '; 8]);
            let line = indented[8 * words.count()..].trim_ascii_start();
            if indented.len() - line.len() > 4 * DEEPEST {
                return Err(Error::Usage(format!(
                    "statements or expressions nest more than {DEEPEST} deep, which is the limit"
                )));
            }
            // A choice of `_Generic` has no kind, and the reader needs one.
            if line.starts_with(b"\"associationKind\"") {
                self.0.extend_from_slice(b"\"kind\":\"\",");
            }
            // A large table is mostly places, and no reader asks which file includes them.
            if self.0.ends_with(b"\"includedFrom\": {") && is_last_field(line, b"\"file\"") {
                self.0.extend_from_slice(b"\"file\":\"\"");
            } else if !line.starts_with(b"\"valueCategory\"") || !line.ends_with(b",") {
                self.0.extend_from_slice(line);
            }
        }
        output.drain(..start);
        if self.0.len() + output.len() > LARGEST {
            return Err(too_large());
        }
        Ok(())
    }

    pub fn read(mut self, mut rest: Vec<u8>) -> Result<Node, Error> {
        rest.push(b'\n');
        self.take_lines(&mut rest)?;
        let text = String::from_utf8(self.0)
            .unwrap_or_else(|other| String::from_utf8_lossy(other.as_bytes()).into_owned());
        let mut reader = serde_json::Deserializer::from_str(&text);
        reader.disable_recursion_limit();
        let cause = match Node::deserialize(&mut reader) {
            Ok(root) if root.is(Kind::TranslationUnitDecl) => return Ok(root),
            Ok(_) => "it is no translation unit".into(),
            Err(cause) => cause.to_string(),
        };
        Err(Error::Tool(format!(
            "Clang printed an AST that Farreach cannot read ({cause}); it needs Clang 14 or newer"
        )))
    }
}

fn is_last_field(line: &[u8], name: &[u8]) -> bool {
    line.starts_with(name) && line.ends_with(b"\"")
}

/// Whether a letter may be part of a name, a keyword or a number, as Clang prints them.
pub fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '$'
}

/// How far the bracket reaches with which `text` starts.
fn bracket_length(text: &str, open: char, close: char) -> usize {
    let mut depth = 0;
    let end = text.find(|letter| {
        depth += i32::from(letter == open) - i32::from(letter == close);
        depth == 0
    });
    end.map_or(text.len(), |end| end + 1)
}

pub fn too_large() -> Error {
    Error::Usage(format!(
        "the program's AST is larger than the limit of {} GiB; split the file, or nest it less",
        LARGEST >> 30
    ))
}

pub trait Syntax {
    fn is(&self, kind: Kind) -> bool;
    fn name(&self) -> &str;
    fn opcode(&self) -> &str;
    /// The children that are not attributes, comments or placeholders.
    fn parts(&self) -> impl DoubleEndedIterator<Item = &Node>;
    fn has(&self, kind: Kind) -> bool;
    fn body(&self) -> Option<&Node>;
    /// The expression within parentheses.
    fn bare(&self) -> &Node;
    /// The expression within parentheses and casts.
    fn uncast(&self) -> &Node;
    fn reference(&self) -> Option<&Reference>;
    /// The name of the function that a call names directly.
    fn callee(&self) -> Option<&str>;
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Node) -> bool);
}

impl Syntax for Node {
    fn is(&self, kind: Kind) -> bool {
        self.kind.kind == kind
    }

    fn name(&self) -> &str {
        &self.kind.name
    }

    fn opcode(&self) -> &str {
        &self.kind.opcode
    }

    fn parts(&self) -> impl DoubleEndedIterator<Item = &Node> {
        self.inner.iter().filter(|child| {
            !child.is(Kind::Absent)
                && !child.is(Kind::FullComment)
                && !child.kind.kind.is_attribute()
        })
    }

    fn has(&self, kind: Kind) -> bool {
        self.inner.iter().any(|child| child.is(kind))
    }

    fn body(&self) -> Option<&Node> {
        self.inner.iter().find(|child| child.is(Kind::CompoundStmt))
    }

    fn bare(&self) -> &Node {
        match (self.kind.kind, self.inner.first()) {
            (
                Kind::ParenExpr
                | Kind::ConstantExpr
                | Kind::ExprWithCleanups
                | Kind::MaterializeTemporaryExpr,
                Some(inner),
            ) => inner.bare(),
            (Kind::UnaryOperator, Some(inner)) if self.opcode() == "__extension__" => inner.bare(),
            (Kind::GenericSelectionExpr, _) => self
                .inner
                .iter()
                .find(|choice| choice.kind.flag && choice.is(Kind::Absent))
                .and_then(|choice| choice.inner.last())
                .map_or(self, Node::bare),
            _ => self,
        }
    }

    fn uncast(&self) -> &Node {
        let bare = self.bare();
        match (bare.kind.kind, bare.inner.first()) {
            (Kind::ImplicitCastExpr | Kind::CStyleCastExpr, Some(inner))
                if bare.opcode() != "LValueToRValue" =>
            {
                inner.uncast()
            }
            _ => bare,
        }
    }

    fn reference(&self) -> Option<&Reference> {
        self.kind.referenced_decl.as_deref()
    }

    fn callee(&self) -> Option<&str> {
        let named = self.inner.first().filter(|_| self.is(Kind::CallExpr))?.uncast().reference()?;
        (named.kind == Kind::FunctionDecl).then_some(&named.name)
    }

    /// Visits this node, and its children if the visitor says so.
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Node) -> bool) {
        if visitor(self) {
            for child in self.inner.iter().chain(&self.kind.array_filler) {
                child.visit(visitor);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::TypeName;

    #[test]
    fn only_the_outermost_qualifier_counts() {
        for (text, expected) in [
            ("const int", true),
            ("const char *", false),
            ("const char *const[2]", true),
            ("const int (*)[2]", false),
            ("int (*const)(char *)", true),
            ("int (*)(const char)", false),
            ("const struct (unnamed at a.c:1:1)[3]", true),
            ("const struct (unnamed at a.c:1:1) *", false),
            ("int[sizeof(const int) * n]", false),
            ("struct constant", false),
        ] {
            let ty = TypeName { qual_type: text.into(), desugared_qual_type: None };
            assert_eq!(ty.is_qualified("const"), expected, "{text}");
        }
    }
}
