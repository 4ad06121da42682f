//! Parses the type names that Clang prints, such as `struct node *(*)[columns]`, in the current scope.

use crate::ast::{Kind, Node, Syntax, TypeName, is_in_word};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::is_inferred;
use crate::lower::understood::understand;
use crate::type_effects::length_has_effect;
use base::numbers::{Float, IntType};
use builder::{Composite, Length, Lowered, Type, unsupported};
use std::rc::Rc;

/// The rest of a text that is being parsed.
#[derive(Clone, Copy)]
pub struct Text<'t>(pub &'t str);

impl<'t> Text<'t> {
    pub fn eat(&mut self, token: &str) -> bool {
        self.0.trim_start().strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    pub fn word(&mut self) -> &'t str {
        let rest = self.0.trim_start();
        let word;
        (word, self.0) =
            rest.split_at(rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()));
        word
    }

    /// What stands between `open`, if that comes next, and its partner.
    pub fn bracketed(&mut self, open: char, close: char) -> Option<&'t str> {
        let rest = self.0.trim_start().strip_prefix(open)?;
        let mut depth = 1;
        let end = rest.find(|letter| {
            depth += i32::from(letter == open) - i32::from(letter == close);
            depth == 0
        })?;
        self.0 = &rest[end + 1..];
        Some(&rest[..end])
    }

    /// Skips qualifiers, and tells whether `const` was one.
    fn qualifiers(&mut self) -> bool {
        let mut is_const = false;
        loop {
            let mut ahead = *self;
            match ahead.word() {
                "const" => is_const = true,
                "volatile" | "restrict" | "__restrict" | "_Nonnull" | "_Nullable" => {}
                _ => return is_const,
            }
            *self = ahead;
        }
    }
}

/// Whether an attribute of a type, such as `(noreturn)`, says only how a function is called.
fn is_about_calls(attribute: &str) -> bool {
    let name = Text(attribute.trim_start_matches('(')).word();
    [
        "noreturn",
        "cdecl",
        "stdcall",
        "fastcall",
        "regparm",
        "ms_abi",
        "sysv_abi",
        "pcs",
        "nocf_check",
    ]
    .contains(&name)
}

impl<'a> Lowerer<'a> {
    /// The type of a node, with the lengths of variable arrays left unknown.
    pub fn written_type(&mut self, node: &'a Node) -> Lowered<Type> {
        self.parse_type(node.kind.ty.as_deref(), node, false)
    }

    /// The type of a declaration or a cast, with the lengths of variable arrays evaluated now.
    pub fn evaluated_type(&mut self, node: &'a Node) -> Lowered<Type> {
        self.parse_type(node.kind.ty.as_deref(), node, true)
    }

    pub fn parse_type(
        &mut self,
        name: Option<&'a TypeName>,
        node: &'a Node,
        evaluate: bool,
    ) -> Lowered<Type> {
        let Some(name) = name else { return unsupported("an expression without a type") };
        let spelt = name
            .desugared_qual_type
            .as_deref()
            .filter(|_| name.qual_type.contains("typeof"))
            .unwrap_or(&name.qual_type);
        // The size in a `typeof` was evaluated when its operand was declared.
        let evaluate = evaluate && !name.qual_type.contains("typeof");
        if !evaluate && !is_inferred(node) && self.may_have_effect(&name.qual_type, spelt) {
            return unsupported(format!("a side effect in the type `{}`", name.qual_type));
        }
        let is_plain = !spelt.contains(['[', ':'])
            && self.scopes.iter().all(|scope| scope.typedefs.is_empty() && scope.tags.is_empty());
        if let Some(known) = self.types.parsed.get(&(self.unit, spelt)).filter(|_| is_plain) {
            return Ok(known.clone());
        }
        self.types.hides = false;
        let ty = self.type_in_text(spelt, node, evaluate)?;
        if self.types.hides && (is_inferred(node) || name.qual_type.contains("typeof")) {
            return self.type_with_hidden_name(name, ty, node);
        }
        if is_plain {
            self.types.parsed.insert((self.unit, spelt), ty.clone());
        }
        Ok(ty)
    }

