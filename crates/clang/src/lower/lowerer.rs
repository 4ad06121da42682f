//! The state of the lowering.

use super::state::frame::Frame;
use super::state::functions::{Dispatches, Instances};
use super::state::order::Effects;
use super::state::scopes::Scope;
use super::state::symbols::{Static, Symbols};
use super::state::targets::Targets;
use super::state::types::{Members, Types};
use crate::ast::{Id, Node};
use crate::library::Library;
use crate::options::Options;
use crate::unit::{Index, Unit};
use builder::{Builder, Lowered, Place, Unsupported};
use module::{FileId, SiteId, SourceFile, Span};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use surroundings::State;

pub struct Lowerer<'a> {
    pub out: Builder,
    pub surroundings: State,
    pub options: &'a Options,
    pub units: Vec<(&'a Unit, Index<'a>)>,
    pub library: &'a Library,
    /// The unit of the code that is being lowered. [`Self::enter_unit`] changes it.
    pub unit: usize,
    pub scopes: Vec<Scope<'a>>,
    pub frame: Frame,
    pub instances: Instances<'a>,
    pub types: Types<'a>,
    pub members: Members,
    pub dispatches: Dispatches<'a>,
    pub targets: Targets,
    pub symbols: Symbols<'a>,
    /// Objects of static duration, string literals and functions.
    pub statics: FxHashMap<Static, Place>,
    /// The site of all fixed addresses.
    pub device_site: Option<SiteId>,
    files: FxHashMap<Arc<str>, FileId>,
    /// What the source calls the value of the next call.
    pub naming: Option<String>,
    /// A call whose result is only compared with zero.
    pub tested_call: Option<Id>,
    /// A call whose result is not used.
    pub discarded_call: Option<Id>,
    /// Whether the arithmetic that is being lowered is an atomic object's, which wraps around.
    pub is_atomic_update: bool,
    pub effects: Effects,
}

impl<'a> Lowerer<'a> {
    pub fn new(out: Builder, options: &'a Options, library: &'a Library) -> Self {
        Self {
            out,
            options,
            library,
            surroundings: State::default(),
            units: Vec::new(),
            unit: 0,
            scopes: Vec::new(),
            frame: Frame::default(),
            instances: Instances::default(),
            types: Types::default(),
            members: Members::default(),
            dispatches: Dispatches::default(),
            targets: Targets::default(),
            symbols: Symbols::default(),
            statics: FxHashMap::default(),
            device_site: None,
            files: FxHashMap::default(),
            naming: None,
            tested_call: None,
            discarded_call: None,
            is_atomic_update: false,
            effects: Effects::default(),
        }
    }

    pub fn enter_unit(&mut self, unit: usize) {
        let Unit { dialect, model, .. } = *self.units[unit].0;
        self.unit = unit;
        self.out.dialect = dialect;
        self.out.in_model = model;
    }

    pub fn add_unit(&mut self, unit: &'a Unit) {
        self.files.insert(unit.path.as_str().into(), FileId::new(self.out.module.files.len()));
        self.out.module.files.push(SourceFile {
            path: unit.path.clone(),
            text: unit.text.clone(),
            model: unit.model,
        });
        let mut index = Index::of(unit);
        index.forget_library_bodies(self.options);
        self.units.push((unit, index));
    }

    /// A header is one file, by whichever paths it is included.
    pub fn file_named(&mut self, name: &str) -> FileId {
        if let Some(&file) = self.files.get(name) {
            return file;
        }
        let identity = crate::build::identity(name.as_ref());
        let files = &mut self.out.module.files;
        let file = *self.files.entry(identity.to_string_lossy().into()).or_insert_with(|| {
            let text = std::fs::read(name).unwrap_or_default().into();
            files.push(SourceFile { path: name.into(), text, model: false });
            FileId::new(files.len() - 1)
        });
        self.files.insert(name.into(), file);
        file
    }

    pub fn span(&mut self, node: &Node) -> Span {
        let at = &node.kind.range.0;
        let Some(name) = &at.file else { return self.out.span };
        let is_own = !at.included || &**name == "<stdin>";
        let (unit, _) = self.units[self.unit];
        let file = self.file_named(if is_own { &unit.path } else { name });
        Span {
            file,
            line: at.line,
            column: at.column,
            offset: at.offset,
            length: at.end.saturating_sub(at.offset),
        }
    }

    /// Does `work` with the span of `node` as the current one.
    pub fn at<T>(&mut self, node: &Node, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let span = self.span(node);
        let outer = std::mem::replace(&mut self.out.span, span);
        let result = work(self)?;
        self.out.span = outer;
        Ok(result)
    }

    /// Does `work`; where it meets what is not modelled, the execution escapes.
    pub fn or_escape(&mut self, work: impl FnOnce(&mut Self) -> Lowered<()>) {
        let depth = self.scopes.len();
        if let Err(Unsupported(what)) = work(self) {
            self.scopes.truncate(depth);
            self.out.escape(&what);
        }
    }
}
