//! What Clang's JSON omits and its other dumps have: the arguments of some attributes, and the text of
//! inline assembly. Each dump goes through the tree in the same order, so they are matched by counting.

use super::ast::{Id, Kind, Node, Syntax};
use super::tokens::Tokens;
use base::Error;
use rustc_hash::{FxHashMap, FxHashSet};

const WITH_ARGUMENTS: [Kind; 6] = [
    Kind::MaxFieldAlignmentAttr,
    Kind::CleanupAttr,
    Kind::AliasAttr,
    Kind::ConstructorAttr,
    Kind::DestructorAttr,
    Kind::SectionAttr,
];

/// A node that is missing here is not understood.
#[derive(Default)]
pub struct Omitted {
    /// A number, or the name of a function, a symbol or a section.
    pub arguments: FxHashMap<Id, String>,
    pub assembly: FxHashMap<Id, Assembly>,
}

/// The strings of an `asm` statement, without their quotes.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Assembly {
    pub template: String,
    pub outputs: Vec<String>,
    pub inputs: Vec<String>,
    pub clobbers: Vec<String>,
    pub may_jump: bool,
}

impl Omitted {
    /// `dump` gives Clang's output for an option, and is called only if the tree needs it.
    pub fn find(
        root: &Node,
        dump: impl Fn(&'static str) -> Result<Option<Vec<u8>>, Error>,
    ) -> Result<Self, Error> {
        let mut attributes = Vec::new();
        let mut statements = Vec::new();
        let mut seen = FxHashSet::default();
        let mut has_listed_function = false;
        root.visit(&mut |node| {
            has_listed_function |=
                node.is(Kind::VarDecl) && node.has(Kind::SectionAttr) && node.kind.init.is_some();
            if WITH_ARGUMENTS.contains(&node.kind.kind) {
                attributes.push(node);
            } else if node.is(Kind::GCCAsmStmt) && seen.insert(node.id) {
                statements.push(node);
            }
            true
        });
        let mut omitted = Self::default();
        // A section matters only where it holds a function's address.
        if (has_listed_function || attributes.iter().any(|node| !node.is(Kind::SectionAttr)))
            && let Some(text) = dump("-ast-dump")?
        {
            omitted.add_arguments(&attributes, &String::from_utf8_lossy(&text));
        }
        if !statements.is_empty()
            && let Some(text) = dump("-ast-print")?
        {
            omitted.add_assembly(&statements, &text);
        }
        Ok(omitted)
    }

    fn add_arguments(&mut self, attributes: &[&Node], dump: &str) {
        for kind in WITH_ARGUMENTS {
            let own: Vec<_> = attributes.iter().filter(|node| node.is(kind)).collect();
            if own.is_empty() {
                continue;
            }
            let start = format!("{kind} 0x");
            let is_own =
                |line: &&str| line.trim_start_matches([' ', '|', '`', '-']).starts_with(&start);
            let lines: Vec<_> = dump.lines().filter(is_own).collect();
            if lines.len() == own.len() {
                self.arguments.extend(
                    own.iter()
                        .zip(lines)
                        .filter_map(|(node, line)| Some((node.id, argument(kind, line)?.into()))),
                );
            }
        }
    }

    fn add_assembly(&mut self, statements: &[&Node], printed: &[u8]) {
        let starts = memchr::memmem::find_iter(printed, b"asm ").filter(|&at| {
            let before = printed[..at].iter().rev().find(|letter| **letter != b' ');
            before == Some(&b'\n')
        });
        let all: Vec<_> =
            starts.map(|at| Assembly::read(Tokens(&printed[at + "asm".len()..]))).collect();
        let fits = |(node, assembly): (&&Node, &Option<Assembly>)| {
            assembly.as_ref().is_none_or(|it| {
                it.may_jump || it.outputs.len() + it.inputs.len() == node.inner.len()
            })
        };
        if all.len() == statements.len() && statements.iter().zip(&all).all(fits) {
            self.assembly
                .extend(statements.iter().zip(all).filter_map(|(node, it)| Some((node.id, it?))));
        }
    }
}

fn argument(kind: Kind, line: &str) -> Option<&str> {
    match kind {
        Kind::CleanupAttr => line.split_once(" Function 0x")?.1.split('\'').nth(1),
        Kind::AliasAttr | Kind::SectionAttr => line.strip_suffix('"')?.rsplit('"').next(),
        _ => line.rsplit(' ').next().filter(|number| number.parse::<u32>().is_ok()),
    }
}

impl Assembly {
    /// From what follows the keyword, as Clang prints it.
    fn read(mut tokens: Tokens) -> Option<Self> {
        let mut assembly = Self::default();
        for qualifier in tokens.by_ref().take_while(|token| *token != b"(") {
            assembly.may_jump |= qualifier == b"goto";
        }
        let mut section = 0;
        loop {
            match tokens.next()? {
                b")" => return Some(assembly),
                b"(" => tokens.close(b"(", b")"),
                b":" => section += 1,
                [b'"', text @ .., b'"'] => {
                    let text = String::from_utf8_lossy(text).into_owned();
                    match section {
                        0 => assembly.template += &text,
                        1 => assembly.outputs.push(text),
                        2 => assembly.inputs.push(text),
                        _ => assembly.clobbers.push(text),
                    }
                }
                // The names of operands and of labels.
                _ if section > 0 => {}
                _ => return None,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_strings_of_a_statement_are_read_past_its_operands() {
        let text = br#" volatile ("a: \"b\"" : [x] "=r" (p[c ? 1 : 2]) : "0" (f(":", ')')) : "cc", "memory");"#;
        let expected = Assembly {
            template: r#"a: \"b\""#.into(),
            outputs: vec!["=r".into()],
            inputs: vec!["0".into()],
            clobbers: vec!["cc".into(), "memory".into()],
            may_jump: false,
        };
        assert_eq!(Assembly::read(Tokens(text)), Some(expected));
    }
}