    /// An expression's type may come from an outer declaration of a name that this block has too.
    fn type_with_hidden_name(
        &mut self,
        name: &TypeName,
        inner: Type,
        node: &'a Node,
    ) -> Lowered<Type> {
        // What such a cast gives is converted again, or only compared.
        if node.is(Kind::ImplicitCastExpr) && inner.is_pointer() {
            return Ok(inner);
        }
        self.types.hides = false;
        match name.desugared_qual_type.as_deref().map(|plain| self.type_in_text(plain, node, false))
        {
            Some(ty) if !self.types.hides => ty,
            _ => {
                unsupported(format!("the type `{}`, which has two meanings here,", name.qual_type))
            }
        }
    }

    pub fn type_in_text(&mut self, spelt: &str, node: &'a Node, evaluate: bool) -> Lowered<Type> {
        let mut text = Text(spelt);
        let is_const = text.qualifiers();
        let base = self.specifier(&mut text, node)?;
        self.declarator(text, base, is_const, node, evaluate)
    }

    fn specifier(&mut self, text: &mut Text, node: &'a Node) -> Lowered<Type> {
        const BASIC: [&str; 12] = [
            "void",
            "char",
            "short",
            "int",
            "long",
            "signed",
            "unsigned",
            "float",
            "double",
            "_Bool",
            "__int128",
            "__float128",
        ];
        let mut words = vec![text.word()];
        match words[0] {
            "_Complex" => {
                let part = self.specifier(text, node)?;
                return self.composite_type(part, 2, Composite::Complex);
            }
            "__attribute__" => return self.vector_type(text, node),
            "_Atomic" => {
                let inner =
                    text.bracketed('(', ')').map(|inner| self.type_in_text(inner, node, false));
                return inner
                    .transpose()?
                    .filter(|ty| !ty.is_aggregate())
                    .map_or_else(|| unsupported("an atomic struct"), Ok);
            }
            "struct" | "union" | "enum" => return self.tag_type(text, node),
            "typeof" | "__typeof__" if text.bracketed('(', ')').is_some() => {
                return Ok(Type::Incomplete);
            }
            name if !BASIC.contains(&name) => return self.named_type(name),
            _ => {}
        }
        while BASIC.contains(&{ *text }.word()) {
            words.push(text.word());
        }
        let has = |word| words.contains(&word);
        let pointer = self.out.pointer_bytes();
        let long_double = self.out.dialect.machine.long_double;
        let int =
            |bytes: u64| Type::Int(IntType { bits: 8 * bytes as u8, signed: !has("unsigned") });
        Ok(match words[..] {
            ["void"] => Type::Void,
            ["_Bool"] => Type::Int(IntType::BOOL),
            ["char"] => Type::Int(IntType { bits: 8, signed: self.out.dialect.char_signed }),
            ["float"] => Type::Float(Float::Single),
            ["double"] => Type::Float(Float::Double),
            ["long", "double"] => match self.out.dialect.machine.long_double_digits {
                53 => Type::Float(Float::Double),
                64 => Type::Float(Float::Extended),
                113 if long_double.align == 16 => Type::Float(Float::Quad),
                _ => Type::Opaque(long_double.size, long_double.align),
            },
            ["__float128"] => Type::Float(Float::Quad),
            ["signed" | "unsigned", "char"] => int(1),
            ["short"] | ["unsigned", "short"] => int(2),
            ["int"] | ["unsigned", "int"] => int(4),
            ["long"] | ["unsigned", "long"] => int(pointer),
            ["long", "long"] | ["unsigned", "long", "long"] => int(8),
            ["__int128"] | ["unsigned", "__int128"] => int(16),
            _ => return unsupported(format!("the type `{} {}`", words.join(" "), text.0.trim())),
        })
    }

