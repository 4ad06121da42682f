//! A parsed file, and an index of what it declares at file scope.

use super::Options;
use super::annotations::Annotation;
use super::ast::{Id, Kind, Node, Syntax};
use super::omitted::Omitted;
use builder::Dialect;
use module::Cause;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::PathBuf;
use std::sync::Arc;

pub struct Unit {
    pub root: Node,
    pub path: String,
    pub text: Arc<[u8]>,
    pub dialect: Dialect,
    pub model: bool,
    /// What the build asks for that may change the meaning and is not modelled. Each stops proofs.
    pub doubts: Vec<Cause>,
    pub ignored: Vec<Ignored>,
    pub annotations: Vec<Annotation>,
    /// The functions that may have a side effect in the length of a parameter.
    pub effects_in_parameters: Vec<Id>,
    /// The functions whose types may mean a tag or an enumerator that the AST lacks.
    pub misled_by_unseen_tags: Vec<Id>,
    pub omitted: Omitted,
}

/// An attribute or a pragma that Clang says it ignores.
pub struct Ignored {
    /// As the AST names it. Lines and columns are those of the file itself, whatever `#line` says.
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// Such as "the attribute `scalar_storage_order`".
    pub what: String,
}

impl Ignored {
    pub fn cause(&self) -> Cause {
        let file = self.file.rsplit('/').next().unwrap_or_default();
        format!("{} ({file}:{}:{}), which Clang ignores,", self.what, self.line, self.column).into()
    }
}

#[derive(Default)]
pub struct Index<'a> {
    /// For each function and variable, its definition, or else its last declaration.
    pub values: FxHashMap<&'a str, Declared<'a>>,
    /// Every declaration of those.
    pub file_scope: FxHashSet<Id>,
    pub typedefs: FxHashMap<&'a str, &'a Node>,
    /// Structs, unions and enums by name, and by the name that a typedef lends an unnamed one.
    pub tags: FxHashMap<&'a str, &'a Node>,
    pub unnamed: Vec<&'a Node>,
    /// For each declaration, the last unnamed tag before it, which its type may mean.
    pub unnamed_before: FxHashMap<Id, &'a Node>,
    /// Each unnamed tag with the type of a declaration that defines it. Types give its place as `#line` has it.
    pub unnamed_spellings: Vec<(&'a Node, &'a str)>,
    /// The struct, union or enum that holds each field and enumerator.
    pub parents: FxHashMap<Id, &'a Node>,
}

#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub node: &'a Node,
    pub is_static: bool,
    /// 2 with a body or an initialiser, 1 for a tentative definition, 0 for a declaration.
    pub strength: u8,
}

impl Declared<'_> {
    pub fn is_definition(&self) -> bool {
        self.strength > 0 || self.node.has(Kind::AliasAttr)
    }
}

impl Unit {
    /// The file and the headers that it includes.
    pub fn paths(&self) -> Vec<PathBuf> {
        let mut files: Vec<&str> = self
            .root
            .inner
            .iter()
            .filter_map(|decl| decl.kind.loc.file.as_deref())
            .chain([self.path.as_str()])
            .collect();
        files.sort_unstable();
        files.dedup();
        files.into_iter().map(PathBuf::from).collect()
    }
}

impl<'a> Index<'a> {
    pub fn of(unit: &'a Unit) -> Self {
        let mut index = Self::default();
        index.add_all(&unit.root, true);
        index
    }

    /// A library's header may offer the optimiser bodies that reach into the library's own data.
    pub fn forget_library_bodies(&mut self, options: &Options) {
        for Declared { node, strength, .. } in self.values.values_mut() {
            let file = node.kind.loc.file.as_deref().filter(|_| node.kind.loc.included);
            if node.has(Kind::GNUInlineAttr)
                && node.opcode() == "extern"
                && file.is_some_and(|file| options.is_system_header(file))
            {
                *strength = 0;
            }
        }
    }

    /// Adds the declarations directly within `parent`. Only those at file scope go by name.
    pub fn add_all(&mut self, parent: &'a Node, file_scope: bool) {
        let mut unnamed: Option<&'a Node> = None;
        for decl in &parent.inner {
            self.unnamed_before.extend(unnamed.map(|tag| (decl.id, tag)));
            if let (Some(tag), Some(ty)) = (unnamed, &decl.kind.ty)
                && tag.kind.range.0.offset >= decl.kind.range.0.offset
            {
                self.unnamed_spellings.push((tag, ty.meant()));
            }
            match decl.kind.kind {
                Kind::FieldDecl | Kind::EnumConstantDecl => {
                    self.parents.insert(decl.id, parent);
                }
                Kind::RecordDecl | Kind::EnumDecl if is_defined(decl) => {
                    if decl.name().is_empty() {
                        unnamed = Some(decl);
                        if file_scope || !self.unnamed.iter().any(|known| known.id == decl.id) {
                            self.unnamed.push(decl);
                        }
                    } else if file_scope {
                        self.tags.insert(decl.name(), decl);
                    }
                    self.add_all(decl, file_scope);
                }
                Kind::TypedefDecl if file_scope => {
                    // A repeated typedef may be written in terms of itself.
                    self.typedefs.entry(decl.name()).or_insert(decl);
                    if let Some(tag) = unnamed.filter(|tag| owns(decl, tag)) {
                        self.tags.entry(decl.name()).or_insert(tag);
                    }
                }
                Kind::FunctionDecl | Kind::VarDecl if file_scope => self.add_value(decl),
                _ => {}
            }
        }
    }

    fn add_value(&mut self, node: &'a Node) {
        self.file_scope.insert(node.id);
        let strength = if node.body().is_some() || node.kind.init.is_some() {
            2
        } else {
            u8::from(node.is(Kind::VarDecl) && node.opcode() != "extern")
        };
        let new = Declared { node, is_static: node.opcode() == "static", strength };
        let known = self.values.entry(node.name()).or_insert(new);
        *known = Declared {
            is_static: known.is_static || new.is_static,
            ..if strength >= known.strength { new } else { *known }
        };
    }
}

pub fn is_defined(tag: &Node) -> bool {
    tag.kind.flag || tag.has(Kind::EnumConstantDecl)
}

/// Whether a typedef names exactly the tag that it defines.
pub fn owns(typedef: &Node, tag: &Node) -> bool {
    typedef.inner.first().and_then(Syntax::reference).is_some_and(|owned| owned.id == tag.id)
}