    /// From `((__vector_size__(4 * sizeof(int)))) int`.
    fn vector_type(&mut self, text: &mut Text, node: &'a Node) -> Lowered<Type> {
        let size = text.bracketed('(', ')').and_then(|it| it.strip_prefix("(__vector_size__("));
        let Some(count) = size.and_then(|size| size.split_once(" * sizeof(")?.0.parse().ok())
        else {
            return unsupported("a type with this attribute");
        };
        text.qualifiers();
        let part = self.specifier(text, node)?;
        self.composite_type(part, count, Composite::Vector)
    }

    fn named_type(&mut self, name: &str) -> Lowered<Type> {
        let mut meanings = self.scopes.iter().rev().filter_map(|scope| scope.typedefs.get(name));
        if let Some(ty) = meanings.next() {
            self.types.hides |= meanings.any(|other| other != ty)
                || self.units[self.unit].1.typedefs.contains_key(name);
            return Ok(ty.clone());
        }
        match self.units[self.unit].1.typedefs.get(name).copied() {
            Some(typedef) => self.in_file_scope(self.unit, |lowerer| lowerer.typedef_type(typedef)),
            None if name == "nullptr_t" => Ok(Type::Void.pointer()),
            None if name == "__size_t" => Ok(self.out.word(false)),
            None if name == "__signed_size_t" || name == "__ptrdiff_t" => Ok(self.out.word(true)),
            None if name == "bool" => Ok(Type::Int(IntType::BOOL)),
            None => unsupported(format!("the type `{name}`")),
        }
    }

    fn tag_type(&mut self, text: &mut Text, node: &'a Node) -> Lowered<Type> {
        let mut name;
        loop {
            let mut ahead = *text;
            name = match ahead.bracketed('(', ')') {
                // A scope with no name, such as `(anonymous struct)::`, has no place.
                Some(inside) if inside.contains(" at ") || ahead.0.starts_with("::") => {
                    *text = ahead;
                    inside
                }
                _ => text.word(),
            };
            if !text.eat("::") {
                break;
            }
        }
        if name.contains(" at ") {
            let tag = self.unnamed_tag(name, node)?;
            return self.tag(tag);
        }
        let mut meanings = self.scopes.iter().rev().filter_map(|scope| scope.tags.get(name));
        if let Some(ty) = meanings.next() {
            self.types.hides |=
                meanings.next().is_some() || self.units[self.unit].1.tags.contains_key(name);
            return Ok(ty.clone());
        }
        match self.units[self.unit].1.tags.get(name).copied() {
            Some(tag) => self.in_file_scope(self.unit, |lowerer| lowerer.tag(tag)),
            None if name == "__va_list_tag" => Ok(Type::Opaque(24, 8)),
            // On ARM it is a struct that starts with a pointer.
            None if name == "__va_list" => {
                let words = if self.out.pointer_bytes() == 8 { 4 } else { 1 };
                Ok(Type::Array(Type::BYTE.pointer().into(), Length::Fixed(words)))
            }

            None => Ok(Type::Incomplete),
        }
    }

    /// Finds the tag of "unnamed struct at FILE:LINE:COLUMN". A `#line` may have changed the line.
    fn unnamed_tag(&self, description: &str, node: &Node) -> Lowered<&'a Node> {
        let mut numbers = description.rsplit(':').map(str::parse::<u32>);
        let (Some(Ok(column)), Some(Ok(line))) = (numbers.next(), numbers.next()) else {
            return unsupported("an unnamed type");
        };
        let index = &self.units[self.unit].1;
        let only = |tags: Vec<&&'a Node>| if let [tag] = tags[..] { Some(*tag) } else { None };
        let in_column = || index.unnamed.iter().filter(|tag| tag.kind.loc.column == column);
        let just_before = index
            .unnamed_before
            .get(&node.id)
            .copied()
            .filter(|tag| tag.kind.range.0.offset >= node.kind.range.0.offset);
        let on_line = || in_column().filter(|tag| tag.kind.loc.line == line);
        // A file that is included several times has a tag at that place each time.
        let own =
            || on_line().filter(|tag| self.frame.tags.contains(&tag.id) && !self.scopes.is_empty());
        let is_spelled_so = |tag: &&&Node| {
            let place = format!(" at {})", description.split_once(" at ").unwrap_or_default().1);
            index
                .unnamed_spellings
                .iter()
                .any(|(it, spelling)| it.id == tag.id && spelling.contains(&place))
        };
        just_before
            .or_else(|| only(on_line().collect()))
            .or_else(|| only(own().collect()))
            .or_else(|| only(in_column().filter(is_spelled_so).collect()))
            .or_else(|| only(in_column().collect()))
            .map_or_else(|| unsupported("an unnamed type"), Ok)
    }

    fn declarator(
        &mut self,
        mut text: Text,
        mut ty: Type,
        mut is_const: bool,
        node: &'a Node,
        evaluate: bool,
    ) -> Lowered<Type> {
        is_const |= text.qualifiers();
        if let Some(count) = extended_vector_length(&mut text) {
            ty = self.composite_type(ty, count, Composite::Vector)?;
        }
        while text.eat("*") {
            ty = Type::Pointer { to: Rc::new(ty), is_const };
            is_const = text.qualifiers();
        }
        let mut ahead = text;
        let whole = text.0;
        let nested = ahead.bracketed('(', ')').filter(|inside| inside.starts_with(['*', '(', '[']));
        text = if nested.is_some() { ahead } else { text };
        // Clang evaluates the nested lengths first, and this would do so last.
        if evaluate && nested.is_some_and(|it| it.contains('[')) && length_has_effect(whole) {
            return unsupported("a side effect in one of several nested lengths");
        }
        let mut suffixes = Vec::new();
        while !text.0.trim().is_empty() {
            if let Some(size) = text.bracketed('[', ']') {
                suffixes.push(Some(self.array_length(size, node, evaluate)?));
            } else if text.bracketed('(', ')').is_some() {
                suffixes.push(None);
            } else if !(text.eat("__attribute__")
                && text.bracketed('(', ')').is_some_and(is_about_calls))
            {
                return unsupported(format!("a vector, or a type with `{}`", whole.trim()));
            }
        }
        for suffix in suffixes.into_iter().rev() {
            ty = match suffix {
                Some(length) => Type::Array(Rc::new(ty), length),
                None => Type::Function(Rc::new(ty)),
            };
        }
        nested.map_or(Ok(ty.clone()), |inside| {
            self.declarator(Text(inside), ty, is_const, node, evaluate)
        })
    }

    fn array_length(&mut self, size: &str, node: &'a Node, evaluate: bool) -> Lowered<Length> {
        match size.parse() {
            Ok(count) => Ok(Length::Fixed(count)),
            Err(_) if evaluate && !matches!(size, "" | "*") => self.variable_length(size, node),
            Err(_) => Ok(Length::Unknown),
        }
    }

    pub fn typedef_type(&mut self, typedef: &'a Node) -> Lowered<Type> {
        understand(typedef)?;
        if typedef.kind.ty.as_ref().is_some_and(|ty| ty.meant() == "nullptr_t") {
            // The header's typedef bears the name that Clang prints for the type itself.
            return Ok(Type::Void.pointer());
        }
        let index = &self.units[self.unit].1;
        match index
            .unnamed_before
            .get(&typedef.id)
            .copied()
            .filter(|tag| crate::unit::owns(typedef, tag))
        {
            Some(tag) => self.tag(tag),
            None => self.evaluated_type(typedef),
        }
    }
}

/// Takes `__attribute__((ext_vector_type(4)))`, the type that some Clangs give a comparison of vectors.
/// One of three parts has room for four, and is left.
fn extended_vector_length(text: &mut Text) -> Option<u64> {
    let rest = text.0.trim_start().strip_prefix("__attribute__((ext_vector_type(")?;
    let (count, rest) = rest.split_once(")))")?;
    let count = count.parse().ok().filter(|count: &u64| count.is_power_of_two())?;
    text.0 = rest;
    Some(count)
}
